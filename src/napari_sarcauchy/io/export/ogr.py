"""Shapes in degrees as a Shapefile, a GeoPackage or KML, through GDAL."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.progress import SarWarning
from ..access.atomic import check_target, replacing
from ..access.workspace import workspace

DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".kml": "KML"}
_KINDS = "points", "lines", "polygons"
_LONGEST_NAME = 10  # bytes, of a Shapefile's field
_LONGEST_TEXT = 254  # likewise, of its value

Entry = tuple[shapely.Geometry, Mapping[str, Any]]


def write_ogr(path: Path, entries: Sequence[Entry], inputs: Collection[Path]) -> None:
    if path.suffix.lower() == ".shp":
        _write_shapefiles(path, entries, inputs)
        return
    with replacing(path, inputs) as scratch:
        _write(named := scratch.with_name(path.name), entries, {})
        os.replace(named, scratch)


def _write_shapefiles(path: Path, entries: Sequence[Entry], inputs: Collection[Path]) -> None:
    """A Shapefile holds one kind of shape, so each further kind gets a file of its own."""
    kinds = sorted({int(shapely.get_dimensions(shape)) for shape, _ in entries}) or [0]
    paths = {kind: path if kind == kinds[0] else path.with_stem(f"{path.stem}_{_KINDS[kind]}") for kind in kinds}
    short = _shortened(list(dict.fromkeys(name for _, properties in entries for name in properties)))
    for each in paths.values():
        check_target(each, inputs)
    with workspace(path) as folder:
        for kind, each in paths.items():
            _write(folder / each.name, [entry for entry in entries if shapely.get_dimensions(entry[0]) == kind], short)
        for each in paths.values():
            for suffix in (".cpg", ".prj", ".dbf", ".shx", ".shp"):
                os.replace(
                    (folder / each.name).with_suffix(suffix), each if suffix == ".shp" else each.with_suffix(suffix)
                )
    notes = [f"its {_KINDS[kind]} are in {paths[kind].name}" for kind in kinds[1:]]
    notes += [f"{name} is called {its}" for name, its in short.items() if name != its]
    if any(len(str(value).encode()) > _LONGEST_TEXT for _, properties in entries for value in properties.values()):
        notes.append("long texts are cut")
    if notes:
        note = f"{path.name} is a Shapefile, so {', '.join(notes)}. A GeoPackage keeps all as it is."
        warnings.warn(note, SarWarning, stacklevel=2)


def _shortened(names: list[str]) -> dict[str, str]:
    short: dict[str, str] = {}
    for name in names:
        endings = ("", *map(str, range(1, len(names) + 1)))
        tries = (name.encode()[: _LONGEST_NAME - len(end)].decode(errors="ignore") + end for end in endings)
        short[name] = next(each for each in tries if each.lower() not in map(str.lower, short.values()))
    return short


def _write(path: Path, entries: Sequence[Entry], renamed: Mapping[str, str]) -> None:
    import pyogrio.errors
    import pyogrio.raw

    names = list(dict.fromkeys(name for _, properties in entries for name in properties))
    columns = [[properties.get(name) for _, properties in entries] for name in names]
    try:
        pyogrio.raw.write(
            path,
            shapely.to_wkb(np.array([shape for shape, _ in entries], object)),
            list(map(_column, columns)),
            np.array([renamed.get(name, name) for name in names], object),
            [np.array([each is None for each in column], bool) for column in columns],
            driver=DRIVERS[path.suffix.lower()],
            geometry_type="Unknown",
            crs="EPSG:4326",
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"{path.name} cannot be written ({error}). Any earlier file there is unchanged.") from error


def _column(values: list[Any]) -> Array:
    """The values that are missing are masked, so anything may stand for them."""
    if all(isinstance(each, int | float | None) for each in values):
        numbers = np.array([0 if each is None else each for each in values])
        is_small = numbers.dtype.kind == "i" and np.abs(numbers).max() < 2**31
        return numbers.astype(np.int32) if is_small else numbers  # KML would hold a wider integer as text
    return np.array([None if each is None else str(each) for each in values], object)

"""Shapefiles and GeoPackages, through GDAL."""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import shapely

from ....core.memory import require_memory
from ....core.progress import SarWarning
from .drawing import Drawing, Drawn, in_degrees, items_of

# GDAL goes by what a file holds, and some of what it reads can point at any address.
SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_SWELLING = 12  # bytes in memory for each in the file


def read_ogr(path: Path) -> Drawing:
    import pyogrio.errors  # it loads a GDAL of its own, which other files are spared
    import pyogrio.raw

    with path.open("rb") as file:
        start = file.read(100)
    if not start.startswith(SIGNATURES[suffix := path.suffix.lower()]):
        raise ValueError(f"it is not a {'Shapefile' if suffix == '.shp' else 'GeoPackage'}, whatever its name.")
    if suffix == ".shp":
        _check_shapefile(path, 2 * int.from_bytes(start[24:28]))
    require_memory(_SWELLING * path.stat().st_size, f"Reading {path.name}", "Cut it to the scene first.")
    items: list[Drawn] = []
    try:
        for layer in (layers := [name for name, kind in pyogrio.list_layers(path) if kind]):
            about, _, shapes, columns = pyogrio.raw.read(path, layer=layer, datetime_as_string=True)
            table: dict[str, list[Any]] = {
                name: each.tolist() for name, each in zip(about["fields"], columns, strict=True)
            }
            table |= {"layer": [layer] * len(shapes)} if len(layers) > 1 and "layer" not in table else {}
            own: list[Drawn] = []
            for row, shape in enumerate(shapely.from_wkb(shapes)):
                own += items_of(shape, {name: each[row] for name, each in table.items()}, len(items) + row + 1)
            if empty := sum(each is None for each in shapes):
                warnings.warn(
                    f"{path.name}: {empty} features have no shape, or a damaged one.", SarWarning, stacklevel=2
                )
            if not about["crs"]:
                warnings.warn(f"{path.name} names no CRS, so WGS 84 is assumed.", SarWarning, stacklevel=2)
            items += in_degrees(own, about["crs"]) if about["crs"] else own
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ValueError(f"it is cut short or damaged ({error}).") from error
    return Drawing(items, True)


def has_features(geopackage: Path) -> bool:
    """One with none may hold an image."""
    try:
        with closing(sqlite3.connect(f"{geopackage.resolve().as_uri()}?mode=ro&immutable=1", uri=True)) as base:
            return ("features",) in base.execute("SELECT data_type FROM gpkg_contents").fetchmany(1000)
    except sqlite3.Error:
        return True  # reading it says what is wrong


def _check_shapefile(path: Path, length: int) -> None:
    if path.stat().st_size < length:
        raise ValueError(f"it is cut short: it has {path.stat().st_size:,} of {length:,} bytes. Copy it again.")
    if not any(path.with_suffix(each).is_file() for each in (".shx", ".SHX")):
        raise ValueError("its .shx file is missing. Keep a Shapefile's .shx, .dbf and .prj beside it.")

"""SNAP's BEAM-DIMAP: a .dim document, with each band as an ENVI file in a .data folder."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.crs import CRS

from ...core.lazy import paired, view
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import Viewing
from ...sar.image.scene import Scene
from ..access.gdal import Raster, guarded
from ..access.xml import Element, number_of, numbers_of, parse_xml, text_of
from ..bands.names import domain_named
from ..bands.scenes import scene_of
from ..bands.values import physical

_UNSET = 99999.0


def read_dimap(path: Path) -> list[Scene]:
    path = path.with_suffix(".dim") if path.is_dir() else path
    root = parse_xml(path)
    files = {text_of(each, "BAND_INDEX"): each for each in root.iter("Data_File")}
    # A virtual band is a formula, and has no file.
    bands = [band for band in root.iter("Spectral_Band_Info") if text_of(band, "BAND_INDEX") in files]
    if not bands:
        raise ValueError("it lists no stored band. A BEAM-DIMAP product from SNAP was expected.")
    rasters = [_raster(path, files[text_of(band, "BAND_INDEX")], "DATA_FILE_PATH") for band in bands]
    place = _affine(root) or _tie_points(path, root)
    common = _acquisition(root, place) | {"georeference": place}
    common["sources"] = (path, *(file for raster in rasters for file in raster.files))
    units = [(band.findtext("PHYSICAL_UNIT") or "").strip() for band in bands]
    scenes = []
    for number, (band, unit) in enumerate(zip(bands, units, strict=True)):
        name, stored = text_of(band, "BAND_NAME"), rasters[number].band(1)
        nodata = number_of(band, "NO_DATA_VALUE") if _is_true(band, "NO_DATA_VALUE_USED") else None
        if units[number : number + 2] == ["real", "imaginary"]:
            name, stored = re.sub("^i_|_real$", "", name), paired(stored, rasters[number + 1].band(1))
        elif units[max(number - 1, 0) : number + 1] == ["real", "imaginary"]:
            continue
        scale, offset = float(band.findtext("SCALING_FACTOR") or 1), float(band.findtext("SCALING_OFFSET") or 0)
        values = physical(stored, nodata, scale, offset)
        if _is_true(band, "LOG10_SCALED"):
            values = view(values, slice(None), slice(None), lambda logarithm: 10.0**logarithm)
        scenes.append(scene_of(values, domain_named(unit), name=f"{path.stem} {name}", nodata=nodata, **common))
    return scenes


def _is_true(element: Element, name: str) -> bool:
    return (element.findtext(name) or "").strip() == "true"


def _raster(path: Path, entry: Element, tag: str) -> Raster:
    link = next(entry.iter(tag)).attrib["href"].replace("\\", "/")
    image = (path.parent / link).with_suffix(".img")
    if Path(link).is_absolute() or ".." in Path(link).parts or not image.is_file():
        raise ValueError(f"its band {image.name} is not in its .data folder. Keep the two side by side.")
    return Raster(image)


def _affine(root: Element) -> Georeference | None:
    if (wkt := root.findtext("Coordinate_Reference_System/WKT")) is None:
        return None
    # Java lists the matrix by columns.
    a, d, b, e, c, f = map(float, numbers_of(root, "Geoposition/IMAGE_TO_MODEL_TRANSFORM"))
    with guarded():
        return Georeference(CRS.from_wkt(wkt.strip()).to_wkt(), (a, b, c, d, e, f))


def _tie_points(path: Path, root: Element) -> Georeference | None:
    grids = {text_of(grid, "TIE_POINT_GRID_NAME"): grid for grid in root.iter("Tie_Point_Grid_Info")}
    files = {text_of(each, "TIE_POINT_GRID_INDEX"): each for each in root.iter("Tie_Point_Grid_File")}
    if not {"longitude", "latitude"} <= set(grids):
        return None
    longitude, latitude = (
        np.asarray(
            _raster(path, files[text_of(grids[name], "TIE_POINT_GRID_INDEX")], "TIE_POINT_GRID_FILE_PATH").band(1)
        )
        for name in ("longitude", "latitude")
    )
    top, left, down, across = (number_of(grids["latitude"], n) for n in ("OFFSET_Y", "OFFSET_X", "STEP_Y", "STEP_X"))
    rows, columns = (np.unique(np.linspace(0, side - 1, 21).astype(int)).tolist() for side in latitude.shape)
    return Georeference.from_degrees(
        ControlPoint(top + i * down, left + j * across, float(longitude[i, j]), float(latitude[i, j]))
        for i in rows
        for j in columns
    )


def _acquisition(root: Element, place: Georeference | None) -> dict[str, Any]:
    summary = root.find(".//MDElem[@name='Abstracted_Metadata']")

    def value(name: str) -> float:
        text = None if summary is None else summary.findtext(f".//MDATTR[@name='{name}']")
        return float(text) if text and float(text) != _UNSET else math.nan

    looks = value("azimuth_looks") * value("range_looks")
    details: dict[str, Any] = {"looks": looks if looks > 0 else None}
    if place and place.transform:  # a map no longer runs along the flight, and the summary's spacing may be stale
        crs, (a, b, _, d, e, _) = CRS.from_wkt(place.crs), place.transform
        return details | ({"spacing": (math.hypot(b, e), math.hypot(a, d))} if crs.linear_units == "metre" else {})
    near, far = value("incidence_near"), value("incidence_far")
    sine, slant = math.sin(math.radians((near + far) / 2)), value("srgr_flag") == 0
    spacing = value("azimuth_spacing"), value("range_spacing") / (sine if slant else 1)
    middle = value("slant_range_to_first_pixel") + number_of(root, "Raster_Dimensions/NCOLS") / 2 * spacing[1] * sine
    viewing = Viewing.of((near + far) / 2, middle, [value(f"{axis}_vel") for axis in "xyz"])
    return details | {"spacing": spacing if sum(spacing) > 0 else None, "viewing": viewing}

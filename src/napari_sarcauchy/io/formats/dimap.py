"""SNAP's BEAM-DIMAP: a .dim document, with each band as an ENVI file in a .data folder."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.crs import CRS

from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.ground import with_track
from ...sar.geometry.radar import Viewing
from ...sar.geometry.sensors import Orbit
from ...sar.image.names import date_in
from ..access.gdal import Raster, guarded
from ..access.xml import Element, number_of, numbers_of, parse_xml, text_of
from ..bands.band import Band, band_of
from ..bands.side_layers import listed

_UNSET = 99999.0
_OF_PARTS = re.compile(r".*\b([iq])(\w*) ?\* ?\1\2 ?\+ ?([iq])\2 ?\* ?\3\2.*", re.S)  # i * i + q * q


def read_dimap(path: Path) -> list[Band]:
    path = path.with_suffix(".dim") if path.is_dir() else path
    root = parse_xml(path)
    files = {text_of(each, "BAND_INDEX"): each for each in root.iter("Data_File")}
    # A virtual band is a formula, and has no file.
    entries = [entry for entry in root.iter("Spectral_Band_Info") if text_of(entry, "BAND_INDEX") in files]
    if not entries:
        raise ValueError("it lists no stored band. A BEAM-DIMAP product from SNAP was expected.")
    rasters = [_raster(path, files[text_of(entry, "BAND_INDEX")], "DATA_FILE_PATH") for entry in entries]
    sources, tie_points = (
        (path, *(file for raster in rasters for file in raster.files)),
        cache(partial(_tie_points, path, root)),
    )
    bands = [
        _described(
            band_of(raster.band(1), None, "", sources=sources, georeference=_place(root, entry, tie_points)),
            entry,
            root,
            path.stem,
        )
        for entry, raster in zip(entries, rasters, strict=True)
    ]
    return _with_virtual_named(bands, root)


def described_by_dimap(bands: list[Band], root: Element, stem: str) -> list[Band]:
    """Return the bands of a GeoTIFF from SNAP, with what its document says. Some versions leave virtual bands out."""
    every = list(root.iter("Spectral_Band_Info"))
    for entries in (every, [entry for entry in every if not _is_true(entry, "VIRTUAL_BAND")]):
        if len(entries) == len(bands):
            described = [_described(band, entry, root, stem) for band, entry in zip(bands, entries, strict=True)]
            return _with_virtual_named(described, root)
    note = f"SNAP's description lists {len(every)} bands for these {len(bands)}, so its names and units are not used."
    return [bands[0].noting(note), *bands[1:]]


def _with_virtual_named(bands: list[Band], root: Element) -> list[Band]:
    """SNAP adds the intensity of each complex band as a formula, and nothing is lost with that."""
    read = {band.label for band in bands}
    others = [each for each in root.iter("Spectral_Band_Info") if text_of(each, "BAND_NAME") not in read]
    left = [text_of(each, "BAND_NAME") for each in others if not _OF_PARTS.fullmatch(each.findtext("EXPRESSION") or "")]
    note = f"Left out, as the file holds no values for them: {listed(left)}. Use Convert Band in SNAP to store them."
    return [bands[0].noting(note), *bands[1:]] if left else bands


def _described(band: Band, entry: Element, root: Element, stem: str) -> Band:
    label = text_of(entry, "BAND_NAME")
    fills = (number_of(entry, "NO_DATA_VALUE"),) if _is_true(entry, "NO_DATA_VALUE_USED") else ()
    # In a GeoTIFF of mixed types, SNAP stores the scaled values themselves.
    is_raw = (entry.findtext("DATA_TYPE") or "").strip() in ("", band.stored.dtype.name)
    if is_raw and not band.is_scaled:
        scale, offset = float(entry.findtext("SCALING_FACTOR") or 1), float(entry.findtext("SCALING_OFFSET") or 0)
        band = replace(band, scale=scale, offset=offset, logarithmic=_is_true(entry, "LOG10_SCALED"))
    unit = (entry.findtext("PHYSICAL_UNIT") or "").strip()
    if term := (entry.findtext("VALID_MASK_TERM") or "").strip():
        band = band.noting(f"It is valid only where {term[:80]}, and that is not applied.")
    return replace(band, name=f"{stem} {label}", label=label, unit=unit, fills=(*fills, *band.fills)).knowing(
        date=date_in(label) or date_in(root.findtext("Production/PRODUCT_SCENE_RASTER_START_TIME") or ""),
        **_acquisition(root, band.details.get("georeference"), band.stored.shape),
    )


def _is_true(element: Element, name: str) -> bool:
    return (element.findtext(name) or "").strip() == "true"


def _raster(path: Path, entry: Element, tag: str) -> Raster:
    link = next(entry.iter(tag)).attrib["href"].replace("\\", "/")
    image = (path.parent / link).with_suffix(".img")
    if Path(link).is_absolute() or ".." in Path(link).parts or not image.is_file():
        raise ValueError(f"its band {image.name} is not in its .data folder. Keep the two side by side.")
    return Raster(image)


def _place(root: Element, band: Element, tie_points: Callable[[str, str], Georeference | None]) -> Georeference | None:
    """Bands of different sizes, as an SLC's swaths are, each have a Geoposition, after its own CRS."""
    wkt, positions = None, {}
    for child in root:
        if child.tag == "Coordinate_Reference_System":
            wkt = child.findtext("WKT")
        elif child.tag == "Geoposition":
            positions[(child.findtext("BAND_INDEX") or "").strip()] = child, wkt
    position, wkt = positions.get(text_of(band, "BAND_INDEX")) or positions.get("") or (root, None)
    if (wkt := wkt or root.findtext("Coordinate_Reference_System/WKT")) and position.findtext(
        "IMAGE_TO_MODEL_TRANSFORM"
    ):
        a, d, b, e, c, f = map(float, numbers_of(position, "IMAGE_TO_MODEL_TRANSFORM"))  # Java lists it by columns
        with guarded():
            return Georeference(CRS.from_wkt(wkt.strip()).to_wkt(), (a, b, c, d, e, f))
    if position is not root and position.findtext(".//TIE_POINT_GRID_NAME_LAT"):
        return tie_points(*(text_of(position, f".//TIE_POINT_GRID_NAME_{axis}") for axis in ("LON", "LAT")))
    swath = re.search(r"[IE]W\d", text_of(band, "BAND_NAME"))
    return (swath and tie_points(f"{swath[0]}_longitude", f"{swath[0]}_latitude")) or tie_points(
        "longitude", "latitude"
    )


def _tie_points(path: Path, root: Element, *names: str) -> Georeference | None:
    """``names`` are those of the grids of longitude and of latitude."""
    grids = {text_of(grid, "TIE_POINT_GRID_NAME"): grid for grid in root.iter("Tie_Point_Grid_Info")}
    files = {text_of(each, "TIE_POINT_GRID_INDEX"): each for each in root.iter("Tie_Point_Grid_File")}
    if not set(names) <= set(grids):
        return None
    entries = (files[text_of(grids[name], "TIE_POINT_GRID_INDEX")] for name in names)
    longitude, latitude = (np.asarray(_raster(path, entry, "TIE_POINT_GRID_FILE_PATH").band(1)) for entry in entries)
    top, left, down, across = (number_of(grids[names[1]], n) for n in ("OFFSET_Y", "OFFSET_X", "STEP_Y", "STEP_X"))
    rows, columns = (np.unique(np.linspace(0, side - 1, 21).astype(int)).tolist() for side in latitude.shape)
    return Georeference.from_degrees(
        ControlPoint(top + i * down, left + j * across, float(longitude[i, j]), float(latitude[i, j]))
        for i in rows
        for j in columns
    )


def _acquisition(root: Element, place: Georeference | None, shape: tuple[int, ...]) -> dict[str, Any]:
    stated: dict[str, list[str]] = {}
    for summary in root.findall(".//MDElem[@name='Abstracted_Metadata']")[:1]:
        for entry in summary.iter("MDATTR"):
            stated.setdefault(entry.get("name", ""), []).append((entry.text or "").strip() or "nan")

    def value(name: str) -> float:
        return next((float(text) for text in stated.get(name, ()) if float(text) != _UNSET), math.nan)

    looks = value("azimuth_looks") * value("range_looks")
    details: dict[str, Any] = {"looks": looks if looks > 0 else None}
    states = [list(map(float, stated.get(f"{axis}_{kind}", ()))) for kind in ("pos", "vel") for axis in "xyz"]
    if len(set(map(len, states))) == 1:
        place = with_track(place, shape, Orbit.of(None, np.transpose(states[:3]), np.transpose(states[3:])))
    if place and not place.track and math.isfinite(heading := value("centre_heading")):
        place = replace(place, heading=heading % 360)
    details["georeference"] = place
    if place and place.transform:  # a map no longer runs along the flight, and the summary's spacing may be stale
        return details
    near, far = value("incidence_near"), value("incidence_far")
    sine, slant = math.sin(math.radians((near + far) / 2)), value("srgr_flag") == 0
    spacing = value("azimuth_spacing"), value("range_spacing") / (sine if slant else 1)
    middle = value("slant_range_to_first_pixel") + shape[1] / 2 * spacing[1] * sine
    viewing = Viewing.of((near + far) / 2, middle, [value(f"{axis}_vel") for axis in "xyz"])
    return details | {"spacing": spacing if sum(spacing) > 0 else None, "viewing": viewing}

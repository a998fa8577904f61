"""NISAR HDF5: RSLC in radar geometry, and GSLC and GCOV on a map. UAVSAR uses the layout too."""

import math
import re
from typing import Any

import numpy as np
from rasterio.crs import CRS

from ...core.lazy import LazyImage, view
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import Viewing
from ..access.hdf5 import holds_numbers, image_of, value_of
from ..bands.band import Band
from ..bands.names import date_in

_INVALID, _OUTSIDE = 0, 255  # in a mask, whose other values number the sub-swaths


def nisar_bands(file: Any, name: str) -> list[Band]:
    bands = []
    for radar, product in ((one, each) for one in file["science"].values() for each in one.values()):
        groups = product.get("swaths") or product.get("grids") or {}
        for frequency in (key for key in groups if key.startswith("frequency")):
            group, date = groups[frequency], date_in(str(value_of(radar, "identification/zeroDopplerStartTime", "")))
            # The list of polarisations may name some that the file lacks.
            for key in (key for key in group if re.fullmatch("[HVLR]{2}|[HVLR]{4}", key) and holds_numbers(group[key])):
                details = _in_radar_geometry(product, group) if "slantRange" in group else _on_a_map(group)
                title = f"{name} {key}" + ("" if frequency == "frequencyA" else f" {frequency[-1]}")
                band = Band(image_of(group[key]), title, label=key, domain="intensity", mask=_mask(group, key))
                bands.append(band.knowing(date=date, **details))
    return bands


def _mask(group: Any, key: str) -> LazyImage | None:
    if not holds_numbers(mask := group.get("mask")) or mask.shape != group[key].shape:
        return None
    return view(image_of(mask), slice(None), slice(None), lambda values: (values != _INVALID) & (values != _OUTSIDE))


def _on_a_map(group: Any) -> dict[str, Any]:
    x, y = value_of(group, "xCoordinates"), value_of(group, "yCoordinates")
    across, down = float(x[1] - x[0]), float(y[1] - y[0])
    crs = CRS.from_epsg(int(value_of(group, "projection")))
    place = Georeference(crs.to_wkt(), (across, 0.0, float(x[0]) - across / 2, 0.0, down, float(y[0]) - down / 2))
    return {"georeference": place}


def _in_radar_geometry(product: Any, group: Any) -> dict[str, Any]:
    ranges, step = value_of(group, "slantRange"), float(value_of(group, "slantRangeSpacing"))
    down, across = (
        float(value_of(group, f"sceneCenter{axis}Spacing", math.nan)) for axis in ("AlongTrack", "GroundRange")
    )
    velocities = value_of(product, "metadata/orbit/velocity", [[math.nan]])
    if math.isfinite(incidence := _incidence(product, float(np.median(ranges)))):
        across = step / math.sin(math.radians(incidence))
    else:
        incidence = math.degrees(math.asin(min(step / across, 1)))
    return {
        "looks": 1.0,
        "spacing": (down, across) if down + across > 0 else None,
        "viewing": Viewing.of(incidence, np.median(ranges), velocities[len(velocities) // 2]),
        "georeference": _control_points(product, ranges[0], step),
    }


def _incidence(product: Any, slant_range: float) -> float:
    """Return the geolocation cube's angle nearest sea level, at this range and half way through the swath's time."""
    cube = product.get("metadata/geolocationGrid")
    if cube is None or "incidenceAngle" not in cube:
        return math.nan
    level = np.abs(value_of(cube, "heightAboveEllipsoid")).argmin()
    line = np.abs(value_of(cube, "zeroDopplerTime") - np.median(value_of(product, "swaths/zeroDopplerTime"))).argmin()
    return float(np.interp(slant_range, value_of(cube, "slantRange"), cube["incidenceAngle"][level, line]))


def _control_points(product: Any, first_range: float, range_step: float) -> Georeference | None:
    """The geolocation cube is indexed by height, time and range. The layer nearest sea level is used."""
    cube = product.get("metadata/geolocationGrid")
    if cube is None or "coordinateX" not in cube or min(cube["coordinateX"].shape[1:]) < 2:
        return None
    heights, swaths = value_of(cube, "heightAboveEllipsoid"), product["swaths"]
    rows = (value_of(cube, "zeroDopplerTime") - swaths["zeroDopplerTime"][0]) / value_of(
        swaths, "zeroDopplerTimeSpacing"
    )
    columns, level = (value_of(cube, "slantRange") - first_range) / range_step, int(np.abs(heights).argmin())
    down, across = (np.unique(np.linspace(0, len(axis) - 1, 15).astype(int)) for axis in (rows, columns))
    x, y = ({i: cube[f"coordinate{axis}"][level, i] for i in down} for axis in "XY")
    points = tuple(
        ControlPoint(*map(float, (rows[i] + 0.5, columns[j] + 0.5, x[i][j], y[i][j], heights[level])))
        for i in down
        for j in across
        if np.isfinite(x[i][j])
    )
    return Georeference(CRS.from_epsg(int(value_of(cube, "epsg"))).to_wkt(), None, points) if points else None

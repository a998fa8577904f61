"""NISAR HDF5: RSLC in radar geometry, and GSLC and GCOV on a map. UAVSAR uses the layout too."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from rasterio.crs import CRS

from ...core.arrays import Array
from ...core.lazy import LazyImage, view
from ...sar.geometry.frames import cartesian
from ...sar.geometry.georeference import DEGREES, ControlPoint, Georeference
from ...sar.geometry.ground import with_track
from ...sar.geometry.locating import to_degrees
from ...sar.geometry.radar import Viewing
from ...sar.geometry.sensors import FittedModel, Orbit, RangeDoppler, Sensor
from ...sar.image.names import date_in
from ..access.hdf5 import holds_numbers, image_of, value_of
from ..bands.band import Band

_MOST_NODES, _MOST_POINTS = 20, 15  # along each axis of the cube, for the sensor model and for control points
_INVALID, _OUTSIDE = 0, 255  # in a mask, whose other values number the sub-swaths


def nisar_bands(file: Any, name: str) -> list[Band]:
    bands = []
    for radar, product in ((one, each) for one in file["science"].values() for each in one.values()):
        groups = product.get("swaths") or product.get("grids") or {}
        for frequency in (key for key in groups if key.startswith("frequency")):
            group, date = groups[frequency], date_in(str(value_of(radar, "identification/zeroDopplerStartTime", "")))
            # The list of polarisations may name some that the file lacks.
            for key in (key for key in group if re.fullmatch("[HVLR]{2}|[HVLR]{4}", key) and holds_numbers(group[key])):
                details = _details(radar, product, group, group[key].shape)
                title = f"{name} {key}" + ("" if frequency == "frequencyA" else f" {frequency[-1]}")
                band = Band(image_of(group[key]), title, label=key, domain="intensity", mask=_mask(group, key))
                band = replace(band, fills=_fills(group[key]))
                if band.mask is None and "mask" in group:
                    band = band.noting("Its mask is not of the image's size, and is not applied.")
                bands.append(band.knowing(date=date, **details))
    return bands


def _fills(image: Any) -> tuple[float, ...]:
    stated = np.ravel(image.attrs.get("_FillValue", ()))
    return tuple(stated.real.tolist()) if stated.dtype.kind in "uifc" else ()


def _mask(group: Any, key: str) -> LazyImage | None:
    if not holds_numbers(mask := group.get("mask")) or mask.shape != group[key].shape:
        return None
    return view(image_of(mask), slice(None), slice(None), lambda values: (values != _INVALID) & (values != _OUTSIDE))


def _details(radar: Any, product: Any, group: Any, shape: tuple[int, ...]) -> dict[str, Any]:
    details = _in_radar_geometry(product, group) if "slantRange" in group else _on_a_map(group)
    place, orbit = details["georeference"], _orbit(product)
    if "slantRange" in group:
        side = -1 if str(value_of(radar, "identification/lookDirection", "")).lower() == "left" else 1
        if model := _from_cube(product, group) or (None if place else _from_orbit(product, group, orbit, side)):
            place = replace(place or Georeference(DEGREES), sensor=Sensor(model))
    return details | {"georeference": with_track(place, shape, orbit)}


def _orbit(product: Any) -> Orbit | None:
    """Its times are counted from the first line's, if the image has lines."""
    group, lines = product.get("metadata/orbit"), product.get("swaths/zeroDopplerTime")
    if group is None or not {"time", "position", "velocity"} <= set(group):
        return None
    times = value_of(group, "time")
    if lines is not None:
        own, theirs = (date_in(str(each.attrs.get("units", ""))) for each in (group["time"], lines))
        times = times - lines[0] + ((own - theirs).total_seconds() if own and theirs else 0)
    return Orbit.of(times, value_of(group, "position"), value_of(group, "velocity"))


def _from_orbit(product: Any, group: Any, orbit: Orbit | None, side: int) -> RangeDoppler | None:
    line_time = value_of(product, "swaths/zeroDopplerTimeSpacing")
    if orbit is None or not line_time or not orbit.times[0] <= 0 <= orbit.times[-1]:
        return None
    width = len(group["slantRange"])
    ranges = float(group["slantRange"][0]), width * float(value_of(group, "slantRangeSpacing"))
    return RangeDoppler(orbit, float(line_time), side, width, (0.0,), (ranges,))


def _from_cube(product: Any, group: Any) -> FittedModel | None:
    if (cube := _cube(product, group, _MOST_NODES)) is None or not (transformer := to_degrees(cube.crs)):
        return None
    places = cartesian(*transformer.transform(cube.x, cube.y), cube.axes[2])
    return FittedModel.of(cube.axes, np.moveaxis(places, 0, -1), 0.0)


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
        "georeference": _control_points(product, group),
    }


def _incidence(product: Any, slant_range: float) -> float:
    """Return the geolocation cube's angle nearest sea level, at this range and half way through the swath's time."""
    cube = product.get("metadata/geolocationGrid")
    if cube is None or "incidenceAngle" not in cube:
        return math.nan
    level = np.abs(value_of(cube, "heightAboveEllipsoid")).argmin()
    line = np.abs(value_of(cube, "zeroDopplerTime") - np.median(value_of(product, "swaths/zeroDopplerTime"))).argmin()
    return float(np.interp(slant_range, value_of(cube, "slantRange"), cube["incidenceAngle"][level, line]))


class _Cube(NamedTuple):
    axes: tuple[Array, Array, Array]
    """Rows, columns and heights."""
    x: Array
    y: Array
    crs: str


def _cube(product: Any, group: Any, most: int) -> _Cube | None:
    """Return an even sample of the geolocation grid, which is stored by height, time and range."""
    cube, swaths = product.get("metadata/geolocationGrid"), product["swaths"]
    if cube is None or "coordinateX" not in cube or min(cube["coordinateX"].shape[1:]) < 2:
        return None
    rows = (value_of(cube, "zeroDopplerTime") - swaths["zeroDopplerTime"][0]) / value_of(
        swaths, "zeroDopplerTimeSpacing"
    )
    columns = (value_of(cube, "slantRange") - group["slantRange"][0]) / value_of(group, "slantRangeSpacing")
    heights = value_of(cube, "heightAboveEllipsoid")
    down, across, levels = (
        np.unique(np.linspace(0, len(axis) - 1, most).astype(int)) for axis in (rows, columns, heights)
    )
    levels = np.union1d(levels, np.abs(heights).argmin())
    x, y = (np.array([cube[f"coordinate{axis}"][levels, i][:, across].T for i in down], float) for axis in "XY")
    return _Cube(
        (rows[down], columns[across], heights[levels]), x, y, CRS.from_epsg(int(value_of(cube, "epsg"))).to_wkt()
    )


def _control_points(product: Any, group: Any) -> Georeference | None:
    """They are those of the layer nearest sea level."""
    if (cube := _cube(product, group, _MOST_POINTS)) is None:
        return None
    (rows, columns, heights), level = cube.axes, np.abs(cube.axes[2]).argmin()
    points = tuple(
        ControlPoint(
            *map(float, (rows[i] + 0.5, columns[j] + 0.5, cube.x[i, j, level], cube.y[i, j, level], heights[level]))
        )
        for i, j in np.argwhere(np.isfinite(cube.x[..., level]))
    )
    return Georeference(cube.crs, None, points) if points else None

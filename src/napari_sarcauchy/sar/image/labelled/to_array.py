"""From a scene to a DataArray, with its place as rioxarray and CF keep it."""

from __future__ import annotations

import json
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj

from ....core.arrays import Array
from ...geometry.georeference import ControlPoint, Georeference
from ...geometry.ground import with_control_points
from ..radiometry import PLAIN
from ..scene import Scene
from .attribute import ATTRIBUTE, attribute_of

if TYPE_CHECKING:
    from xarray import DataArray

MAPPING = "spatial_ref"
_CHUNK = 2048  # pixels a side
_FEWEST_POINTS = 10  # control points that can follow a radar's geometry


def array_of(scene: Scene) -> DataArray:
    import xarray

    place = scene.georeference
    (y, about_y), (x, about_x) = axes_of(scene)
    coordinates: dict[str, Any] = {"y": ("y", y, about_y), "x": ("x", x, about_x)}
    leading = [f"band_{axis}" if axis else "band" for axis in range(scene.ndim - 2)]
    if scene.ndim == 3 and len(dates := [each for each in scene.dates if each]) == scene.shape[0]:
        leading, coordinates["time"] = ["time"], list(map(_as_time, dates))
    elif scene.date:
        coordinates["time"] = _as_time(scene.date)
    if place and (mapping := mapping_of(place, scene.shape)):
        coordinates[MAPPING] = (), 0, mapping
    array = xarray.DataArray(
        values_of(scene), coordinates, [*leading, "y", "x"], scene.name, attributes_of(scene, (y, x))
    )
    if MAPPING in coordinates:
        array.encoding["grid_mapping"] = MAPPING
    return array


def values_of(scene: Scene) -> Any:
    """Return the scene's own array, or a dask array if the values are still to be read."""
    if isinstance(scene.data, np.ndarray) or hasattr(scene.data, "dask"):
        return scene.data
    import dask.array

    chunks, like = (1,) * (scene.ndim - 2) + (_CHUNK, _CHUNK), np.empty((0,) * scene.ndim, scene.dtype)
    return dask.array.from_array(scene.data, chunks, name=False, fancy=False, meta=like)


def attributes_of(scene: Scene, ticks: tuple[Array, Array] | None) -> dict[str, str]:
    unit = {"db": "dB", PLAIN: scene.unit}.get(scene.domain, scene.domain)
    said = {"units": None if scene.domain_guessed else unit, "polarisation": scene.polarisation}
    return {name: text for name, text in said.items() if text} | {ATTRIBUTE: attribute_of(scene, ticks)}


def is_on_axes(place: Georeference | None) -> bool:
    """Tell whether its rows and its columns each have one coordinate on a map."""
    return bool(place and place.transform and not place.transform[1] and not place.transform[3])


def axes_of(scene: Scene) -> list[tuple[Array, dict[str, str]]]:
    """Return y and x with their attributes: on the map if they can be, and else the pixels' centres."""
    rows, columns = (np.arange(side) + 0.5 for side in scene.shape[-2:])
    place = scene.georeference
    if not (place and place.transform and is_on_axes(place)):
        return [(rows, {}), (columns, {})]
    across, _, left, _, down, top = place.transform
    stated = {each["axis"]: each for each in pyproj.CRS(place.crs).cs_to_cf()} if place.crs else {}
    return [
        (ticks, stated.get(axis, {"axis": axis, "units": "m"}))
        for axis, ticks in (("Y", top + down * rows), ("X", left + across * columns))
    ]


def mapping_of(place: Georeference, shape: tuple[int, ...]) -> dict[str, Any]:
    if place.sensor and not place.transform and (place.sensor.bursts or len(place.control_points) < _FEWEST_POINTS):
        place = with_control_points(place, shape)
    if not (place.transform or place.control_points):
        return {}
    mapping = pyproj.CRS(place.crs).to_cf() | {MAPPING: place.crs} if place.crs else {}
    if place.transform:
        a, b, c, d, e, f = place.transform
        return mapping | {"GeoTransform": " ".join(repr(float(each)) for each in (c, a, b, f, d, e))}
    features = [_feature(number, point) for number, point in enumerate(place.control_points, 1)]
    return mapping | {"gcps": json.dumps({"type": "FeatureCollection", "features": features})}


def _feature(number: int, point: ControlPoint) -> dict[str, object]:
    return {
        "type": "Feature",
        "properties": {"id": str(number), "info": "", "row": point.row, "col": point.column},
        "geometry": {"type": "Point", "coordinates": [point.x, point.y, point.z]},
    }


def _as_time(date: datetime) -> np.datetime64:
    return np.datetime64(date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date, "ns")

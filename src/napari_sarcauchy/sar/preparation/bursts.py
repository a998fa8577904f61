"""Joining the bursts of an IW or EW SLC, which overlap in time and have empty edges."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, Pixels
from ..geometry.ground import with_control_points
from ..geometry.sensors import Sensor
from ..image.provenance import recorded
from ..image.radiometry import floating
from ..image.scene import Scene


def has_bursts(scene: Scene) -> bool:
    return bool(scene.georeference and scene.georeference.sensor and scene.georeference.sensor.bursts)


def joined(scene: Scene) -> Scene:
    """Return a swath, still lazy, with each moment of the flight on one row."""
    place = scene.georeference
    if not (place and place.sensor and place.sensor.bursts):
        lacks_orbit = scene._product and scene._product.lacks_orbit
        cause = (
            "has no orbit in its annotation"
            if lacks_orbit
            else "has no bursts; only an IW or EW SLC does, until they are joined"
        )
        raise ValueError(f"{scene.name} {cause}. Leave that step out.")
    first, rows, columns = _rows_of(place.sensor, scene)
    sensor = replace(place.sensor, origin=(first, place.sensor.origin[1]), bursts=())
    data = _gathered(scene.data, rows, columns)
    product = scene._product and scene._product.regridded(scene.shape, partial(_gathered, rows=rows, spans=columns))
    place = with_control_points(replace(place, sensor=sensor), data.shape)
    return recorded(replace(scene, data=data, georeference=place, nodata=None, _product=product), "join_bursts")


def _rows_of(sensor: Sensor, scene: Scene) -> tuple[float, Array, Array]:
    """Return the timeline's first line; and for each joined row, the scene's row and its span of valid columns."""
    line, _, top, bottom, left, right = np.transpose(sensor.bursts)
    (origin, start), (step, pitch), tops = sensor.origin, sensor.steps, sensor.burst_tops
    first_rows = np.maximum(np.ceil((tops + top - origin) / step - 1e-6), 0)
    last_rows = np.minimum(np.floor((tops + bottom - 1 - origin) / step + 1e-6), scene.shape[0] - 1)
    if not (is_used := first_rows <= last_rows).any():
        raise ValueError(f"{scene.name} holds only the empty lines between two bursts. Take more rows.")
    # Bursts start a whole number of lines apart.
    shifts = np.rint((line - tops - (line - tops)[is_used][0]) / step)
    joined_rows = np.arange((first_rows + shifts)[is_used].min(), (last_rows + shifts)[is_used].max() + 1)
    rows = joined_rows - shifts[:, None]
    within = origin + step * rows - tops[:, None]
    depth = np.minimum(within - top[:, None], bottom[:, None] - 1 - within)
    depth[(rows < first_rows[:, None]) | (rows > last_rows[:, None])] = -np.inf
    best, every = depth.argmax(0), np.arange(len(joined_rows))
    spans = np.column_stack([np.ceil((left - start) / pitch), np.floor((right - 1 - start) / pitch) + 1])[best]
    spans[np.isinf(depth[best, every])] = 0
    first = origin + step * joined_rows[0] + (line - tops)[is_used][0]
    return float(first), rows[best, every].clip(0, scene.shape[0] - 1).astype(int), spans.astype(int)


def _gathered(image: Pixels, rows: Array, spans: Array) -> LazyImage:
    def read(down: slice, across: slice) -> Array:
        wanted, columns = rows[down], np.r_[across]
        runs = np.split(wanted, np.flatnonzero(np.diff(wanted) != down.step) + 1)
        values = np.concatenate([floating(np.asarray(image[run[0] : run[-1] + 1 : down.step, across])) for run in runs])
        values[(columns < spans[down, :1]) | (columns >= spans[down, 1:])] = np.nan
        return values

    return LazyImage((len(rows), image.shape[1]), floating(np.zeros(1, image.dtype)).dtype, read)

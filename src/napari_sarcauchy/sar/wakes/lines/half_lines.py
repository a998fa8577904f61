"""Half-lines: where they may start, picking one from a table of scores, and erasing it from the image."""

import math
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Array
from ...geometry.bearings import Point, as_point, direction
from .strips import ROUGH, Scores

SLACK = 8  # pixels by which a line may miss the place where it should start
_ERASED_BRIGHTNESS = 1  # pixels beyond a line's own width, for its blurred edge
_ERASED_ROUGHNESS = 5  # pixels; the filter that measures roughness spreads a line this far


@dataclass(frozen=True)
class Ray:
    sort: int
    bearing: float
    start: Point
    significance: float
    width: int
    length: int
    roughness: float
    """The significance of waves along it, which a Kelvin arm has and a turbulent wake has not."""


def starts_of(turns: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Place each line's start, given that a wake's vertex lies from ``first`` to ``last`` pixels along some axis.

    ``turns`` are the angles from each line to that axis. Returns [line, offset]: how far along the line the start
    is, or NaN if the line misses that stretch; and where on the axis it is.
    """
    sine, cosine = (wave(np.radians(turns))[:, None] for wave in (np.sin, np.cos))
    reach = round(float(np.abs([first * sine, last * sine]).max())) + SLACK
    offsets = np.arange(-reach, reach + 1)
    places = np.clip(
        offsets / np.where(np.abs(sine) < 1e-9, np.inf, sine), np.minimum(first, last), np.maximum(first, last)
    )
    return np.where(np.abs(offsets - places * sine) <= SLACK, places * cosine, np.nan), places


def best_of(merit: Array) -> tuple[int, ...]:
    """Return the (sort, bearing, offset) of the highest merit."""
    return tuple(map(int, np.unravel_index(merit.argmax(), merit.shape)))


def ray_at(table: Scores, index: tuple[int, ...], centre: Point, along: float) -> Ray:
    sort, bearing, offset = int(index[0]), float(table.bearings[index[1]] % 360), table.offsets[index[2]]
    start = centre + offset * np.array(direction(bearing + 90)) + along * np.array(direction(bearing))
    sizes = int(table.width[index]), int(table.length[index]), float(table.significance[ROUGH, *index[1:]])
    return Ray(sort, bearing, as_point(start), float(table.significance[index]), *sizes)


def erase(field: Array, ray: Ray) -> None:
    margins = {1: _ERASED_ROUGHNESS} if ray.sort == ROUGH else {1: _ERASED_ROUGHNESS, 0: _ERASED_BRIGHTNESS}
    for channel, margin in margins.items():
        field[channel][pixels_on(field.shape[1:], ray, -SLACK, sum(field.shape), ray.width / 2 + margin)] = 0


def pixels_on(shape: tuple[int, ...], ray: Ray, first: float, last: float, aside: float) -> tuple[Array, ...]:
    """Return the rows and the columns of the pixels from ``first`` to ``last`` along a ray, within ``aside`` of it."""
    ahead, right = direction(ray.bearing), direction(ray.bearing + 90)
    main = int(abs(ahead[1]) > abs(ahead[0]))
    lines, reach = np.arange(shape[main])[:, None], math.ceil(1.5 * aside) + 1
    middle = ray.start[1 - main] + (lines - ray.start[main]) * ahead[1 - main] / ahead[main]
    beside = np.rint(middle).astype(int) + np.arange(-reach, reach + 1)
    rows, columns = np.broadcast_arrays(*(lines, beside)[:: 1 - 2 * main])
    along, off = ((rows - ray.start[0]) * each[0] + (columns - ray.start[1]) * each[1] for each in (ahead, right))
    is_on = (along >= first) & (along <= last) & (np.abs(off) <= aside) & (beside >= 0) & (beside < shape[1 - main])
    return rows[is_on], columns[is_on]

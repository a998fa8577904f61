"""Directions in an image: degrees clockwise from image up."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array

Point = tuple[float, float]
KELVIN_ANGLE = math.degrees(math.atan(8**-0.5))
GRAVITY = 9.81


def direction(bearing: float) -> Point:
    """Return the unit vector, as (row, column)."""
    return -math.cos(math.radians(bearing)), math.sin(math.radians(bearing))


def bearing_of(step: Sequence[float] | Array) -> float:
    return math.degrees(math.atan2(step[1], -step[0])) % 360


def turn(first: Any, second: Any) -> Any:
    """Return the angle from the first bearing to the second, from −180 to 180."""
    return (second - first + 180) % 360 - 180


def as_point(place: Sequence[float] | Array) -> Point:
    return float(place[0]), float(place[1])


def ray_within(
    shape: Sequence[int], start: Array, bearing: float, length: float = math.inf
) -> tuple[Point, Point] | None:
    """Return the ends of the part of a ray that lies in an image."""
    towards = np.array(direction(bearing))
    crossings = np.array([-start, np.subtract(shape, 1) - start]) / np.where(np.abs(towards) < 1e-12, 1e-12, towards)
    first, last = max(crossings.min(0).max(), 0), min(crossings.max(0).min(), length)
    return (as_point(start + first * towards), as_point(start + last * towards)) if last > first else None


def ray_frame(shape: Sequence[int], start: Sequence[float] | Array, bearing: float) -> tuple[Array, Array]:
    """Return each pixel's distance along a ray from its start, and to the right of it."""
    down, across = (np.arange(side, dtype=np.float32) - float(at) for side, at in zip(shape, start, strict=True))
    row, column = direction(bearing)
    return np.add.outer(row * down, column * across), np.add.outer(column * down, -row * across)

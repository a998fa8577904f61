"""Positions on the Earth and around it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array

_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # of WGS 84
_NEWTON_STEPS, _SETTLED = 20, 1e-4  # at most, and the step that ends them, as a share of the nudge


def on_sphere(azimuth: ArrayLike, elevation: ArrayLike, distance: float) -> np.ndarray:
    """Return [..., (x, y, z)] at these angles in degrees."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return distance * np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)


def geodetic(position: Sequence[float]) -> tuple[float, float, float]:
    """Return the WGS 84 longitude, latitude and height of an Earth-centred position in metres."""
    x, y, z = map(float, position)
    across, eccentricity = math.hypot(x, y), _FLATTENING * (2 - _FLATTENING)
    latitude = math.atan2(z, across)
    for _ in range(6):
        normal = _RADIUS / math.sqrt(1 - eccentricity * math.sin(latitude) ** 2)
        latitude = math.atan2(z + eccentricity * normal * math.sin(latitude), across)
    height = across * math.cos(latitude) + z * math.sin(latitude) - _RADIUS**2 / normal
    return math.degrees(math.atan2(y, x)), math.degrees(latitude), height


def wrapped(longitude: Any) -> Any:
    """Return degrees from −180 to below 180."""
    return (longitude + 180) % 360 - 180


def inverted(function: Callable[[Array], Array], wanted: Array, start: Array, nudge: float) -> Array:
    """Return where a smooth map of the plane has the ``wanted`` values, by Newton's method. Arrays are [2, point]."""
    at = start.astype(float)
    for _ in range(_NEWTON_STEPS):
        here = function(at)
        (a, c), (b, d) = ((function(at + nudge * axis[:, None]) - here) / nudge for axis in np.eye(2))
        first, second = wanted - here
        with np.errstate(all="ignore"):
            step = np.array([d * first - b * second, a * second - c * first]) / (a * d - b * c)
        at += step
        if not (np.abs(step) > _SETTLED * nudge).any():
            break
    return at

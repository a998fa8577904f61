"""Positions on the Earth and around it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array

_RADIUS = 6_378_137.0  # metres, of WGS 84 at the equator
_FLATTENING = 1 / 298.257223563  # of WGS 84
_SQUASH = _FLATTENING * (2 - _FLATTENING)  # the square of the eccentricity
_NEWTON_STEPS = 20  # at most
_SETTLED = 1e-4  # the step that ends them, as a share of the nudge


def on_sphere(azimuth: ArrayLike, elevation: ArrayLike, distance: float) -> np.ndarray:
    """Return [..., (x, y, z)] at these angles in degrees."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return distance * np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)


def geodetic(position: ArrayLike) -> Array:
    """Return the WGS 84 (longitude, latitude, height) of Earth-centred (x, y, z) in metres, both on the first axis."""
    x, y, z = np.asarray(position, float)
    across, polar = np.hypot(x, y), _RADIUS * (1 - _FLATTENING)
    # Bowring's formula, which is exact to a millimetre as high as satellites fly.
    reduced = np.arctan2(z * _RADIUS, across * polar)
    latitude = np.arctan2(
        z + _SQUASH * _RADIUS**2 / polar * np.sin(reduced) ** 3, across - _SQUASH * _RADIUS * np.cos(reduced) ** 3
    )
    sine = np.sin(latitude)
    height = across * np.cos(latitude) + z * sine - _RADIUS * np.sqrt(1 - _SQUASH * sine**2)
    return np.array([np.degrees(np.arctan2(y, x)), np.degrees(latitude), height])


def cartesian(longitude: Any, latitude: Any, height: Any) -> Array:
    """Undo ``geodetic``."""
    x, y, z = up(longitude, latitude)
    normal = _RADIUS / np.sqrt(1 - _SQUASH * z**2)
    return np.array([(normal + height) * x, (normal + height) * y, (normal * (1 - _SQUASH) + height) * z])


def up(longitude: Any, latitude: Any) -> Array:
    """Return the unit vector at right angles to the ellipsoid, with (x, y, z) on the first axis."""
    return np.moveaxis(on_sphere(longitude, latitude, 1), -1, 0)


def local_axes(longitude: float, latitude: float) -> Array:
    """Return [(east, north, up), (x, y, z)]."""
    return np.array([up(longitude + 90, 0), up(longitude, latitude + 90), up(longitude, latitude)])


def unit(vectors: Array) -> Array:
    return vectors / np.sqrt((vectors**2).sum(0))


def as_tuples(values: ArrayLike) -> Any:
    """Return numbers as nested tuples, which can be compared, hashed and stored."""
    array = np.asarray(values)
    return tuple(array.tolist() if array.ndim == 1 else map(as_tuples, array))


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

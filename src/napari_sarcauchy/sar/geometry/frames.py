"""Positions in three dimensions."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # of WGS 84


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

"""From where each place in a scene was seen. It is tied to the ground, so no change of grid affects it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ....core.arrays import Array
from ..frames import as_tuples, geodetic, local_axes
from .orbit import Orbit

_UNIT = 1e5  # metres, which keeps the terms of one size
_INCLINATION = 98.18  # degrees, of Sentinel-1's orbit
_TO_MID_SWATH = 4.3  # degrees over the Earth, from its track to the middle of its swath
_EARTHS_TURN = 0.0688  # in the time that Sentinel-1 flies through the same angle


@dataclass(frozen=True)
class Track:
    origin: tuple[float, ...]
    """Earth-centred."""
    terms: tuple[tuple[float, ...], ...]
    """The platform's position and velocity, as a quadratic of the distances east and north of the origin."""
    times: tuple[float, ...] = ()
    """Likewise, the seconds from the product's first line until it saw the place, if they are known."""

    @classmethod
    def of(cls, places: Array, positions: Array, velocities: Array, times: Array | None = None) -> Self | None:
        """Each is [(x, y, z), sample]. None means that too few are known."""
        is_known = np.isfinite([places, positions, velocities]).all((0, 1))
        if is_known.sum() < 6:
            return None
        origin, states = places[:, is_known].mean(1), np.vstack([positions, velocities])[:, is_known]
        terms = np.linalg.lstsq(_powers(origin, places[:, is_known]), states.T)[0]
        timing = () if times is None else np.linalg.lstsq(_powers(origin, places[:, is_known]), times[is_known])[0]
        return cls(as_tuples(origin), as_tuples(terms), tuple(map(float, timing)))

    @classmethod
    def abeam(cls, orbit: Orbit, places: Array, is_timed: bool = False) -> Self | None:
        """Return that of a zero-Doppler image which covers these places. ``is_timed`` if time 0 is its first line."""
        times = orbit.time_abeam(places)
        return cls.of(places, *orbit.at(times), times if is_timed else None)

    def at(self, place: Array) -> tuple[Array, Array]:
        """Return the platform's position and its velocity."""
        state = _powers(np.array(self.origin), place[:, None])[0] @ self.terms
        return state[:3], state[3:]

    def time_at(self, place: Array) -> float | None:
        return float(_powers(np.array(self.origin), place[:, None])[0] @ self.times) if self.times else None


def _powers(origin: Array, places: Array) -> Array:
    east, north = local_axes(*geodetic(origin)[:2])[:2] @ (places - origin[:, None]) / _UNIT
    return np.column_stack([np.ones(len(east)), east, north, east**2, east * north, north**2])


def sentinel1_heading(latitude: float, is_ascending: bool) -> float | None:
    """Return the direction of the flight in an IW swath, in degrees from north, to within about 2°."""
    tilt, aside, north = map(math.radians, (_INCLINATION, _TO_MID_SWATH, latitude))
    east = (math.cos(tilt) + math.sin(aside) * math.sin(north)) / (math.cos(north) * math.cos(aside))
    if abs(east) >= 1:
        return None
    ahead = math.sqrt(1 - east**2) * (1 if is_ascending else -1)
    return math.degrees(math.atan2(east - _EARTHS_TURN * math.cos(north), ahead)) % 360

"""The zero-Doppler model: a pixel lies where its range's sphere, the plane abeam of the platform and its height meet.

Here rows are lines of one unbroken timeline, at even steps from time 0. ``Sensor`` deals with bursts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # which loads each of its modules on first use

from ....core.arrays import Array
from ..frames import cartesian, geodetic, unit, up
from .orbit import Orbit

_NEWTON_STEPS = 3  # each squares the error, which starts at a thousandth
_OVERHANG = 0.02  # of the swath: past this, a range polynomial is carried on as a straight line


class Burst(NamedTuple):
    """Where a burst lies in the timeline, and the part of it that holds data, as ranges of its own rows and columns."""

    line: float
    rows: int
    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class RangeDoppler:
    orbit: Orbit
    line_time: float
    """Seconds from line to line."""
    side: int
    """1 if the radar looks to the right, and −1 if to the left."""
    width: int
    range_times: tuple[float, ...]
    ranges: tuple[tuple[float, ...], ...]
    """At each of those times, the slant range as a polynomial of column / width, constant first."""
    lag: tuple[float, ...] = (0.0, 0.0)
    """A pixel's time less its line's, as a polynomial of column / width. The platform moves while an echo returns."""
    height_lines: tuple[float, ...] = ()
    height_columns: tuple[float, ...] = ()
    heights: tuple[tuple[float, ...], ...] = ()

    @property
    def height_source(self) -> str:
        return "the product's own grid of heights" if self.heights else "a height of 0 m, since the product has none"

    def height_at(self, rows: Array, columns: Array) -> Array:
        if not self.heights:
            return np.zeros(len(rows))
        axes = zip((rows, columns), (self.height_lines, self.height_columns), strict=True)
        return self._terrain(tuple(np.clip(values, axis[0], axis[-1]) for values, axis in axes))

    def locate(self, rows: Array, columns: Array, heights: Array) -> Array:
        times, share = rows * self.line_time, columns / self.width
        position, velocity = self.orbit.at(times + self.lag[0] + self.lag[1] * share)
        distance, ahead = self._range(self._polynomials(times), share)[0], unit(velocity)
        down = -unit(position - ahead * (position * ahead).sum(0))
        aside = self.side * np.cross(down, ahead, axis=0)
        # The first guess is for a round Earth, as large as the ellipsoid is below the platform.
        centre = np.linalg.norm(position, axis=0)
        radius = centre - geodetic(position)[2] + heights
        with np.errstate(invalid="ignore"):
            angle = np.arccos((centre**2 + distance**2 - radius**2) / (2 * distance * -(position * down).sum(0)))
        for _ in range(_NEWTON_STEPS + 1):
            place = geodetic(position + distance * (np.cos(angle) * down + np.sin(angle) * aside))
            rise = distance * (up(*place[:2]) * (np.cos(angle) * aside - np.sin(angle) * down)).sum(0)
            angle = angle + (heights - place[2]) / rise
        return place[:2]

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array) -> Array:
        places = cartesian(longitude, latitude, heights)
        position, velocity = self.orbit.at(times := self.orbit.time_abeam(places))
        distance, polynomials = np.linalg.norm(places - position, axis=0), self._polynomials(times)
        share = np.full(len(times), 0.5)
        for _ in range(_NEWTON_STEPS + 2):
            found, slope = self._range(polynomials, share)
            share += (distance - found) / slope
        rows = (times - self.lag[0] - self.lag[1] * share) / self.line_time
        # A place on the other side of the track has the same time and range, but was not seen.
        is_seen = self.side * (np.cross(velocity, position, axis=0) * (places - position)).sum(0) > 0
        return np.where(is_seen, [rows, share * self.width], np.nan)

    def _polynomials(self, times: Array) -> Array:
        return np.array([np.interp(times, self.range_times, term) for term in np.transpose(self.ranges)])

    def _range(self, polynomials: Array, share: Array) -> tuple[Array, Array]:
        """Return the slant range and its derivative."""
        within = np.clip(share, -_OVERHANG, 1 + _OVERHANG)
        value = slope = np.zeros(len(share))
        for term in polynomials[::-1]:
            value, slope = value * within + term, slope * within + value
        return value + slope * (share - within), slope

    @cached_property
    def _terrain(self) -> "scipy.interpolate.RegularGridInterpolator":
        return scipy.interpolate.RegularGridInterpolator(
            (self.height_lines, self.height_columns), self.heights, bounds_error=False
        )

"""Rational polynomial coefficients: a sensor's geometry as two ratios of cubics, in the order of NITF's RPC00B."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...core.arrays import Array
from .frames import inverted, wrapped

# The powers of longitude, latitude and height in each of the twenty terms.
_TERMS = "000 100 010 001 110 101 011 200 020 002 111 300 120 102 210 030 012 201 021 003"
_POWERS = np.array([list(map(int, term)) for term in _TERMS.split()])


@dataclass(frozen=True)
class Rpcs:
    """``offsets`` and ``scales`` are (row, column, longitude, latitude, height). Rows and columns count centres."""

    offsets: tuple[float, ...]
    scales: tuple[float, ...]
    polynomials: tuple[tuple[float, ...], ...]
    """The numerator and the denominator for rows, and then for columns."""

    def pixel_at(self, longitude: Array, latitude: Array, height: float) -> Array:
        """Return [(row, column), point]."""
        east, north, up = self.offsets[2:]
        ground = np.array([wrapped(longitude - east), latitude - north, np.full_like(latitude, height - up)]).T
        values = np.array(self.polynomials) @ ((ground / self.scales[2:])[:, None] ** _POWERS).prod(2).T
        return values[::2] / values[1::2] * np.array(self.scales[:2])[:, None] + np.array(self.offsets[:2])[:, None]

    def locate(self, rows: Array, columns: Array, height: float) -> Array:
        """Return [(longitude, latitude), point]."""
        start = np.multiply.outer(self.offsets[2:4], np.ones(len(rows)))
        return inverted(
            lambda at: self.pixel_at(at[0], at[1], height), np.array([rows, columns]), start, 1e-4 * abs(self.scales[3])
        )

    def regridded(self, origin: tuple[int, int], factor: float) -> Self:
        offsets = ((self.offsets[axis] - origin[axis]) * factor for axis in (0, 1))
        scales = (scale * factor for scale in self.scales[:2])
        return replace(self, offsets=(*offsets, *self.offsets[2:]), scales=(*scales, *self.scales[2:]))

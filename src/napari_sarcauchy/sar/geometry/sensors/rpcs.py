"""Rational polynomial coefficients: a sensor's geometry as two ratios of cubics, in the order of NITF's RPC00B."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial import polynomial

from ....core.arrays import Array
from ..frames import inverted, wrapped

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

    def pixel_at(self, longitude: Array, latitude: Array, height: Array | float) -> Array:
        """Return [(row, column), point]."""
        east, north, up = self.offsets[2:]
        ground = np.array([wrapped(longitude - east), latitude - north, np.zeros_like(latitude) + height - up]).T
        powers = polynomial.polyvander(ground / self.scales[2:], 3)
        values = np.array(self.polynomials) @ powers[:, np.arange(3), _POWERS].prod(2).T
        return values[::2] / values[1::2] * np.array(self.scales[:2])[:, None] + np.array(self.offsets[:2])[:, None]

    def locate(self, rows: Array, columns: Array, height: Array | float) -> Array:
        """Return [(longitude, latitude), point]."""
        start = np.multiply.outer(self.offsets[2:4], np.ones(len(rows)))
        return inverted(
            lambda at: self.pixel_at(at[0], at[1], height), np.array([rows, columns]), start, 1e-4 * abs(self.scales[3])
        )

    def regridded(self, origin: Sequence[float], factors: Sequence[float]) -> Self:
        offsets = ((self.offsets[axis] - origin[axis]) * factors[axis] for axis in (0, 1))
        scales = (self.scales[axis] * factors[axis] for axis in (0, 1))
        return replace(self, offsets=(*offsets, *self.offsets[2:]), scales=(*scales, *self.scales[2:]))


@dataclass(frozen=True)
class RpcModel:
    rpcs: Rpcs
    height: float
    """Of the ground."""

    @property
    def height_source(self) -> str:
        return f"one height of {self.height:.0f} m, from the file"

    def height_at(self, rows: Array, columns: Array) -> Array:
        return np.full(len(rows), self.height)

    def locate(self, rows: Array, columns: Array, heights: Array) -> Array:
        return self.rpcs.locate(rows, columns, heights)

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array) -> Array:
        return self.rpcs.pixel_at(longitude, latitude, heights)

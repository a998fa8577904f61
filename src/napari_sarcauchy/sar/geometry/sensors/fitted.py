"""A sensor model that is known only at sample points: one polynomial from row, column and height to the place."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev

from ....core.arrays import Array
from ..frames import as_tuples, cartesian, geodetic, inverted, local_axes

_DEGREES = 7, 7, 3  # at most. They follow a swath of 240 km to a few centimetres.
_WORST_MISFIT = 5.0  # metres
_OVERHANG = 1.2  # times the samples' half span: past this, the polynomial is carried on as a straight line


@dataclass(frozen=True)
class FittedModel:
    middle: tuple[float, ...]
    half_span: tuple[float, ...]
    """Both are of the samples' (row, column, height)."""
    terms: tuple[tuple[tuple[tuple[float, ...], ...], ...], ...]
    """Chebyshev's, for those three, of Earth-centred (x, y, z) on the last axis."""
    height: float
    """Of the ground."""

    @classmethod
    def of(cls, axes: tuple[Array, Array, Array], places: Array, height: float) -> Self | None:
        """``places`` is [row, column, height, (x, y, z)] on those ``axes``. None means that no polynomial fits."""
        middle, half_span = np.array([((axis.max() + axis.min()) / 2, np.ptp(axis) / 2 or 1) for axis in axes]).T
        degrees = [min(len(axis) - 1, most) for axis, most in zip(axes, _DEGREES, strict=True)]
        is_known = np.isfinite(places).all(-1)
        samples = (np.stack(np.meshgrid(*axes, indexing="ij"), -1)[is_known] - middle) / half_span
        design = chebyshev.chebvander3d(samples[:, 0], samples[:, 1], samples[:, 2], degrees)
        terms, _, rank, _ = np.linalg.lstsq(design, places[is_known])
        if (
            min(degrees[:2]) < 1
            or rank < design.shape[1]
            or np.abs(design @ terms - places[is_known]).max() > _WORST_MISFIT
        ):
            return None
        return cls(
            as_tuples(middle), as_tuples(half_span), as_tuples(terms.round(5).reshape(*np.add(degrees, 1), 3)), height
        )

    @property
    def height_source(self) -> str:
        return f"one height of {self.height:.0f} m"

    def height_at(self, rows: Array, columns: Array) -> Array:
        return np.full(len(rows), self.height)

    def locate(self, rows: Array, columns: Array, heights: Array) -> Array:
        return geodetic(self._place(rows, columns, heights))[:2]

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array) -> Array:
        level = local_axes(*geodetic(self._place(*np.array(self.middle)[:, None])[:, 0])[:2])[:2]
        wanted, start = (
            cartesian(longitude, latitude, heights),
            np.multiply.outer(self.middle[:2], np.ones(len(heights))),
        )
        found = inverted(lambda at: level @ self._place(at[0], at[1], heights), level @ wanted, start, 0.5)
        # The far side of the Earth lies under the same point of that plane.
        return np.where(np.linalg.norm(self._place(found[0], found[1], heights) - wanted, axis=0) < 1e5, found, np.nan)

    def _place(self, rows: Array, columns: Array, heights: Array) -> Array:
        scaled = (np.column_stack([rows, columns, heights]) - self.middle) / self.half_span
        within = np.clip(scaled, -_OVERHANG, _OVERHANG)
        down, across, upward = map(chebyshev.chebvander, within.T, np.subtract(self._terms.shape[:3], 1))
        by_row = (down @ self._terms.reshape(len(self._terms), -1)).reshape(len(rows), *self._terms.shape[1:])
        places = np.einsum("nchx,nc,nh->nx", by_row, across, upward, optimize=False)
        slopes = self._terms[1, 0, 0], self._terms[0, 1, 0], self._terms[0, 0, 1:2].sum(0)
        return (places + (scaled - within) @ slopes).T

    @cached_property
    def _terms(self) -> Array:
        return np.array(self.terms)

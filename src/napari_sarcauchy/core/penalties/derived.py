"""A whole penalty, derived from a user's one function φ(t, γ) of a magnitude, or from an object's value and prox."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ..arrays import Array, as_inexact
from ..foreign import result_of
from .tables import Shrinkage, looked_up, places

_MAGNITUDES = np.append(0, places(-17, 30))  # in units of γ; below the first, rounding would swamp φ's differences
_ENERGIES = places(-30, 58)  # the squares of such magnitudes
_MATCHED_AT = 3.0  # times γ, where a penalty is made as high as Cauchy's. That is also where L1 is.
_CAUCHY_STIFFNESS = 2.0  # at zero, for a weight and a γ of 1
_CURVED_FROM = 0.05  # times γ. Nearer to zero, a cusp such as √t has no least curvature.
_CURVE_STRIDE = 8  # places between the samples of the curvature, so that a kink gives a finite one


@dataclass(frozen=True, eq=False)
class OwnFamily:
    """A user's penalty, at any weight and γ. An object has no γ of its own, so it is shown x / γ."""

    name: str
    source: Any
    has_gamma: ClassVar[bool] = True
    pools_edges: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if isinstance(self.source, type) or not (self.is_object or callable(self.source)):
            raise ValueError(
                f"{self.who} must be a function of (t, gamma), or an object with value and prox, not {self.source!r}."
            )
        if not self.is_object:
            _heights(self, 1.0)

    def __call__(self, weight: float, gamma: float = 1.0) -> "OwnPenalty":
        return OwnPenalty(self, weight, gamma)

    @property
    def is_object(self) -> bool:
        return hasattr(self.source, "value") and hasattr(self.source, "prox")

    @property
    def who(self) -> str:
        return f"The penalty {self.name!r}"

    def like_cauchy(self, weight: float, gamma: float) -> "OwnPenalty":
        low, high = self.at(np.array([0, _MATCHED_AT * gamma]), gamma)
        return self(weight * math.log1p(_MATCHED_AT**2) / (high - low) if high > low else weight, gamma)

    def at(self, magnitudes: Array, gamma: float) -> Array:
        """Return φ of each magnitude."""
        if self.is_object:
            return np.array([self.total(each, gamma) for each in magnitudes.reshape(-1, 1, 1)])
        heights = result_of(self.who, self.source, magnitudes, gamma, shape=magnitudes.shape)
        if np.iscomplexobj(heights):
            raise ValueError(f"{self.who} returned complex numbers. A penalty is real.")
        return heights

    def total(self, x: Array, gamma: float) -> float:
        if self.is_object:
            return float(result_of(f"{self.who}'s value", self.source.value, x / gamma, shape=None).real.sum())
        return float(self.at(np.abs(x), gamma).sum(dtype=np.float64))


@dataclass(frozen=True, eq=False)
class OwnPenalty:
    """weight · Σ φ(|x|, γ)."""

    family: OwnFamily
    weight: float
    gamma: float
    has_gamma: ClassVar[bool] = True
    pools_edges: ClassVar[bool] = True

    @cached_property
    def concavity(self) -> float:
        kept = np.flatnonzero(_MAGNITUDES > _CURVED_FROM)[::_CURVE_STRIDE]
        at, heights = _MAGNITUDES[kept], _heights(self.family, self.gamma)[kept]
        curvatures = 2 * np.diff(np.diff(heights) / np.diff(at)) / (at[2:] - at[:-2])
        return self.weight * max(-float(curvatures.min()), 0) / self.gamma**2

    def value(self, x: Array) -> float:
        return self.weight * self.family.total(x, self.gamma)

    def prox(self, x: Array, step: float) -> Array:
        x, family, share = as_inexact(x), self.family, step * self.weight / self.gamma**2
        if not family.is_object:
            return _shrinkage(family, self.gamma, share).of(x, self.gamma)
        shrunk = result_of(f"{family.who}'s prox", family.source.prox, x / self.gamma, share, shape=x.shape)
        return np.ascontiguousarray(self.gamma * shrunk, x.dtype)

    def smoothed(self, energy: Array) -> Array:
        return looked_up(energy, self.gamma**-2, _ENERGIES, self._smooth[0])

    def stiffness(self, energy: Array) -> Array:
        return looked_up(energy, self.gamma**-2, _ENERGIES, self._smooth[1])

    @cached_property
    def _smooth(self) -> tuple[Array, Array]:
        heights, stiffnesses = _rounded(self.family, self.gamma)
        return self.weight * heights, self.weight / self.gamma**2 * stiffnesses


@lru_cache(maxsize=32)
def _heights(family: OwnFamily, gamma: float) -> Array:
    heights = family.at(gamma * _MAGNITUDES, gamma).astype(float)
    rounding = 1e-9 * np.abs(heights[1:]) + 1e-12 * np.abs(heights[0])
    if (falls := np.diff(heights) < -rounding).any():
        place = gamma * _MAGNITUDES[falls.argmax()]
        raise ValueError(f"{family.who} falls as the magnitude grows past {place:.3g}. A penalty must never fall.")
    return np.maximum.accumulate(heights - heights[0])


@lru_cache(maxsize=32)
def _shrinkage(family: OwnFamily, gamma: float, share: float) -> Shrinkage:
    return Shrinkage(_MAGNITUDES, share * _heights(family, gamma))


@lru_cache(maxsize=32)
def _rounded(family: OwnFamily, gamma: float) -> tuple[Array, Array]:
    """Return φ and φ'(t) / t at ``_ENERGIES``. Near zero it is made no stiffer than Cauchy's, which rounds a corner."""
    heights, middles = _heights(family, gamma), (_MAGNITUDES[1:] + _MAGNITUDES[:-1]) / 2
    most = _CAUCHY_STIFFNESS * np.interp(_MATCHED_AT, _MAGNITUDES, heights) / math.log1p(_MATCHED_AT**2)
    stiffnesses = np.minimum(
        np.interp(np.sqrt(_ENERGIES), middles, np.diff(heights) / np.diff(_MAGNITUDES) / middles), most
    )
    if not 0 < stiffnesses.max() <= 1.05 * stiffnesses[0]:
        raise ValueError(
            f"{family.who} cannot be set on an image's edges, since it is flat near zero or grows faster than t². "
            "Use the published method, or solve."
        )
    rises = (stiffnesses[1:] + stiffnesses[:-1]) / 4 * np.diff(_ENERGIES)
    return np.append(0, np.cumsum(rises)), stiffnesses

"""The L1 penalty."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ..arrays import Array


def soft_threshold(x: Array, threshold: float) -> Array:
    """Shorten each value by ``threshold``, keeping its sign or phase."""
    magnitude = np.abs(x)
    return x * (np.maximum(magnitude - threshold, 0) / np.maximum(magnitude, np.finfo(x.dtype).tiny))


@dataclass(frozen=True)
class L1:
    """weight · Σ|x|. Where it must be smooth, it is quadratic below ``rounding`` (Huber's function)."""

    weight: float
    rounding: float = 1e-3
    has_gamma: ClassVar[bool] = False
    pools_edges: ClassVar[bool] = True

    @classmethod
    def like_cauchy(cls, weight: float, gamma: float) -> Self:
        # The same curvature at zero, and the mean of Cauchy's slope up to about 3γ.
        return cls(0.75 * weight / gamma, rounding=0.375 * gamma)

    @property
    def concavity(self) -> float:
        return 0.0

    def value(self, x: Array) -> float:
        return self.weight * float(np.abs(x).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        return soft_threshold(x, step * self.weight)

    def smoothed(self, energy: Array) -> Array:
        magnitude = np.sqrt(energy)
        rounded = np.minimum(magnitude, self.rounding)
        return self.weight * (magnitude - rounded + rounded**2 / (2 * self.rounding))

    def stiffness(self, energy: Array) -> Array:
        return self.weight / np.maximum(np.sqrt(energy), self.rounding)

"""The minimax-concave penalty of Selesnick, "Sparse Regularization via Convex Analysis"."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ..arrays import Array
from .l1 import soft_threshold


@dataclass(frozen=True)
class GMC:
    """Σ (weight·|x| − concavity·|x|²/2) up to |x| = weight / concavity, and constant beyond.

    That is the generalised penalty when the data are observed directly. Under any other operator it depends
    on the operator and has no prox; ``solvers.gmc_saddle`` then minimises it.
    """

    weight: float
    concavity: float = 0.8
    rounding: float = 1e-3
    has_gamma: ClassVar[bool] = False
    pools_edges: ClassVar[bool] = True

    @classmethod
    def like_cauchy(cls, weight: float, gamma: float) -> Self:
        # The same curvature at zero and steepest slope; flat from 8γ, where Cauchy has a quarter of that.
        return cls(weight / gamma, concavity=weight / (8 * gamma**2), rounding=gamma / 2)

    @property
    def _plateau(self) -> float:
        return self.weight / self.concavity if self.concavity else np.inf

    def value(self, x: Array) -> float:
        return float(self._of_magnitude(np.abs(x)).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        """Apply the firm threshold, which becomes a hard one when step · concavity reaches 1."""
        if step * self.concavity >= 1:
            return np.where(np.abs(x) > (step * self.weight * self._plateau) ** 0.5, x, 0)
        firm = soft_threshold(x, step * self.weight) / (1 - step * self.concavity)
        return np.where(np.abs(x) > self._plateau, x, firm)

    def smoothed(self, energy: Array) -> Array:
        outside = self._of_magnitude(np.maximum(np.sqrt(energy), self.rounding))
        inside = self.stiffness(energy) * np.minimum(energy - self.rounding**2, 0) / 2
        return outside + inside

    def stiffness(self, energy: Array) -> Array:
        return np.maximum(self.weight / np.maximum(np.sqrt(energy), self.rounding) - self.concavity, 0)

    def _of_magnitude(self, magnitude: Array) -> Array:
        capped = np.minimum(magnitude, self._plateau)
        return capped * (self.weight - self.concavity * capped / 2)

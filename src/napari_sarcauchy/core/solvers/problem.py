"""A cost to minimise: one term with a gradient, plus one with a prox."""

from dataclasses import dataclass
from typing import Protocol

from ..arrays import Array, inner
from ..operators import Operator
from ..penalties import Proximable


class Smooth(Protocol):
    """A term of a cost that solvers reach through its gradient."""

    def value(self, x: Array) -> float: ...

    def gradient(self, x: Array) -> Array: ...

    @property
    def lipschitz(self) -> float:
        """An upper bound on the curvature."""


@dataclass(frozen=True)
class Problem:
    smooth: Smooth
    proximable: Proximable

    @property
    def safe_step(self) -> float:
        """The longest step with which every solver here is stable."""
        return 1 / self.smooth.lipschitz

    def cost(self, x: Array) -> float:
        return self.smooth.value(x) + self.proximable.value(x)


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """‖operator·x − observed‖² / 2."""

    operator: Operator
    observed: Array

    @property
    def lipschitz(self) -> float:
        return self.operator.norm**2

    def value(self, x: Array) -> float:
        residual = self.operator.forward(x) - self.observed
        return inner(residual, residual) / 2

    def gradient(self, x: Array) -> Array:
        return self.operator.adjoint(self.operator.forward(x) - self.observed)


@dataclass(frozen=True)
class Sum:
    """Two smooth terms as one."""

    first: Smooth
    second: Smooth

    @property
    def lipschitz(self) -> float:
        return self.first.lipschitz + self.second.lipschitz

    def value(self, x: Array) -> float:
        return self.first.value(x) + self.second.value(x)

    def gradient(self, x: Array) -> Array:
        return self.first.gradient(x) + self.second.gradient(x)

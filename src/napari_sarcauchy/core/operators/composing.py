"""Operators made of others."""

import math
from dataclasses import dataclass

from ..arrays import Array
from .base import Operator


@dataclass(frozen=True, eq=False)
class Adjoint:
    """An operator with its two maps exchanged, such as the synthesis from a wavelet analysis."""

    operator: Operator

    @property
    def norm(self) -> float:
        return self.operator.norm

    def forward(self, x: Array) -> Array:
        return self.operator.adjoint(x)

    def adjoint(self, y: Array) -> Array:
        return self.operator.forward(y)


class Product:
    """Operators in the order of their matrices' product, so that the last is applied first."""

    def __init__(self, *factors: Operator) -> None:
        self.factors = factors

    @property
    def norm(self) -> float:
        return math.prod(each.norm for each in self.factors)

    def forward(self, x: Array) -> Array:
        for each in reversed(self.factors):
            x = each.forward(x)
        return x

    def adjoint(self, y: Array) -> Array:
        for each in self.factors:
            y = each.adjoint(y)
        return y

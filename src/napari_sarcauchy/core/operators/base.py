"""What an operator is."""

from typing import Protocol

from ..arrays import Array


class Operator(Protocol):
    def forward(self, x: Array) -> Array: ...

    def adjoint(self, y: Array) -> Array: ...

    @property
    def norm(self) -> float:
        """An upper bound on the largest singular value."""


class Identity:
    norm = 1.0

    def forward(self, x: Array) -> Array:
        return x

    def adjoint(self, y: Array) -> Array:
        return y

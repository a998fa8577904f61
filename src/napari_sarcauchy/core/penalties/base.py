"""What a penalty is, and two small terms that are built the same way."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array


class Proximable(Protocol):
    """A term of a cost that solvers reach through its proximal map."""

    def value(self, x: Array) -> float: ...

    def prox(self, x: Array, step: float) -> Array:
        """Return argmin over u of |u − x|² / (2 step) + value(u), as a new array."""


class Penalty(Proximable, Protocol):
    """It takes real and complex arrays."""

    @property
    def pools_edges(self) -> bool:
        """Whether, set on an image's edges, it sees their energy averaged over 3×3 pixels."""

    @property
    def concavity(self) -> float:
        """Minus the most negative curvature. The prox is a convex problem while step · concavity ≤ 1."""

    def smoothed(self, energy: Array) -> Array:
        """Return the penalty φ(t) of each magnitude t = √energy, with any corner at zero rounded off."""

    def stiffness(self, energy: Array) -> Array:
        """Return φ'(t) / t for the smoothed penalty. It is largest at zero."""


class Family(Protocol):
    """What users choose by name: a penalty at any weight. The class of a built-in penalty is its family."""

    @property
    def has_gamma(self) -> bool:
        """Whether its shape has a scale γ. If not, the published methods give it a threshold as its weight."""

    def __call__(self, weight: float) -> Penalty: ...

    def like_cauchy(self, weight: float, gamma: float) -> Penalty:
        """Return the member that acts most like weight · ln(γ² + |x|²)."""


def convexity_note(penalty: Penalty, step: float) -> str | None:
    """Say so if this step makes the penalty's prox a non-convex problem."""
    if step * penalty.concavity <= 1 + 1e-9:
        return None
    return (
        f"A step of {step:.3g} makes the proximal problem non-convex (for Cauchy, γ < √(weight · step) / 2), "
        f"so the iteration may jump or not settle. Raise γ, or use a step of {1 / penalty.concavity:.3g} "
        "or less."
    )


class NonNegative:
    """The constraint x ≥ 0."""

    def value(self, x: Array) -> float:
        return 0.0 if x.min() >= 0 else np.inf

    def prox(self, x: Array, step: float) -> Array:
        return np.maximum(x, 0)


@dataclass(frozen=True)
class Blockwise:
    """A term applied apart to each of several blocks that are stored end to end in one vector."""

    term: Proximable
    shapes: tuple[tuple[int, ...], ...]

    def value(self, x: Array) -> float:
        return sum(self.term.value(block) for block in self._blocks(x))

    def prox(self, x: Array, step: float) -> Array:
        return np.concatenate([self.term.prox(block, step).ravel() for block in self._blocks(x)])

    def _blocks(self, x: Array) -> list[Array]:
        ends = np.cumsum([np.prod(shape) for shape in self.shapes])
        return [part.reshape(shape) for part, shape in zip(np.split(x, ends[:-1]), self.shapes, strict=True)]

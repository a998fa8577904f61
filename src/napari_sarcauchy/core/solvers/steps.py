"""The record that solvers yield, and the rule that stops them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array, as_reals
from ..kernels import in_bands, kernel

_RUNAWAY = 1e3  # a move this many times the first one is no longer convergence


class DivergenceError(ValueError):
    """The iteration grew without bound."""


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration. Its arrays are never written to again, so it may cross threads.

    The measures are worked out when first read: a script pays only for those that it uses.
    """

    iteration: int
    estimate: Array = field(repr=False)
    previous: Array = field(repr=False)
    objective: Callable[[Array], float] = field(repr=False)

    @cached_property
    def cost(self) -> float:
        return self.objective(self.estimate)

    @property
    def known_cost(self) -> float | None:
        """The cost if it has been worked out, and else None."""
        return vars(self).get("cost")

    @property
    def move(self) -> float:
        """The Euclidean distance from the previous estimate."""
        return self._lengths[0]

    @property
    def change(self) -> float:
        """The move, relative to the length of the longer of the two estimates."""
        return self.move / self._lengths[1] if self.move else 0.0

    @cached_property
    def peak_change(self) -> float:
        """max|Δx| / max|x|, the measure of Karakuş and Achim."""
        largest = float(np.abs(self.estimate - self.previous).max())
        return largest / (float(np.abs(self.previous).max()) or largest) if largest else 0.0

    @cached_property
    def _lengths(self) -> tuple[float, float]:
        move, new, old = np.sum(in_bands(_squares, as_reals(self.estimate), as_reals(self.previous)), axis=0)
        return math.sqrt(move), math.sqrt(max(new, old))


def until_settled(
    steps: Iterator[Step], iterations: int, tolerance: float = 0.0, *, by_peak: bool = False
) -> Iterator[Step]:
    """Pass steps on until the change falls below ``tolerance``, for at most ``iterations``.

    Raises ``DivergenceError`` in place of the first step that runs away.
    """
    first_move = 0.0
    for step in steps:
        first_move = first_move or step.move
        # The second test spares a run that starts at its solution, where the moves are rounding error.
        if not math.isfinite(step.move) or (step.move > _RUNAWAY * first_move and step.change > 1e-2):
            raise DivergenceError(
                f"The solver diverged at iteration {step.iteration}. Use a shorter step, or leave it on auto."
            )
        yield step
        if step.iteration >= iterations or (step.peak_change if by_peak else step.change) < tolerance:
            return


@kernel
def _squares(new: Array, old: Array, start: int, stop: int) -> tuple[float, float, float]:
    new, old = new[start:stop], old[start:stop]
    move = new_length = old_length = 0.0
    for i in range(len(new)):
        a, b = np.float64(new[i]), np.float64(old[i])
        move += (a - b) ** 2
        new_length += a * a
        old_length += b * b
    return move, new_length, old_length

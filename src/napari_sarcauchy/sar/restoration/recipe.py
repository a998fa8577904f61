"""The values that a published method works with, and the stopping rule of Karakuş and Achim."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from ...core.penalties import Cauchy, Penalty
from ...core.progress import Progress, Work
from ...core.solvers import Step, until_settled

MOST_ITERATIONS = 200
TOLERANCE = 1e-3  # of the largest change, over the largest value


@dataclass(frozen=True, eq=False)
class Recipe:
    penalty: Penalty
    weight: float
    """Before the strength multiplied it."""
    step: float
    iterations: int
    tolerance: float
    """The change at which the solver stops before its iterations are done. With 0 it never does."""

    @property
    def chosen(self) -> dict[str, object]:
        gamma = {"gamma": self.penalty.gamma} if isinstance(self.penalty, Cauchy) else {}
        return {**gamma, "weight": self.weight, "step": self.step, "iterations": self.iterations}

    def stopping(self, steps: Iterator[Step]) -> Iterator[Step]:
        return until_settled(steps, self.iterations, self.tolerance, by_peak=True)

    def counted_on(self, steps: Iterator[Step]) -> Work[Self]:
        """Return the recipe with as many iterations as the rule gives the ``steps`` on a sample of the image.

        The rule looks at all the pixels at once, so it would stop each part of a large image at another step.
        """
        for step in self.stopping(steps):  # noqa: B007
            yield Progress("Counting iterations", 0)
        return replace(self, iterations=step.iteration, tolerance=0)

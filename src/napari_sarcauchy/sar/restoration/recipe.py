"""The values that a published method works with, and the stopping rule of Karakuş and Achim."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from ...core.arrays import Array
from ...core.penalties import Penalty
from ...core.progress import Progress, Work, solving, why_stopped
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
    stopped_because: str | None = None
    """If the rule ended the iterations early."""

    @property
    def chosen(self) -> dict[str, object]:
        gamma = {"gamma": self.penalty.gamma} if hasattr(self.penalty, "gamma") else {}
        return {**gamma, "weight": self.weight, "step": self.step, "iterations": self.iterations}

    def counted_on(self, steps: Iterator[Step], tolerance: float) -> Work[Self]:
        """Return the recipe with as many iterations as the rule gives the ``steps`` on a sample of the image.

        The rule looks at all the pixels at once, so it would stop each tile at another step. Counting beforehand also
        lets the provenance say how many were taken.
        """
        for step in until_settled(steps, self.iterations, tolerance, by_peak=True):  # noqa: B007
            yield Progress("Counting iterations", 0)
        return replace(self, iterations=step.iteration, stopped_because=why_stopped(step.iteration, self.iterations))

    def solving(self, steps: Iterator[Step]) -> Work[Array]:
        estimate = yield from solving(until_settled(steps, self.iterations), self.iterations)
        yield Progress("Solving", 1, stopped_because=self.stopped_because)
        return estimate

"""One cost for the whole series: the Gamma likelihood, with the penalty over space and over time.

Each date is the mean of the logarithms plus its own departure. The edges of each are penalised, and so is the jump from
each date to the next, which is mostly small and now and then very large.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...core.arrays import Array
from ...core.penalties import PENALTIES, Penalty
from ...core.penalties.edges import EdgePenalty
from ...core.progress import Work, part, solving
from ...core.solvers import accelerated
from ...core.solvers.problem import Problem
from ..despeckling import default_gamma, default_weight
from ..image.speckle import GammaLikelihood, Speckle
from .settings import SeriesSettings

ITERATIONS = 40
_OF_MEAN = 0.5  # the weight of the mean's edges, over that of one image's
_OF_DEPARTURES = 0.7  # likewise, of each date's departure from it
_OF_JUMPS = 0.11  # likewise, of the jumps from date to date
_JUMP = 2.0  # times γ


@dataclass(frozen=True)
class SpaceTime:
    """A smooth term of a cost, for planes that are stacked one below the other in a 2-D array."""

    count: int
    of_mean: EdgePenalty
    of_departures: EdgePenalty
    of_jumps: Penalty

    @property
    def lipschitz(self) -> float:
        jumps = 4 * float(self.of_jumps.stiffness(np.zeros(1))[0])
        return max(self.of_mean.lipschitz / self.count, self.of_departures.lipschitz) + jumps

    def value(self, x: Array) -> float:
        mean = (planes := self._planes(x)).mean(0)
        jumps = float(self.of_jumps.smoothed(np.diff(planes, axis=0) ** 2).sum(dtype=float))
        return self.of_mean.value(mean) + sum(map(self.of_departures.value, planes - mean)) + jumps

    def gradient(self, x: Array) -> Array:
        mean = (planes := self._planes(x)).mean(0)
        pull = np.array([self.of_departures.gradient(each - mean) for each in planes])
        pull += self.of_mean.gradient(mean) / self.count - pull.mean(0)
        jumps = np.diff(planes, axis=0)
        jumps *= self.of_jumps.stiffness(jumps**2)
        pull[1:] += jumps
        pull[:-1] -= jumps
        return pull.reshape(x.shape)

    def _planes(self, x: Array) -> Array:
        return x.reshape(self.count, -1, x.shape[1])


def solving_jointly(intensities: Array, start: Array, speckle: Speckle, settings: SeriesSettings) -> Work[Array]:
    """Both are [plane, row, column] with no holes, and ``start`` is a logarithm. Its pictures are intensities."""
    gamma, weight, count = (
        settings.gamma or default_gamma(speckle),
        settings.strength * default_weight(speckle),
        len(start),
    )
    like = PENALTIES[settings.penalty].like_cauchy
    penalty = SpaceTime(
        count,
        EdgePenalty(like(_OF_MEAN * weight * count**0.5, gamma)),
        EdgePenalty(like(_OF_DEPARTURES * weight, gamma)),
        like(_OF_JUMPS * weight, _JUMP * gamma),
    )
    problem = Problem(penalty, GammaLikelihood(intensities.reshape(-1, start.shape[2])))
    # A restart depends on all the pixels, so tiles would each take theirs at another step.
    solver = accelerated(problem, start.reshape(-1, start.shape[2]), problem.safe_step, restarts=False)
    steps = islice(solver, ITERATIONS)

    def picture(logarithm: Array) -> Array:
        return np.exp(logarithm).reshape(start.shape)

    return picture((yield from part(solving(steps, ITERATIONS), (0, 1), picture)))

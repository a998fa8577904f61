"""A MYULA chain that reports its progress."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice

from .arrays import Array
from .progress import Progress, Work
from .solvers import Sample, myula
from .solvers.problem import Problem


@dataclass(frozen=True)
class Sampler:
    samples: int
    """The length of the chain. A quarter is burn-in."""
    seed: int

    def drawing(
        self, problem: Problem, start: Array, temperature: float, step: float, picture: Callable[[Array], object]
    ) -> Work[Sample]:
        """Return the last sample, which holds the running mean and variance."""
        draws = myula(
            problem,
            start,
            burn_in=self.samples // 4,
            step=step,
            smoothing=step,
            temperature=temperature,
            seed=self.seed,
        )
        for sample in islice(draws, self.samples):
            yield Progress("Sampling", sample.iteration / self.samples, picture=partial(picture, sample.estimate))
        return sample

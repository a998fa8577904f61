"""The Moreau-Yosida unadjusted Langevin sampler."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ..arrays import Array, as_reals, energy
from .problem import Problem
from .steps import Step


@dataclass(frozen=True, eq=False)
class Sample(Step):
    """A step of a sampler. After the burn-in, ``estimate`` is the running mean; before, it is the draw."""

    draw: Array = field(repr=False)
    variance: Array = field(repr=False)

    @property
    def deviation(self) -> Array:
        """The running standard deviation of each element."""
        return np.sqrt(self.variance)


def myula(
    problem: Problem,
    start: Array,
    *,
    burn_in: int,
    step: float | None = None,
    smoothing: float | None = None,
    temperature: float = 1.0,
    seed: int = 0,
) -> Iterator[Sample]:
    """Sample the density ∝ exp(−cost / temperature), with the proximable term replaced by its Moreau envelope.

    ``step`` (δ) and ``smoothing`` (ω) default to 1/25 and 1/4 of the safe step, the values of Karakuş and
    co-workers. Draws never settle, so give the run a fixed length. A longer step mixes faster and widens
    the spread: a Gaussian of variance s² comes out as s² / (1 − δ / 2s²).
    """
    step = step or problem.safe_step / 25
    smoothing = smoothing or problem.safe_step / 4
    random = np.random.default_rng(seed)
    draw = mean = start
    variance = np.zeros_like(start.real)
    noise = np.empty(start.shape, start.dtype)
    for iteration in count(1):
        random.standard_normal(dtype=variance.dtype, out=as_reals(noise))
        drift = problem.smooth.gradient(draw) + (draw - problem.proximable.prox(draw, smoothing)) / smoothing
        draw = draw - step * drift + math.sqrt(2 * step * temperature) * noise
        share = 1 / max(iteration - burn_in, 1)
        previous, mean = mean, mean + share * (draw - mean)
        variance = (1 - share) * (variance + share * energy(draw - previous))
        yield Sample(iteration, mean, previous, problem.cost, draw, variance)

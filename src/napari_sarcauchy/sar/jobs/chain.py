"""A MYULA chain, run as a job."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...core.arrays import Array
from ...core.solvers import Sample, myula
from ...core.solvers.problem import Problem
from .progress import Job, Progress

Chain = Callable[..., Job[Sample]]


def running_chain(
    problem: Problem, start: Array, temperature: float, step: float, picture: Any, samples: int, seed: int
) -> Job[Sample]:
    draws = myula(problem, start, burn_in=samples // 4, step=step, smoothing=step, temperature=temperature, seed=seed)
    for _, sample in zip(range(samples), draws, strict=False):
        yield Progress("Sampling", sample.iteration / samples, picture=partial(picture, sample.estimate))
    return sample

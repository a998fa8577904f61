"""Sampling the posterior of a despeckled image."""

import numpy as np

from ...core.arrays import Array
from ...core.penalties import PENALTIES
from ...core.penalties.edges import EdgePenalty
from ...core.progress import Progress, Work
from ...core.sampling import Sampler
from ...core.solvers import until_settled
from ...core.solvers.problem import Problem
from ..image.speckle import GammaLikelihood
from ..restoration import Plane, Recipe
from . import variational
from .published import sampling_published
from .regridding import Grain
from .settings import DespeckleSettings

_POWER = 1.5  # of (1 + |·|²/γ²) in the prior's denominator
_GAMMA = 1.2  # a step in log intensity, at one look


def sampling_despeckled(
    plane: Plane, grain: Grain, settings: DespeckleSettings, sampler: Sampler, recipe: Recipe | None
) -> Work[tuple[Array, Array]]:
    """Return the mean intensity, and its relative standard deviation. A ``recipe`` is the published method's."""
    speckle = grain.speckle
    intensity, temperature = grain.zeros.lifted(plane.values, speckle.looks), speckle.grain / speckle.looks
    if recipe:
        return (yield from sampling_published(intensity, speckle.looks, settings, recipe, sampler))
    gamma = settings.gamma or _GAMMA * speckle.looks**-0.3
    weight = settings.weight or _POWER * temperature
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength, gamma)
    for step in until_settled(variational.solve(intensity, speckle, penalty), variational.ITERATIONS):
        yield Progress("Starting", 0, step, chosen={"gamma": gamma, "weight": weight})
    problem = Problem(EdgePenalty(penalty), GammaLikelihood(intensity))
    last = yield from sampler.drawing(problem, step.estimate, temperature, 0.5 / (problem.smooth.lipschitz + 8), np.exp)
    # The chain is in log intensity, where the posterior is near normal.
    return np.exp(last.estimate + last.variance / 2), np.sqrt(np.expm1(last.variance))

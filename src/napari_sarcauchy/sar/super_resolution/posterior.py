"""Sampling the posterior of a super-resolved image."""

import numpy as np

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import PENALTIES, NonNegative
from ...core.penalties.edges import EdgePenalty
from ...core.progress import Progress, Work, part
from ...core.sampling import Sampler
from ...core.solvers import Sample
from ...core.solvers.problem import LeastSquares, Problem, Sum
from ..restoration import Plane
from .adaptive import prepared
from .degradation import Degradation
from .interpolation import cubic
from .published import Deconvolution
from .settings import SuperResolveSettings

_POWER = 1.0  # of (1 + |·|²/γ²) in the prior's denominator
_GAMMA = 10.0  # a step in intensity, in standard deviations of the noise


def sampling_resolved(
    plane: Plane, model: Degradation, settings: SuperResolveSettings, sampler: Sampler
) -> Work[tuple[Array, Array]]:
    """Return the mean intensity, and its relative standard deviation."""
    coarse, blur, start, _ = yield from part(prepared(plane, settings, model), (0, 0), None)
    noise, gamma, weight = model.noise, settings.gamma or _GAMMA, settings.weight or _POWER
    yield Progress("Starting", 0, chosen={"gamma": gamma, "weight": weight})
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    problem = Problem(Sum(LeastSquares(blur, coarse), EdgePenalty(penalty)), NonNegative())
    last = yield from sampler.drawing(problem, np.maximum(start, 0), noise**2, problem.safe_step / 2, np.copy)
    return _with_spread(last)


def sampling_deconvolved(
    plane: Plane, model: Deconvolution, noise: float, settings: SuperResolveSettings, sampler: Sampler
) -> Work[tuple[Array, Array]]:
    """Do the same for the published model, with the ``noise`` as the standard deviation of its data."""
    coarse = plane.values / model.peak
    start = cubic(coarse, settings.factor)
    data = LeastSquares(BlurDecimate(start.shape, model.blur.psf, settings.factor), coarse)
    problem, temperature = Problem(data, model.recipe.penalty), (noise / model.peak) ** 2
    last = yield from sampler.drawing(problem, start, temperature, problem.safe_step / 2, lambda x: model.peak * x)
    mean, spread = _with_spread(last)
    return model.peak * mean, spread


def _with_spread(last: Sample) -> tuple[Array, Array]:
    mean = np.maximum(last.estimate, 1e-3 * last.deviation + 1e-12)
    return mean, last.deviation / mean

"""Sampling the posterior of a formed image."""

import math
from dataclasses import replace

from ...core.arrays import Array
from ...core.penalties import PENALTIES
from ...core.progress import Work, part
from ...core.sampling import Sampler
from ...core.solvers.problem import Problem
from ..image.provenance import provenance
from ..image.scene import Scene
from .forming import choosing_apertures, scene_on
from .history import PhaseHistory
from .settings import FormSettings
from .sparse import modelling, solved

_POWER = 2.0  # of (1 + |·|²/γ²) in the prior's denominator
_GAMMA = 1.2  # a complex pixel, in units of the clutter


def sampling_formed(history: PhaseHistory, settings: FormSettings, sampler: Sampler) -> Work[tuple[Scene, Array]]:
    """Return the mean image, and the standard deviation of each pixel."""
    if settings.penalty == "none" or settings.subapertures > 1:
        raise ValueError("Uncertainty needs a penalty, and one aperture. Choose Cauchy, and 1 sub-aperture.")
    (history,), grid, _ = yield from choosing_apertures(history, settings)
    model = yield from part(modelling(history, grid), (0, 0), None)
    start = yield from part(solved(model, replace(settings, gamma=None, weight=None, iterations=None)), (0, 0), None)
    # What the best estimate leaves unexplained is taken for noise. This is its variance in I, and in Q.
    temperature = max(model.data.value(start) / model.data.observed.size, 1e-6)
    gamma, weight = settings.gamma or _GAMMA, settings.weight or _POWER * temperature
    problem = Problem(model.data, PENALTIES[settings.penalty].like_cauchy(weight * settings.strength, gamma))
    step = 0.5 / (model.data.lipschitz + weight * settings.strength / gamma**2)
    last = yield from sampler.drawing(
        problem, start, temperature, step, lambda x: scene_on(grid, model.image(x), history)
    )
    chosen = {"gamma": gamma, "weight": weight, "noise": math.sqrt(2 * temperature) * model.sample_unit}
    mean = scene_on(grid, model.image(last.estimate), history)
    return replace(mean, provenance=(provenance("form_image", settings, chosen),)), model.image(last.deviation)

"""Sampling the posterior of a formed image."""

import math
from dataclasses import replace

from ...core.arrays import Array
from ...core.penalties import PENALTIES
from ...core.progress import Work, noting, part
from ...core.sampling import Sampler
from ...core.solvers.problem import Problem
from ..image.provenance import provenance
from ..image.scene import Scene
from .forming import choosing_apertures, scene_on
from .history import PhaseHistory
from .model import modelling
from .published import penalty_for, solved_as_published
from .settings import FormSettings
from .sparse import solved

_POWER = 2.0  # of (1 + |·|²/γ²) in the prior's denominator
_GAMMA = 1.2  # a complex pixel, in units of the clutter


def sampling_formed(history: PhaseHistory, settings: FormSettings, sampler: Sampler) -> Work[tuple[Scene, Array]]:
    """Return the mean image, and the standard deviation of each pixel."""
    if settings.penalty == "none" or settings.subapertures > 1:
        raise ValueError("Uncertainty needs a penalty, and one aperture. Choose Cauchy, and 1 sub-aperture.")
    (history,), grid, _ = yield from choosing_apertures(history, settings)
    model = yield from part(modelling(history, grid, settings.method), (0, 0), None)
    is_published = settings.method == "published"
    best = (
        solved_as_published(model, settings)
        if is_published
        else solved(model, replace(settings, gamma=None, weight=None))
    )
    start = yield from part(best, (0, 0), None)
    # What the best estimate leaves unexplained is taken for noise. This is its variance in I, and in Q.
    temperature = max(model.data.value(start) / model.data.observed.size, 1e-6)
    if is_published:
        (penalty, chosen), step = penalty_for(model, settings), 0.25 / model.data.lipschitz
    else:
        gamma, weight = settings.gamma or _GAMMA, settings.weight or _POWER * temperature
        penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength, gamma)
        chosen = {"gamma": gamma, "weight": weight}
        step = 0.5 / (model.data.lipschitz + weight * settings.strength / gamma**2)

    def scene_of(estimate: Array) -> Scene:
        return scene_on(grid, model.image(estimate), history)

    last = yield from noting(sampler.drawing(Problem(model.data, penalty), start, temperature, step, scene_of), chosen)
    chosen["noise"] = math.sqrt(2 * temperature) * model.sample_unit
    mean = replace(scene_of(last.estimate), provenance=(provenance("form_image", settings, chosen),))
    return mean, model.image(last.deviation)

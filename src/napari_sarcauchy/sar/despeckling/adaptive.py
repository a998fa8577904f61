"""Adaptive despeckling: measure the speckle, solve for the log reflectivity, then refine it."""

import numpy as np

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from ...core.penalties import PENALTIES
from ...core.progress import Work, part, solving
from ...core.solvers import until_settled
from ...core.tiling import Window
from ..image.speckle import Speckle
from ..restoration import RestorationSettings, Tuning, refining
from . import variational
from .refinement import refine

_LEVELLING = 41  # pixels over which the mean is restored
_TARGET = 12  # times the solver's result; a brighter pixel would lift its whole window's mean
_BRIGHT = 6  # times the window's geometric mean


def tuning_for(speckle: Speckle, settings: RestorationSettings) -> Tuning:
    return Tuning(
        settings.gamma or variational.default_gamma(speckle),
        settings.weight or variational.default_weight(speckle),
        settings.iterations or round(variational.ITERATIONS * max(settings.strength, 1) ** 0.5),
    )


def despeckling_adaptively(intensity: Array, speckle: Speckle, settings: RestorationSettings) -> Work[Array]:
    gamma, weight, iterations = tuning_for(speckle, settings)
    # The refinement undoes what a weaker penalty would leave, so below 1 the strength blends in the input.
    more, less = max(settings.strength, 1), min(settings.strength, 1)
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * more, gamma)
    steps = until_settled(variational.solve(intensity, speckle, penalty), iterations)
    logarithm = yield from part(solving(steps, iterations), (0, 0.5 if settings.refine else 1), np.exp)
    result = np.exp(logarithm)
    if more > 1 or not settings.refine:
        result *= _levelling(intensity, result, logarithm)
    if settings.refine:

        def refined(window: Window) -> Array:
            return result[window] + (refine(intensity[window], logarithm[window], speckle) - result[window]) / more

        yield from part(refining(result, refined), (0.5, 1), np.asarray)
    return result if less == 1 else result + (1 - less) * (intensity - result)


def _levelling(intensity: Array, result: Array, logarithm: Array) -> Array:
    """Return the gain that restores the local mean, for a solver's result that will show through.

    That is a little dark where the speckle is strong, and more so at a ship that was smoothed. So pixels of the usual
    level leave the bright ones out of their mean, or the ship would lift a square of the sea around it.
    """
    seen = np.minimum(intensity, _TARGET * result)
    excess = np.exp(np.minimum(logarithm - box(logarithm, _LEVELLING), 10)) / _BRIGHT
    usual = 1 / (1 + excess**4)
    of_all, of_usual = (box(share * seen, _LEVELLING) / box(share * result, _LEVELLING) for share in (1, usual))
    return of_all + usual * (of_usual - of_all)

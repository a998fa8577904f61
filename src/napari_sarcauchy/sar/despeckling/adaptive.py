"""Adaptive despeckling: measure the speckle, solve for the log reflectivity, then refine it."""

import numpy as np
from scipy import ndimage, special

from ...core.arrays import Array
from ...core.penalties import PENALTIES
from ...core.solvers import until_settled
from ...core.tiling import Window
from ..estimation import estimate_speckle
from ..job import Job, Progress, part, solving
from ..restoration import Plane, RestorationSettings, refining
from ..speckle import Speckle
from . import variational
from .refinement import refine

_DARKEST = 1e-12  # of the typical intensity
_LEVELLING = 41  # pixels over which the mean is restored


def measured_speckle(plane: Plane, looks: float | None, correlation: float | None = None) -> Job[Speckle]:
    """Estimate whatever of the speckle the user did not give."""
    speckle = plane.estimate("speckle", lambda: estimate_speckle(plane.measured, looks))
    if looks is None and (nominal := plane.nominal_looks):
        # Metadata outlives filtering and resampling, so it counts only where the image bears it out. At one
        # look, zeros and texture blur the measurement most.
        agrees = speckle.looks < 3 if plane.is_from_complex else 0.8 < speckle.looks / nominal < 1.25
        speckle = Speckle(nominal, speckle.correlation) if agrees else speckle
    if correlation is not None:
        speckle = Speckle(speckle.looks, (correlation, correlation))
    yield Progress("Measuring speckle", 0, chosen={"looks": speckle.looks, "correlation": speckle.correlation})
    return speckle


def positive(plane: Plane, looks: float) -> Array:
    """Turn each value at or below zero into a low one that the speckle could have given there.

    Rounding and noise removal leave such values. Taken at its word, a zero would dig a hole in the result.
    """
    intensity, empty = plane.values, plane.values <= 0
    share, least = plane.estimate("zeros", lambda: (empty.mean(), np.min(intensity, where=~empty, initial=1)))
    if empty.any():
        low = float(special.gammaincinv(looks, max(0.6 * share, 0.02)) / looks)
        intensity = np.where(empty, low * np.maximum(variational.median_3x3(intensity), least), intensity)
    return np.maximum(intensity, _DARKEST) if intensity.min() < _DARKEST else intensity


def adaptive(intensity: Array, speckle: Speckle, settings: RestorationSettings) -> Job[Array]:
    gamma = settings.gamma or variational.default_gamma(speckle)
    weight = settings.weight or variational.default_weight(speckle)
    iterations = settings.iterations or round(variational.ITERATIONS * max(settings.strength, 1) ** 0.5)
    yield Progress("Preparing", 0, chosen={"gamma": gamma, "weight": weight, "iterations": iterations})

    # The refinement undoes what a weaker penalty would leave, so below 1 the strength blends in the input.
    more, less = max(settings.strength, 1), min(settings.strength, 1)
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * more, gamma)
    steps = until_settled(variational.solve(intensity, speckle, penalty), iterations)
    logarithm = yield from part(solving(steps, iterations), (0, 0.5 if settings.refine else 1), np.exp)
    result = np.exp(logarithm)
    if more > 1 or not settings.refine:
        # The solver's result will show through, and it is a little dark where the speckle is strong.
        result *= np.divide(
            *(ndimage.uniform_filter(x, _LEVELLING) for x in (np.minimum(intensity, 12 * result), result))
        )
    if settings.refine:

        def refined(window: Window) -> Array:
            return result[window] + (refine(intensity[window], logarithm[window], speckle) - result[window]) / more

        yield from part(refining(result, refined), (0.5, 1), np.asarray)
    return result if less == 1 else result + (1 - less) * (intensity - result)

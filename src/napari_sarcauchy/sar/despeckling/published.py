"""Despeckling as Karakuş and Achim published it: shrink the wavelet details of the log image."""

import math
from collections.abc import Iterator

import numpy as np
import pywt
from scipy import special

from ...core.arrays import Array
from ...core.operators import Identity, Wavelet
from ...core.penalties import PENALTIES, Blockwise, Cauchy, Penalty, convexity_note
from ...core.progress import Progress, Work, part, solving
from ...core.solvers import SOLVERS, Step
from ...core.solvers.problem import LeastSquares, Problem
from ..restoration import MOST_ITERATIONS, TOLERANCE, Recipe, Sample
from .regridding import Grain
from .settings import DespeckleSettings

_GAMMA = 0.5  # the paper's, in log intensity
_STEP = 0.01  # the paper's; the longest that is stable is 1
_THRESHOLD = 2.0  # standard deviations of the log speckle; the paper gives no weight for its rivals


def recipe_for(sample: Sample, grain: Grain, settings: DespeckleSettings) -> Work[Recipe]:
    family, looks = PENALTIES[settings.penalty], grain.speckle.looks
    penalty: Penalty
    if family is Cauchy:
        weight = settings.weight or 1.0
        penalty = Cauchy(weight * settings.strength, settings.gamma or _GAMMA)
    else:
        weight = settings.weight or _THRESHOLD * math.sqrt(special.polygamma(1, looks))
        penalty = family(weight * settings.strength)
    step = settings.published_step(penalty, _STEP if settings.solver == "forward-backward" else 1.0)
    yield Progress("Preparing", 0, note=convexity_note(penalty, step))
    # The change in a step is proportional to its length, and the tolerance is for the paper's.
    tolerance = 0 if settings.iterations else TOLERANCE * min(step / _STEP, 1)
    recipe = Recipe(penalty, weight, step, settings.iterations or MOST_ITERATIONS, tolerance)
    if sample.is_all or settings.iterations:
        return recipe
    details = _Details(grain.zeros.lifted(sample.own.values, looks), settings)
    return (yield from recipe.counted_on(details.shrinking(recipe)))


def published(intensity: Array, settings: DespeckleSettings, recipe: Recipe) -> Work[Array]:
    details = _Details(intensity, settings)
    steps = recipe.stopping(details.shrinking(recipe))
    return details.image((yield from part(solving(steps, recipe.iterations), (0, 1), details.image)))


class _Details:
    """The wavelet details of a log image."""

    def __init__(self, intensity: Array, settings: DespeckleSettings) -> None:
        # Mirrored margins keep the periodic transform from joining opposite edges.
        block = 2**settings.levels
        margin = max(pywt.Wavelet(settings.wavelet).dec_len - 2, 4) * block
        padding = [(margin, margin + -side % block) for side in intensity.shape]
        logarithm = np.pad(np.log(intensity), padding, "symmetric")
        self._inside = tuple(slice(margin, margin + side) for side in intensity.shape)
        self._wavelet = Wavelet(logarithm.shape, settings.wavelet, settings.levels)
        self._solver = SOLVERS[settings.solver]
        coarsest = math.prod(self._wavelet.detail_shapes[0])
        self._approximation, self._observed = np.split(self._wavelet.forward(logarithm), [coarsest])

    def shrinking(self, recipe: Recipe) -> Iterator[Step]:
        penalty = Blockwise(recipe.penalty, self._wavelet.detail_shapes)
        return self._solver(Problem(LeastSquares(Identity(), self._observed), penalty), self._observed, recipe.step)

    def image(self, details: Array) -> Array:
        return np.exp(self._wavelet.adjoint(np.concatenate([self._approximation, details]))[self._inside])

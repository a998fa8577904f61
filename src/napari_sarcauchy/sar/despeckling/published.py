"""Despeckling as Karakuş and Achim published it: shrink the wavelet details of the log image."""

import math
from collections.abc import Iterator

import numpy as np
import pywt
from scipy import special

from ...core.arrays import Array
from ...core.operators import Identity, Wavelet
from ...core.penalties import PENALTIES, Blockwise, Penalty, convexity_note
from ...core.progress import Progress, Work, part
from ...core.sampling import Sampler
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
    if family.has_gamma:
        weight = settings.weight or 1.0
        penalty = family.like_cauchy(weight * settings.strength, settings.gamma or _GAMMA)
    else:
        weight = settings.weight or _THRESHOLD * math.sqrt(special.polygamma(1, looks))
        penalty = family(weight * settings.strength)
    step = settings.published_step(penalty, _STEP if settings.solver == "forward-backward" else 1.0)
    yield Progress("Preparing", 0, note=convexity_note(penalty, step))
    recipe = Recipe(penalty, weight, step, settings.iterations or MOST_ITERATIONS)
    # The paper's step is so short that its stopping rule can pass at the first iteration, far from the solution.
    # In the paper's own experiments the details take all the iterations, so here they always do.
    if settings.iterations or (settings.solver == "forward-backward" and step <= _STEP):
        return recipe
    details = _Details(grain.zeros.lifted(sample.own.values, looks), settings)
    return (yield from recipe.counted_on(details.shrinking(recipe), TOLERANCE * min(step, 1)))


def published(intensity: Array, settings: DespeckleSettings, recipe: Recipe) -> Work[Array]:
    details = _Details(intensity, settings)
    return details.image((yield from part(recipe.solving(details.shrinking(recipe)), (0, 1), details.image)))


def sampling_published(
    intensity: Array, looks: float, settings: DespeckleSettings, recipe: Recipe, sampler: Sampler
) -> Work[tuple[Array, Array]]:
    """Sample the density whose mode the recipe seeks, at the variance of the log speckle."""
    details = _Details(intensity, settings)
    problem = Problem(LeastSquares(Identity(), details.logarithm), _OnDetails(details, recipe.penalty))
    step = 0.25 / (1 + 8 * recipe.penalty.concavity)  # Cauchy's curvature at zero is eight times its concavity

    def image(logarithm: Array) -> Array:
        return np.exp(logarithm[details.inside])

    last = yield from sampler.drawing(problem, details.logarithm, float(special.polygamma(1, looks)), step, image)
    return image(last.estimate), np.sqrt(np.expm1(last.variance[details.inside]))


class _Details:
    """The wavelet details of a log image."""

    def __init__(self, intensity: Array, settings: DespeckleSettings) -> None:
        # Mirrored margins keep the periodic transform from joining opposite edges.
        block = 2**settings.levels
        margin = max(pywt.Wavelet(settings.wavelet).dec_len - 2, 4) * block
        padding = [(margin, margin + -side % block) for side in intensity.shape]
        self.logarithm = np.pad(np.log(intensity), padding, "symmetric")
        self.inside = tuple(slice(margin, margin + side) for side in intensity.shape)
        self.wavelet = Wavelet(self.logarithm.shape, settings.wavelet, settings.levels)
        self._solver = SOLVERS[settings.solver]
        self._approximation, self._observed = self.split(self.logarithm)

    def split(self, logarithm: Array) -> list[Array]:
        """Return its approximation and its details."""
        return np.split(self.wavelet.forward(logarithm), [math.prod(self.wavelet.detail_shapes[0])])

    def shrinking(self, recipe: Recipe) -> Iterator[Step]:
        penalty = Blockwise(recipe.penalty, self.wavelet.detail_shapes)
        return self._solver(Problem(LeastSquares(Identity(), self._observed), penalty), self._observed, recipe.step)

    def image(self, details: Array) -> Array:
        return np.exp(self.wavelet.adjoint(np.concatenate([self._approximation, details]))[self.inside])


class _OnDetails:
    """A penalty on the details, as a term of the log image. The transform is orthogonal, so the prox carries over."""

    def __init__(self, details: _Details, penalty: Penalty) -> None:
        self._details, self._penalty = details, Blockwise(penalty, details.wavelet.detail_shapes)

    def value(self, x: Array) -> float:
        return self._penalty.value(self._details.split(x)[1])

    def prox(self, x: Array, step: float) -> Array:
        approximation, details = self._details.split(x)
        return self._details.wavelet.adjoint(np.concatenate([approximation, self._penalty.prox(details, step)]))

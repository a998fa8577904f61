"""Super-resolution as Karakuş and Achim published it: least squares with a penalty on the pixels themselves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import GMC, PENALTIES, Cauchy, Penalty, convexity_note
from ...core.progress import Progress, Work, part
from ...core.solvers import SOLVERS, Step, gmc_saddle
from ...core.solvers.problem import LeastSquares, Problem
from ..restoration import MOST_ITERATIONS, TOLERANCE, Plane, Recipe, Sample
from .interpolation import cubic
from .point_spread import Blur
from .settings import SuperResolveSettings
from .variational import estimate_noise

_GAMMA = 50.0  # the paper's, for an image that peaks at 1
_STEP = 1.0  # the paper's
_THRESHOLD = 0.02  # standard deviations of the noise; the paper gives no weight for its rivals


@dataclass(frozen=True, eq=False)
class Deconvolution:
    blur: Blur
    peak: float
    """The highest magnitude, which the solver sees as 1."""
    noise: float | None
    """For the penalties whose weight follows it."""
    recipe: Recipe

    @property
    def chosen(self) -> dict[str, object]:
        return self.blur.chosen | self.recipe.chosen | ({} if self.noise is None else {"noise": self.noise})


def deconvolution_for(sample: Sample, settings: SuperResolveSettings) -> Work[Deconvolution]:
    blur, factor = settings.given_blur or Blur.of_paper(settings.factor), settings.factor
    family, peak = PENALTIES[settings.penalty], float(np.abs(sample.own.values).max()) or 1.0
    penalty: Penalty
    if family.has_gamma:
        noise, gamma = None, settings.gamma or _GAMMA
        weight = settings.weight or _height(Cauchy(1, gamma)) / _height(family.like_cauchy(1, gamma))
        penalty = family.like_cauchy(weight * settings.strength, gamma)
    else:
        noise = settings.noise or estimate_noise(sample.spread.real)
        weight = settings.weight or _THRESHOLD * noise / peak
        penalty = family(weight * settings.strength)
    stable = 1 / BlurDecimate(tuple(factor * side for side in sample.scene.shape), blur.psf, factor).norm ** 2
    if family is GMC:  # it has an iteration of its own, which is convex at any step
        step = settings.step or stable
    else:
        step = settings.published_step(penalty, min(_STEP, stable) if settings.solver == "forward-backward" else stable)
        yield Progress("Preparing", 0, note=convexity_note(penalty, step))
    recipe = Recipe(penalty, weight, step, settings.iterations or MOST_ITERATIONS)
    model = Deconvolution(blur, peak, noise, recipe)
    if settings.iterations:
        return model
    tolerance = TOLERANCE * min(step / min(_STEP, stable), 1)  # the change is proportional to the step
    return replace(model, recipe=(yield from recipe.counted_on(_steps(sample.own, settings, model), tolerance)))


def _height(penalty: Penalty) -> float:
    """The paper's γ is far above every pixel, so a user's penalty is matched to Cauchy's on the brightest one."""
    return penalty.value(np.ones((1, 1))) - penalty.value(np.zeros((1, 1))) or 1.0


def published(plane: Plane, settings: SuperResolveSettings, model: Deconvolution) -> Work[Array]:
    def image(estimate: Array) -> Array:
        return model.peak * estimate

    return image((yield from part(model.recipe.solving(_steps(plane, settings, model)), (0, 1), image)))


def _steps(plane: Plane, settings: SuperResolveSettings, model: Deconvolution) -> Iterator[Step]:
    coarse, penalty = plane.values / model.peak, model.recipe.penalty
    start = cubic(coarse, settings.factor)
    data = LeastSquares(BlurDecimate(start.shape, model.blur.psf, settings.factor), coarse)
    if isinstance(penalty, GMC):
        return gmc_saddle(data, penalty, start, model.recipe.step)
    return SOLVERS[settings.solver](Problem(data, penalty), start, model.recipe.step)

"""Reconstruction: least squares against the samples, plus a penalty on the complex image.

The unknown image reaches past the wanted grid, so that scatterers outside it are explained and their sidelobes
cleared. Amplitudes are counted in the clutter's, so the settings fit any scene.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, inner
from ...core.penalties import GMC, PENALTIES, Cauchy, Proximable, TotalVariation
from ...core.penalties.moduli import OnModulus, Pooled
from ...core.progress import Progress, Work, part, solving
from ...core.solvers import Step, accelerated, gmc_saddle, until_settled
from ...core.solvers.problem import LeastSquares, Problem
from .grid import Coverage, Grid
from .history import PhaseHistory
from .projection import Projection
from .settings import FormSettings

_TOLERANCE = 0.02  # radians at the worst pixel
_FAINTEST = 1e-4  # of the peak: the least clutter assumed, where the data has no noise
_GAMMA = {"pooled": 0.3, "cauchy": 0.8}
_WEIGHT = {"pooled": 0.4, "cauchy": 2.0, "l1": 1.0, "tv": 0.8, "gmc": 1.0}
_GMC_ITERATIONS = 80
_COOLING = 10, 30  # the fewest and the most steps for each tenfold fall of the threshold
_BUDGET = 5e6  # steps × pixels, which sets the number between those
_SETTLING = 12  # steps after the last fall
_HOTTEST = 0.3  # of the peak: where the threshold starts


@dataclass(frozen=True, eq=False)
class Scaled:
    """The projection with each pixel times a gain."""

    projection: Projection
    gain: Array
    norm: float

    def forward(self, x: Array) -> Array:
        return self.projection.forward(x * self.gain)

    def adjoint(self, y: Array) -> Array:
        image = self.projection.adjoint(y)
        return np.multiply(image, self.gain, out=image)


@dataclass(frozen=True, eq=False)
class Model:
    """The data term, scaled so that its curvature is about 1 and the clutter's amplitude is 1."""

    data: LeastSquares
    matched: Array
    """The matched filter, at the scale that best fits the data."""
    unit: float
    sample_unit: float
    """What an amplitude of 1, and a sample of 1, stand for."""
    window: tuple[slice, ...]

    def image(self, estimate: Array) -> Array:
        return estimate[self.window] * np.float32(self.unit)


def modelling(history: PhaseHistory, grid: Grid) -> Work[Model]:
    x, y, gain, window = grid.surrounded(Coverage.of(history))
    projection = Projection(history, x, y, _TOLERANCE)
    yield Progress("Back-projecting", 0)
    level = float(np.abs(history.samples).max())
    samples = (history.samples / level).astype(np.complex64, copy=False)
    matched = projection.adjoint(samples) * gain
    echo = projection.forward(matched * gain / samples.size)
    curvature = samples.size**2 * inner(echo, echo) / inner(matched, matched)
    matched /= curvature
    modulus = np.abs(matched)
    unit = max(float(np.median(modulus[::2, ::2])), _FAINTEST * float(modulus.max()))
    gain /= math.sqrt(curvature)
    for norm in projection.norm_estimates(gain):  # noqa: B007
        yield Progress("Measuring the aperture", 0, picture=lambda: matched[window] * np.float32(level))
    data = LeastSquares(Scaled(projection, gain, norm), samples / np.float32(unit * math.sqrt(curvature)))
    return Model(data, matched / np.float32(unit), unit * level, unit * level * math.sqrt(curvature), window)


def reconstructing(history: PhaseHistory, grid: Grid, settings: FormSettings) -> Work[Array]:
    model = yield from modelling(history, grid)
    estimate = yield from solved(model, settings)
    residual = 2 * model.data.value(estimate) / inner(model.data.observed, model.data.observed)
    yield Progress("Measuring", 1, chosen={"residual_db": 10 * math.log10(max(residual, 1e-30))})
    return model.image(estimate)


def solved(model: Model, settings: FormSettings) -> Work[Array]:
    gamma, weight = strengths(settings)
    heat = max(_HOTTEST * float(np.abs(model.matched).max()), 1.0)
    cooling = round(np.clip(_BUDGET / model.matched.size, *_COOLING) * math.log10(heat))
    iterations = settings.iterations or (_GMC_ITERATIONS if settings.penalty == "gmc" else _SETTLING + cooling)
    chosen = {"weight": weight, "iterations": iterations, "clutter": model.unit}
    yield Progress("Preparing", 0, chosen=chosen | ({"gamma": gamma} if settings.penalty == "cauchy" else {}))
    if settings.penalty == "gmc":
        steps = gmc_saddle(model.data, GMC(weight * settings.strength, 0.5), model.matched, 1.9 / model.data.lipschitz)
    else:
        steps = _cooled(model, penalty_term(settings), heat, round(iterations * cooling / (cooling + _SETTLING)))
    return (yield from part(solving(until_settled(steps, iterations), iterations), (0, 1), model.image))


def strengths(settings: FormSettings) -> tuple[float, float]:
    """Return γ and the weight."""
    name = "pooled" if settings.penalty == "cauchy" and settings.pooled else settings.penalty
    return settings.gamma or _GAMMA.get(name, 1.0), settings.weight or _WEIGHT.get(name, 1.0)


def penalty_term(settings: FormSettings) -> Proximable:
    gamma, weight = strengths(settings)
    family, weight = PENALTIES[settings.penalty], weight * settings.strength
    if family is Cauchy:
        return Pooled(Cauchy(weight, gamma)) if settings.pooled else Cauchy(weight, gamma)
    return OnModulus(TotalVariation(weight / 8, iterations=8), weight) if family is TotalVariation else family(weight)


@dataclass
class _Heated:
    """A penalty as it would be if the clutter were ``heat`` times as bright."""

    term: Proximable
    heat: float

    def value(self, x: Array) -> float:
        return self.term.value(x)

    def prox(self, x: Array, step: float) -> Array:
        if self.heat == 1:
            return self.term.prox(x, step)
        shrunk = self.term.prox(x * np.float32(1 / self.heat), step)
        return np.multiply(shrunk, np.float32(self.heat), out=shrunk)


def _cooled(model: Model, term: Proximable, heat: float, cooling: int) -> Iterator[Step]:
    """Start with a high threshold and lower it. Begun cold, a non-convex penalty would keep the sidelobes."""
    heated = _Heated(term, heat if cooling else 1)
    problem = Problem(model.data, heated)
    for step in accelerated(problem, model.matched, problem.safe_step):
        heated.heat = heat ** max(1 - step.iteration / max(cooling, 1), 0)
        yield step

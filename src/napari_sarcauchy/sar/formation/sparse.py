"""Our reconstruction: a penalty that is pooled over neighbours, under a threshold that cools."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.penalties import GMC, PENALTIES, WITH_GAMMA, Proximable, TotalVariation
from ...core.penalties.moduli import OnModulus, Pooled
from ...core.progress import Progress, Work, part, solving
from ...core.solvers import Step, accelerated, gmc_saddle, until_settled
from ...core.solvers.problem import Problem
from .model import Model
from .settings import FormSettings

_GAMMA = {"pooled": 0.3, "cauchy": 0.8}
_WEIGHT = {"pooled": 0.4, "cauchy": 2.0, "l1": 1.0, "tv": 0.8, "gmc": 1.0}
_GMC_ITERATIONS = 80
_COOLING = 10, 30  # the fewest and the most steps for each tenfold fall of the threshold
_BUDGET = 5e6  # steps × pixels, which sets the number between those
_SETTLING = 12  # steps after the last fall
_HOTTEST = 0.3  # of the peak: where the threshold starts


def solved(model: Model, settings: FormSettings) -> Work[Array]:
    gamma, weight = strengths(settings)
    heat = max(_HOTTEST * float(np.abs(model.matched).max()), 1.0)
    cooling = round(np.clip(_BUDGET / model.matched.size, *_COOLING) * math.log10(heat))
    iterations = settings.iterations or (_GMC_ITERATIONS if settings.penalty == "gmc" else _SETTLING + cooling)
    chosen = {"weight": weight, "iterations": iterations, "clutter": model.unit}
    yield Progress("Preparing", 0, chosen=chosen | ({"gamma": gamma} if settings.penalty in WITH_GAMMA else {}))
    if settings.penalty == "gmc":
        steps = gmc_saddle(model.data, GMC(weight * settings.strength, 0.5), model.matched, 1.9 / model.data.lipschitz)
    else:
        steps = _cooled(model, penalty_term(settings), heat, round(iterations * cooling / (cooling + _SETTLING)))
    return (yield from part(solving(until_settled(steps, iterations), iterations), (0, 1), model.image))


def strengths(settings: FormSettings) -> tuple[float, float]:
    """Return γ and the weight."""
    name = settings.penalty
    if name in WITH_GAMMA:
        name = "pooled" if settings.pooled else "cauchy"
    return settings.gamma or _GAMMA.get(name, 1.0), settings.weight or _WEIGHT[name]


def penalty_term(settings: FormSettings) -> Proximable:
    gamma, weight = strengths(settings)
    family, weight = PENALTIES[settings.penalty], weight * settings.strength
    if family.has_gamma:
        penalty = family.like_cauchy(weight, gamma)
        return Pooled(penalty) if settings.pooled else penalty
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

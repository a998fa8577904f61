"""The posterior mean and standard deviation of a job's result, by MYULA.

The γ that gives the best single estimate makes a poor density, whose intervals are too narrow. So the priors
here have a weight and a γ of their own, set for coverage on simulated scenes. No network is used.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.edges import EdgePenalty
from ..core.penalties import PENALTIES, NonNegative
from ..core.problem import LeastSquares, Problem, Sum
from ..core.solvers import Sample, myula, until_settled
from .catalogue import JOBS, job_of
from .despeckling import variational
from .despeckling.adaptive import measured_speckle, positive
from .formation import FormSettings, PhaseHistory
from .formation.job import planning, scene_on
from .formation.sparse import modelling, solved
from .job import Job, Progress, part, provenance, run
from .restoration import Plane, RestorationSettings, restoring
from .scene import Scene
from .settings import Settings, Spec
from .speckle import GammaLikelihood
from .super_resolution import SuperResolveSettings
from .super_resolution.adaptive import prepared

SAMPLES = Spec("Draws", "The length of the sampler's chain. A quarter is burn-in.", int, (20, 1_000_000))
_SEED = Spec("Seed", "", int, (0, 2**31 - 1))
DEFAULT_SAMPLES = 1000
# The power of (1 + |·|²/γ²) in each prior's denominator, and its γ.
_DESPECKLING = 1.5, 1.2  # on steps in log intensity
_DEBLURRING = 1.0, 10.0  # on steps in intensity, in standard deviations of the noise
_FORMATION = 2.0, 1.2  # on complex pixels, in units of the clutter


class Posterior(NamedTuple):
    mean: Any
    deviation: Any
    """In the same unit. For a complex image it is the root mean square distance from the mean."""


def sample_posterior(
    job: str, data: Any, *, samples: int = DEFAULT_SAMPLES, seed: int = 0, **settings: Any
) -> Posterior:
    """Return the posterior ``mean`` and standard ``deviation`` for "despeckle", "super_resolve" or "form_image".

    ``data`` and ``settings`` are what that function takes. An array in gives arrays out, and else both are scenes.
    A chain of more ``samples`` gives a smoother, and truer, deviation.
    """
    if job not in ("despeckle", "super_resolve", "form_image"):
        raise ValueError(f"job must be 'despeckle', 'super_resolve' or 'form_image', not {job!r}.")
    settings |= {name: "none" for name in ("penalty", "window") if settings.get(name, "") is None}
    found = run(sampling(data, JOBS[job].from_plain(settings), samples, seed))
    return found if isinstance(data, Scene | PhaseHistory) else Posterior(found.mean.data, found.deviation.data)


def sampling(data: Any, settings: Settings, samples: int, seed: int = 0) -> Job[Posterior]:
    """Its pictures are those of the job itself."""
    chain = partial(_chain, samples=SAMPLES.checked("samples", samples), seed=_SEED.checked("seed", seed))
    if isinstance(settings, FormSettings):
        mean, deviation, domain = *(yield from _formed(data, settings, chain)), "amplitude"
    else:
        assert isinstance(settings, RestorationSettings)
        mean, deviation = yield from _restored(data, replace(settings, method="adaptive"), chain)  # type: ignore[call-arg]
        domain = mean.domain
    *earlier, last = mean.provenance
    record = {**last, "job": "sample_posterior", "of": last["job"], "samples": samples, "seed": seed}
    mean = replace(mean, provenance=(*earlier, record))
    return Posterior(mean, replace(mean, data=deviation, domain=domain, nodata=None, name=f"{mean.name} deviation"))


Chain = Callable[..., Job[Sample]]


def _chain(
    problem: Problem, start: Array, temperature: float, step: float, picture: Any, samples: int, seed: int
) -> Job[Sample]:
    draws = myula(problem, start, burn_in=samples // 4, step=step, smoothing=step, temperature=temperature, seed=seed)
    for _, sample in zip(range(samples), draws, strict=False):
        yield Progress("Sampling", sample.iteration / samples, picture=partial(picture, sample.estimate))
    return sample


def _restored(image: Any, settings: RestorationSettings, chain: Chain) -> Job[tuple[Scene, Array]]:
    if len(np.shape(image)) != 2:
        raise ValueError(f"Uncertainty is sampled for one image, not for a stack of shape {np.shape(image)}.")
    relative: list[Array] = []

    def method(plane: Plane) -> Job[Array]:
        if isinstance(settings, SuperResolveSettings):
            mean, spread = yield from _deblurred(plane, settings, chain)
        else:
            mean, spread = yield from _despeckled(plane, settings, chain)
        relative.append(spread)
        return mean

    factor = getattr(settings, "factor", 1)
    mean = yield from restoring(image, settings, job_of(settings), method, None, factor=factor)
    spread = relative[0] if relative else 0  # of the intensity; an image of zeros is never solved
    if mean.domain == "db":
        return mean, np.where(np.isnan(mean.data), np.nan, np.float32(10 / math.log(10)) * spread)
    return mean, mean.data * spread / (2 if mean.domain == "amplitude" else 1)


def _despeckled(plane: Plane, settings: Any, chain: Chain) -> Job[tuple[Array, Array]]:
    speckle = yield from measured_speckle(plane, settings.looks, settings.correlation)
    intensity, temperature = positive(plane, speckle.looks), speckle.grain / speckle.looks
    gamma = settings.gamma or _DESPECKLING[1] * speckle.looks**-0.3
    weight = settings.weight or _DESPECKLING[0] * temperature
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength, gamma)
    for step in until_settled(variational.solve(intensity, speckle, penalty), variational.ITERATIONS):
        yield Progress("Starting", 0, step, chosen={"gamma": gamma, "weight": weight})
    problem = Problem(EdgePenalty(penalty), GammaLikelihood(intensity))
    last = yield from chain(problem, step.estimate, temperature, 0.5 / (problem.smooth.lipschitz + 8), np.exp)
    # The chain is in log intensity, where the posterior is near normal.
    return np.exp(last.estimate + last.variance / 2), np.sqrt(np.expm1(last.variance))


def _deblurred(plane: Plane, settings: SuperResolveSettings, chain: Chain) -> Job[tuple[Array, Array]]:
    coarse, blur, noise, start, _ = yield from part(prepared(plane, settings), (0, 0), None)
    gamma, weight = settings.gamma or _DEBLURRING[1], settings.weight or _DEBLURRING[0]
    yield Progress("Starting", 0, chosen={"noise": noise, "gamma": gamma, "weight": weight})
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    problem = Problem(Sum(LeastSquares(blur, coarse), EdgePenalty(penalty)), NonNegative())
    last = yield from chain(problem, np.maximum(start, 0), noise**2, problem.safe_step / 2, np.copy)
    mean = np.maximum(last.estimate, 1e-3 * last.deviation + 1e-12)
    return mean, last.deviation / mean


def _formed(history: Any, settings: FormSettings, chain: Chain) -> Job[tuple[Scene, Array]]:
    if settings.penalty == "none" or settings.subapertures > 1:
        raise ValueError("Uncertainty needs a penalty, and one aperture. Choose Cauchy, and 1 sub-aperture.")
    (history,), grid = yield from planning(history, settings)
    model = yield from part(modelling(history, grid), (0, 0), None)
    start = yield from part(solved(model, replace(settings, gamma=None, weight=None, iterations=None)), (0, 0), None)
    # What the best estimate leaves unexplained is taken for noise. This is its variance in I, and in Q.
    temperature = max(model.data.value(start) / model.data.observed.size, 1e-6)
    gamma, weight = settings.gamma or _FORMATION[1], settings.weight or _FORMATION[0] * temperature
    problem = Problem(model.data, PENALTIES[settings.penalty].like_cauchy(weight * settings.strength, gamma))
    step = 0.5 / (model.data.lipschitz + weight * settings.strength / gamma**2)
    last = yield from chain(problem, start, temperature, step, lambda x: scene_on(grid, model.image(x), history))
    chosen = {"gamma": gamma, "weight": weight, "noise": math.sqrt(2 * temperature) * model.sample_unit}
    mean = scene_on(grid, model.image(last.estimate), history)
    return replace(mean, provenance=(provenance("form_image", settings, chosen),)), model.image(last.deviation)

"""The posterior mean and standard deviation of a job's result, by MYULA.

The γ that gives the best single estimate makes a poor density, whose intervals are too narrow. So each method's
``posterior`` module has a weight and a γ of their own, set for coverage on simulated scenes. No network is used.
The published methods are sampled as they stand, at the variance of the noise.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.memory import require_memory
from ..core.progress import Progress, Work, complete, noting, part
from ..core.sampling import ChainSettings, Sampler
from ..core.settings import Settings, Spec, unread_in, values_of, with_defaults
from ..sar.despeckling import DespeckleSettings, Grain, despeckled_domain, sampling_despeckled
from ..sar.despeckling.published import recipe_for
from ..sar.formation import FormSettings, PhaseHistory, sampling_formed
from ..sar.image.checking import Image, checked
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene, whole_of
from ..sar.image.speckle_estimation import doubt_note
from ..sar.restoration import Plane, Sample, Zeros, restoring
from ..sar.super_resolution import SuperResolveSettings, measuring_degradation, sampling_resolved
from ..sar.super_resolution.posterior import sampling_deconvolved
from ..sar.super_resolution.published import deconvolution_for
from ..sar.super_resolution.variational import estimate_noise
from .catalogue import JOBS
from .declaring import BandJob, Labels
from .despeckle import DESPECKLE
from .super_resolve import SUPER_RESOLVE

SAMPLES = Spec("Draws", "The length of the sampler's chain. On auto, a quarter is burn-in.", int, (20, 1_000_000))
DEFAULT_SAMPLES = 1000
_SEED = Spec("Seed", "", int, (0, 2**31 - 1))
_SAMPLED = "despeckle", "super_resolve", "form_image"
_OF_SOLVERS = "iterations", "solver", "step"  # which no sampler reads
_UNCALIBRATED = (
    "The published model was not made for sampling, so its deviation is not a calibrated error. "
    "The adaptive model's is."
)

Method = Callable[[Plane], Work[tuple[Array, Array]]]
"""Returns the mean intensity, and its relative standard deviation."""


class Posterior(NamedTuple):
    mean: Scene | np.ndarray
    deviation: Scene | np.ndarray
    """In the same unit. For a complex image it is the root mean square distance from the mean."""


def sample_posterior(
    job: str,
    data: Scene | np.ndarray | PhaseHistory,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    delta: float | None = None,
    omega: float | None = None,
    burn_in: int | None = None,
    paper_steps: bool = False,
    **settings: object,
) -> Posterior:
    """Sample the posterior of a job's result, to see how sure each pixel is.

    Parameters
    ----------
    job : "despeckle", "super_resolve" or "form_image".
    data : one image or a phase history, as that function takes it.
    samples : the length of the chain. A longer one gives a smoother, and truer, deviation.
    seed : the chain's. The same seed gives the same result.
    delta, omega : MYULA's step δ and smoothing ω, in units of 1/L. None suits them to the problem.
    burn_in : the first draws, which are left out. None is a quarter of the chain.
    paper_steps : whether None means the δ = 1/25 and ω = 1/4 of Yang, Karakuş and Achim, which mix slowly.
    settings : that function's own. With ``method="published"`` the paper's model is sampled.

    Returns
    -------
    posterior : its ``mean`` and its standard ``deviation``. An array in gives arrays out, and else both are scenes.
        Their provenance has the ``effective_samples`` among the chosen values.
    """
    if job not in _SAMPLED:
        raise ValueError(f"job must be 'despeckle', 'super_resolve' or 'form_image', not {job!r}.")
    chain = ChainSettings(delta=delta, omega=omega, burn_in=burn_in, paper_steps=paper_steps)
    labels = Labels(data)
    mean, deviation = complete(sampling(labels.source, JOBS[job].settings.from_plain(settings), samples, seed, chain))
    if isinstance(labels.source, Scene | PhaseHistory):
        return Posterior(labels.put_on(mean), labels.put_on(deviation))
    return Posterior(np.asarray(mean), np.asarray(deviation))


def sampling(
    data: Any, settings: Settings, samples: int, seed: int = 0, chain: ChainSettings | None = None
) -> Work[tuple[Scene, Scene]]:
    """Return the mean and the deviation. Its pictures are scenes."""
    sampler = Sampler(SAMPLES.checked("samples", samples), _SEED.checked("seed", seed), chain or ChainSettings())
    if (method := values_of(settings)["method"]) == "published":
        yield Progress("Checking", 0, note=_UNCALIBRATED)
    elif method != "adaptive":
        yield Progress("Checking", 0, note=f"The method {method!r} has no posterior, so the adaptive model is sampled.")
        settings = with_defaults(settings, ["method"])
    reasons = unread_in(settings) | dict.fromkeys(_OF_SOLVERS, "the sampler does not read it")
    unread = [name for name in settings.changed() if name in reasons]
    for name in unread:
        yield Progress("Checking", 0, note=f"The setting {name} has no effect, since {reasons[name]}.")
    settings = with_defaults(settings, unread)
    if isinstance(settings, FormSettings):
        mean, deviation = yield from sampling_formed(data, settings, sampler)
        domain = "amplitude"
    else:
        assert isinstance(settings, DespeckleSettings | SuperResolveSettings)
        mean, deviation = yield from _sampling_restored(data, settings, sampler)
        domain = mean.domain
    *earlier, last = mean.provenance
    record = {**last, "job": "sample_posterior", "of": last["job"], "samples": samples, "seed": seed}
    mean = replace(mean, provenance=(*earlier, record))
    return mean, replace(mean, data=deviation, domain=domain, nodata=None, name=f"{mean.name} deviation")


def _sampling_restored(
    image: Image, settings: DespeckleSettings | SuperResolveSettings, sampler: Sampler
) -> Work[tuple[Scene, Array]]:
    if np.ndim(image) != 2:
        raise ValueError(f"Uncertainty is sampled for one image, not for a stack of shape {np.shape(image)}.")
    job: BandJob[Any, Any] = DESPECKLE if isinstance(settings, DespeckleSettings) else SUPER_RESOLVE
    scene = yield from checked(image, settings.domain, settings.looks)
    require_memory(job.working_bytes(scene, settings), f"Sampling {scene.name}", "Work on a smaller region.")
    sample, factor = Sample(scene, despeckled_domain(scene.domain)), job.factor(settings)
    chosen: dict[str, object] = {"domain": scene.domain}
    method = yield from noting(_method_for(sample, settings, sampler), chosen)
    spread: Array | float = 0.0  # of the intensity; an image of zeros is never solved

    def mean_of(plane: Plane) -> Work[Array]:
        nonlocal spread
        mean, spread = yield from method(plane)
        return mean

    def scene_of(values: Array) -> Scene:
        return replace(scene.regridded(values, factor), domain=sample.unit.target)

    work = restoring(np.asarray(scene), whole_of(scene)[1], sample.unit, mean_of, factor)
    mean = scene_of((yield from part(noting(work, chosen), (0, 1), scene_of)))
    mean = recorded(mean, job.name, settings, **chosen)
    if mean.domain == "db":
        return mean, np.where(np.isnan(mean.data), np.nan, np.float32(10 / math.log(10)) * spread)
    return mean, np.asarray(mean) * spread / (2 if mean.domain == "amplitude" else 1)


def _method_for(sample: Sample, settings: DespeckleSettings | SuperResolveSettings, sampler: Sampler) -> Work[Method]:
    if isinstance(settings, SuperResolveSettings) and settings.method == "published":
        deconvolution = yield from deconvolution_for(sample, replace(settings, iterations=1))
        noise = settings.noise or estimate_noise(sample.spread.real)
        yield _measured(deconvolution.chosen | {"noise": noise})
        return partial(sampling_deconvolved, model=deconvolution, noise=noise, settings=settings, sampler=sampler)
    if isinstance(settings, SuperResolveSettings):
        model = yield from measuring_degradation(sample, settings)
        yield _measured(model.chosen)
        return partial(sampling_resolved, model=model, settings=settings, sampler=sampler)
    speckle = sample.speckle(settings.looks, settings.correlation)
    chosen = {"looks": speckle.looks, "correlation": speckle.correlation}
    yield Progress("Measuring speckle", 0, chosen=chosen, note=doubt_note(speckle))
    grain, recipe = Grain(speckle, Zeros.of(sample.spread)), None
    if settings.method == "published":
        recipe = yield from recipe_for(sample, grain, settings)
        yield _measured(recipe.chosen)
    return partial(sampling_despeckled, grain=grain, settings=settings, sampler=sampler, recipe=recipe)


def _measured(chosen: dict[str, object]) -> Progress:
    return Progress("Measuring", 0, chosen={name: value for name, value in chosen.items() if name not in _OF_SOLVERS})

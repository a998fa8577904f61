"""The posterior mean and standard deviation of a job's result, by MYULA.

The γ that gives the best single estimate makes a poor density, whose intervals are too narrow. So each job's
``posterior`` module has a weight and a γ of their own, set for coverage on simulated scenes.
No network is used.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ..despeckling import sampling_despeckled
from ..formation import FormSettings, PhaseHistory, sampling_formed
from ..image.scene import Scene
from ..super_resolution import SuperResolveSettings, sampling_resolved
from .catalogue import JOBS, job_of
from .chain import Chain, running_chain
from .progress import Job, run
from .restoration import Plane, restoring
from .restoration_settings import RestorationSettings
from .settings import Settings, Spec

SAMPLES = Spec("Draws", "The length of the sampler's chain. A quarter is burn-in.", int, (20, 1_000_000))
_SEED = Spec("Seed", "", int, (0, 2**31 - 1))
DEFAULT_SAMPLES = 1000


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
    chain = partial(running_chain, samples=SAMPLES.checked("samples", samples), seed=_SEED.checked("seed", seed))
    if isinstance(settings, FormSettings):
        mean, deviation, domain = *(yield from sampling_formed(data, settings, chain)), "amplitude"
    else:
        assert isinstance(settings, RestorationSettings)
        mean, deviation = yield from _restored(data, replace(settings, method="adaptive"), chain)  # type: ignore[call-arg]
        domain = mean.domain
    *earlier, last = mean.provenance
    record = {**last, "job": "sample_posterior", "of": last["job"], "samples": samples, "seed": seed}
    mean = replace(mean, provenance=(*earlier, record))
    return Posterior(mean, replace(mean, data=deviation, domain=domain, nodata=None, name=f"{mean.name} deviation"))


def _restored(image: Any, settings: RestorationSettings, chain: Chain) -> Job[tuple[Scene, Array]]:
    if len(np.shape(image)) != 2:
        raise ValueError(f"Uncertainty is sampled for one image, not for a stack of shape {np.shape(image)}.")
    relative: list[Array] = []

    def method(plane: Plane) -> Job[Array]:
        if isinstance(settings, SuperResolveSettings):
            mean, spread = yield from sampling_resolved(plane, settings, chain)
        else:
            mean, spread = yield from sampling_despeckled(plane, settings, chain)
        relative.append(spread)
        return mean

    factor = getattr(settings, "factor", 1)
    mean = yield from restoring(image, settings, job_of(settings), method, None, factor=factor)
    spread = relative[0] if relative else 0  # of the intensity; an image of zeros is never solved
    if mean.domain == "db":
        return mean, np.where(np.isnan(mean.data), np.nan, np.float32(10 / math.log(10)) * spread)
    return mean, mean.data * spread / (2 if mean.domain == "amplitude" else 1)

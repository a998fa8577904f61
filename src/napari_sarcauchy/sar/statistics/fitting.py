"""Fitting each model to the amplitudes, and ranking the fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.stats.distributions import rv_frozen

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Progress, Work, part, share
from ..image.checking import Image, guess_note, is_scene_list, not_backscatter
from ..image.plausibility import decibel_scale, fill_note, implausible, undeclared_fills, without
from ..image.radiometry import PLAIN, floating
from ..image.scene import Scene
from .likelihood import maximised
from .metropolis import Chain, sampling
from .models import MODELS
from .observations import Observations, Summary, observe
from .settings import FitSettings

_COARSE = 0.2  # the step of the summary that is searched on
_FINE = 0.03  # that of the summary that is scored on
_SAMPLES_PER_PARAMETER = 5
MEASURES = ("log_likelihood", "aicc", "kl", "ks", "rse", "tail_75", "tail_90")


@dataclass(frozen=True, eq=False)
class Fit:
    """One model's fit. If it failed, ``message`` says why, and it has no parameters and an infinite ``aicc``."""

    model: str
    params: Mapping[str, float] = field(default_factory=dict)
    errors: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Standard errors, if the pixels are independent. NaN for a parameter at the edge of its range."""
    log_likelihood: float = -math.inf
    aicc: float = math.inf
    kl: float = math.nan
    ks: float = math.nan
    rse: float = math.nan
    tail_75: float = math.nan
    """The log-likelihood of the samples above their 75th percentile."""
    tail_90: float = math.nan
    samples: int = 0
    distribution: rv_frozen | None = field(default=None, repr=False)
    """The frozen scipy distribution of the amplitude. Its ``isf`` gives the threshold for a false-alarm rate.

    It is None where the model could not be fitted.
    """
    chain: Chain | None = field(default=None, repr=False)
    """From the Metropolis estimator: its ``draws``, credible ``intervals`` and ``r_hat``."""
    message: str | None = None

    def as_row(self) -> dict[str, object]:
        """Return the fit as one row of a table, by the names of its columns."""
        row: dict[str, object] = {"model": self.model, "samples": self.samples} | {
            name: getattr(self, name) for name in MEASURES
        }
        for name, value in self.params.items():
            row |= {name: value, f"{name}_error": self.errors[name]}
        if self.chain:
            row["r_hat"] = self.chain.r_hat
            for name, (low, high) in self.chain.intervals.items():
                row |= {f"{name}_low": low, f"{name}_high": high}
        return row | {"message": self.message}


def distribution_of(fit: Fit) -> rv_frozen:
    """Return a fit's distribution, or raise with the reason why it has none."""
    if fit.distribution is None:
        raise ValueError(fit.message)
    return fit.distribution


class Fitted(NamedTuple):
    observations: Observations
    fits: list[Fit]
    """Best first."""
    chain: Chain | None = None
    """While the sampler runs."""


def observing(samples: Image, settings: FitSettings) -> Work[Observations]:
    """Check the samples, and sort them into what every model is fitted to."""
    require_memory(40 * math.prod(np.shape(samples)), "Fitting this many samples", "Take a region, or every nth pixel.")
    values = np.asarray(samples)
    if values.dtype.kind not in "uifc":
        raise ValueError(f"The samples must be numbers, not {values.dtype}. To open a file, use read().")
    if isinstance(samples, np.ma.MaskedArray) and np.ma.is_masked(samples):
        values = np.where(np.ma.getmask(samples), np.nan, floating(values))
    scene = _scene_among(samples)
    if scene and scene.domain == PLAIN and not settings.domain:
        raise ValueError(f"{not_backscatter(scene)} Choose another band, or set the domain to use this one.")
    if values.size and (fills := undeclared_fills(np.atleast_2d(values))):
        yield Progress("Sorting", 0, note=fill_note(fills))
        values = without(values, fills)
    of_array = "complex" if values.dtype.kind == "c" else "amplitude"
    domain = settings.domain or (scene.domain if scene else of_array)
    if (domain == "complex") != (values.dtype.kind == "c"):
        raise ValueError(f"The domain is given as {domain}, but the values are {values.dtype}. Leave it on auto.")
    guessed = scene and scene.domain_guessed and not settings.domain
    note = guess_note(domain) if guessed else None
    yield Progress("Sorting", 0, chosen={"domain": domain}, note=note)
    seen = observe(values, domain)
    if domain == "db" and (scale := decibel_scale(np.atleast_2d(values))) != 1:
        raise ValueError(implausible(np.atleast_2d(values), scale))
    for note in seen.notes:
        yield Progress("Sorting", 0, note=note)
    return seen


def _scene_among(samples: Image) -> Scene | None:
    """Return the scene that tells what the samples are, if they come with one."""
    if not (isinstance(samples, list | tuple) and is_scene_list(samples)):
        return samples if isinstance(samples, Scene) else None
    if len({each.domain for each in samples}) > 1:
        raise ValueError("The scenes differ in domain, so their values cannot be pooled. Fit one at a time.")
    return samples[0]


def fitting(seen: Observations, settings: FitSettings) -> Work[Fitted]:
    """Its pictures are the ``Fitted`` so far."""
    coarse, fine, names = seen.summary(_COARSE), seen.summary(_FINE), tuple(settings.models or MODELS)
    fits: list[Fit] = []
    for number, name in enumerate(names):
        chain, span = None, share(number, len(names))
        try:
            if len(seen) < (least := _SAMPLES_PER_PARAMETER * len(MODELS[name].parameters)):
                raise ValueError(f"it needs {least} samples, and there are only {len(seen)}")
            if name == "cauchy-rician" and settings.estimator == "metropolis":
                work = sampling(coarse, seen.spread, seen.scale, settings.iterations, settings.seed)
                chain = yield from part(work, span, lambda chain: Fitted(seen, _ranked(fits), chain))
                parameters, errors = chain.kept.mean(0) / seen.scale, chain.kept.std(0) / seen.scale
            else:
                parameters, errors = maximised(MODELS[name], coarse, seen.spread)
            fits.append(_scored(name, parameters, errors, chain, seen, fine))
            unsettled = chain and chain.r_hat > 1.1
            note = "The chain has not settled: R̂ is above 1.1. Give it more iterations." if unsettled else None
        except (ValueError, ArithmeticError) as error:
            note = None
            fits.append(Fit(name, samples=len(seen), message=f"{name} was not fitted: {error}."))
        yield Progress("Fitting", span[1], picture=lambda: Fitted(seen, _ranked(fits)), note=note)
    if all(fit.message for fit in fits):
        raise ValueError(f"{fits[0].message} No model could be. Choose a larger region.")
    if failed := [fit for fit in fits if fit.message]:
        others = f" Nor were {', '.join(fit.model for fit in failed[1:])}." if failed[1:] else ""
        yield Progress("Fitting", 1, note=f"{failed[0].message}{others}")
    return Fitted(seen, _ranked(fits))


def _ranked(fits: list[Fit]) -> list[Fit]:
    return sorted(fits, key=lambda fit: fit.aicc)


def _scored(name: str, parameters: Array, errors: Array, chain: Chain | None, seen: Observations, fine: Summary) -> Fit:
    model, n, k = MODELS[name], len(seen), len(parameters)
    names, units = [each.name for each in model.parameters], [seen.scale**each.power for each in model.parameters]
    with np.errstate(all="ignore"):
        each, top = fine.log_likelihoods(lambda r: model.log_density(r, *parameters))
        each, rank = each - math.log(seen.scale), np.cumsum(fine.counts)
        whole, tail_75, tail_90 = (
            float(np.sum(np.clip(rank - below * n, 0, fine.counts) * each) + top * min(fine.saturated, (1 - below) * n))
            for below in (0, 0.75, 0.9)
        )
        if not math.isfinite(whole):
            raise ValueError("it gives some of the samples no chance at all")
        distribution = model.distribution(*(parameters * units))
        edges, shares = seen.histogram(math.ceil(math.log2(n) + 1))
        expected = np.diff(distribution.cdf(edges))
        shares, expected = (np.append(bins, max(1 - bins.sum(), 0)) for bins in (shares, expected))
        held = shares > 1e-12
        places, below, up_to = seen.steps()
        chance = distribution.cdf(places)
    return Fit(
        name,
        dict(zip(names, (parameters * units).tolist(), strict=True)),
        dict(zip(names, (errors * units).tolist(), strict=True)),
        log_likelihood=whole,
        aicc=2 * k - 2 * whole + 2 * k * (k + 1) / (n - k - 1),
        kl=float(np.sum(shares[held] * np.log2(shares[held] / np.maximum(expected[held], 1e-16)))),
        ks=float(max((chance - below).max(), (up_to - chance).max())),
        rse=math.sqrt(np.sum((shares - expected) ** 2) / max(len(shares) - k, 1)),
        tail_75=tail_75,
        tail_90=tail_90,
        samples=n,
        distribution=distribution,
        chain=chain,
    )

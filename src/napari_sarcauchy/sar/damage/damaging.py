"""Each kind of damage."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre

from ...core.arrays import Array
from ..formation import PhaseHistory
from ..image.degradation import add_speckle, degrade, gaussian_psf
from ..image.radiometry import as_image, floating
from ..image.scene import Scene
from .settings import OF_IMAGES, OF_PULSES, DegradeSettings

_ORDERS = 2, 6  # of the drift's polynomials; a lower one only moves the image


def degraded(source: Scene | PhaseHistory, settings: DegradeSettings, seed: int) -> Scene | PhaseHistory:
    is_history = isinstance(source, PhaseHistory)
    if settings.damage not in (allowed := OF_PULSES if is_history else OF_IMAGES):
        what = "A phase history" if is_history else "An image"
        other, choices = "an image" if is_history else "a phase history", " or ".join(map(repr, allowed))
        raise ValueError(f"{what} cannot take {settings.damage}. Give {other}, or set damage to {choices}.")
    random, bsnr = np.random.default_rng(seed), math.inf if settings.bsnr is None else settings.bsnr
    if isinstance(source, PhaseHistory):
        return _with_pulses_spoilt(source, settings, bsnr, random)
    if settings.damage == "speckle":
        speckled = add_speckle(source, settings.looks, law=settings.law, correlation=settings.correlation, seed=seed)
        return source.regridded(speckled.data, 1)
    if settings.damage == "noise":
        return source.regridded(_noisy(floating(as_image(source)), bsnr, random), 1)
    psf = gaussian_psf(settings.blur) if settings.blur else settings.psf
    return degrade(source, settings.factor, psf=psf, bsnr=bsnr, seed=seed)


def _with_pulses_spoilt(
    history: PhaseHistory, settings: DegradeSettings, bsnr: float, random: np.random.Generator
) -> PhaseHistory:
    count = len(history.samples)
    if settings.damage == "dropped pulses":
        return history.subset(np.sort(random.permutation(count)[: max(round(settings.share * count), 2)]))
    if settings.damage == "noise":
        return replace(history, samples=_noisy(history.samples * (1 + 0j), bsnr, random))
    angles = history.azimuths
    along = np.interp(angles, (angles.min(), angles.max()), (-1, 1))
    drift = legendre.legval(along, random.standard_normal(_ORDERS[1] + 1) * (np.arange(_ORDERS[1] + 1) >= _ORDERS[0]))
    phase = settings.drift * drift / (drift.std() or 1) + settings.jitter * random.standard_normal(count)
    return replace(history, samples=history.samples * np.exp(1j * phase).astype(np.complex64)[:, None])


def _noisy(values: Array, bsnr: float, random: np.random.Generator) -> Array:
    noise = random.standard_normal(values.shape)
    if np.iscomplexobj(values):
        noise = (noise + 1j * random.standard_normal(values.shape)) / math.sqrt(2)
    return (values + np.nanstd(values) * 10 ** (-bsnr / 20) * noise).astype(values.dtype)

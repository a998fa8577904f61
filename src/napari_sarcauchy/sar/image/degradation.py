"""Spoiling a clean image the way the papers do, so that their experiments can be repeated."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array, as_inexact
from ...core.operators import BlurDecimate
from .labelled import is_labelled, labelled_like
from .radiometry import as_image, floating, from_intensity, to_intensity
from .scene import ArrayOrScene, Scene
from .speckle import SPECKLE_LAWS, Speckle


def add_speckle(
    image: ArrayOrScene, looks: float, *, law: str = "gamma", correlation: float = 0.0, seed: int | None = None
) -> ArrayOrScene:
    """Multiply the intensity by speckle of mean 1.

    Parameters
    ----------
    image : an array, which is taken as intensity, or a ``Scene``, which keeps its domain.
    looks : the inverse of the speckle's variance.
    law : "gamma" or "lognormal".
    correlation : the speckle's, between neighbouring pixels.
    seed : the same seed gives the same speckle.

    Returns
    -------
    speckled : the same kind of thing.
    """
    if is_labelled(image):
        scene = Scene.from_xarray(image)
        scene = replace(scene, domain="intensity") if scene.domain_guessed else scene
        result: Any = labelled_like(
            image, scene, add_speckle(scene, looks, law=law, correlation=correlation, seed=seed)
        )
        return result
    data, domain = as_image(image), image.domain if isinstance(image, Scene) else "intensity"
    if np.iscomplexobj(data):
        raise ValueError("Complex data has its speckle already. Give a real image.")
    if law not in SPECKLE_LAWS:
        raise ValueError(f"law must be one of {', '.join(map(repr, SPECKLE_LAWS))}, not {law!r}.")
    if not (0 < looks < math.inf and 0 <= correlation < 1):
        raise ValueError(f"looks must be positive and correlation from 0 to below 1, not {looks} and {correlation}.")
    speckle = Speckle(looks, (correlation, correlation)).draw(data.shape, np.random.default_rng(seed), law)
    speckled = from_intensity(to_intensity(data, domain) * speckle, domain)
    return replace(image, data=speckled) if isinstance(image, Scene) else speckled


def gaussian_psf(sigma: float, size: int | None = None) -> Array:
    """Make a Gaussian point spread function. That of Karakuş and Achim is ``gaussian_psf(2, 5)``.

    Parameters
    ----------
    sigma : its standard deviation, in pixels.
    size : its side. None cuts it at three sigma.

    Returns
    -------
    psf : a square array of unit sum.
    """
    if not 0 < sigma < math.inf or (size is not None and size < 1):
        raise ValueError(f"sigma and size must be positive, not {sigma} and {size}.")
    size = size or 2 * math.ceil(3 * sigma) + 1
    profile = np.exp(-0.5 * ((np.arange(size) - size // 2) / sigma) ** 2)
    return np.outer(profile, profile) / profile.sum() ** 2


def checked_psf(psf: ArrayLike) -> Array:
    """Return a point spread function with unit sum, so that it keeps the image's level."""
    values = np.asarray(psf)
    if values.ndim != 2 or values.dtype.kind not in "buif" or not np.isfinite(values).all():
        raise ValueError(f"psf must be a 2-D array of finite, real numbers, not {values.dtype} {values.shape}.")
    total = values.sum(dtype=float)
    if not total > 1e-6 * np.abs(values).sum(dtype=float):
        raise ValueError("psf must have a positive sum: a blur passes the image's mean level.")
    return values / total


def degrade(
    image: ArrayOrScene, factor: int = 2, *, psf: ArrayLike | None = None, bsnr: float = 30.0, seed: int | None = None
) -> ArrayOrScene:
    """Blur the values as they are, keep every nth pixel from the first, and add white noise."""
    data = floating(as_image(image))
    if data.ndim != 2 or np.iscomplexobj(data) or factor < 1 or factor % 1:
        raise ValueError(f"Give one real image and a whole factor, not {data.dtype} {data.shape} and {factor}.")
    blur = BlurDecimate(data.shape, gaussian_psf(2, 5) if psf is None else checked_psf(psf), int(factor))
    coarse = blur.forward(as_inexact(data))
    coarse += np.nanstd(coarse) * 10 ** (-bsnr / 20) * np.random.default_rng(seed).standard_normal(coarse.shape)
    return image.regridded(coarse, 1 / factor) if isinstance(image, Scene) else coarse

"""Measures of quality. Each leaves out the pixels that are not finite in either image."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ...core.arrays import Array, energy
from ...core.progress import SarWarning
from .nodata import NoDataError, find_missing
from .patches import flattest_patches, survey
from .radiometry import PLAIN, as_image, domain_note, floating, guess_domain, to_intensity
from .scene import Scene, whole_of
from .speckle_estimation import doubt_note, estimate_speckle

_SSIM_WINDOW = 7


def rmse(reference: Any, estimate: Any) -> float:
    """Return the root mean square error."""
    clean, other = _valid_pairs(reference, estimate)
    return math.sqrt(energy(clean - other).mean())


def psnr(reference: Any, estimate: Any, *, peak: float | None = None) -> float:
    """Return 20·log₁₀(peak / RMSE) in dB. ``peak`` defaults to the reference's largest magnitude."""
    clean, other = _valid_pairs(reference, estimate)
    return _decibels((peak or float(np.abs(clean).max())) ** 2, energy(clean - other).mean())


def smse(reference: Any, estimate: Any) -> float:
    """Return the signal to mean square error ratio, 10·log₁₀(Σ|reference|² / Σ|error|²), in dB."""
    clean, other = _valid_pairs(reference, estimate)
    return _decibels(energy(clean).sum(), energy(clean - other).sum())


def ssim(reference: Any, estimate: Any, *, peak: float | None = None) -> float:
    """Return the mean structural similarity over all whole 7×7 windows. ``peak`` is as for ``psnr``."""
    from skimage.metrics import structural_similarity

    clean, other, valid = _aligned(reference, estimate)
    window = (1,) * (clean.ndim - 2) + (_SSIM_WINDOW, _SSIM_WINDOW)
    whole = ndimage.minimum_filter(valid, window, mode="constant")
    if np.iscomplexobj(clean) or np.iscomplexobj(other) or not whole.any():
        raise ValueError("SSIM needs real images with at least one 7×7 window of valid pixels.")
    peak = peak or float(np.abs(clean[valid]).max()) or 1.0
    planes = (np.where(valid, image, 0).reshape(-1, *clean.shape[-2:]) for image in (clean, other))
    similarity = structural_similarity(*planes, data_range=peak, channel_axis=0, full=True)[1]
    return float(similarity.reshape(whole.shape)[whole].mean())


def equivalent_looks(image: Any, *, domain: str | None = None) -> float:
    """Return mean² / variance of the intensity. That is the number of looks only in a uniform region.

    A real array is taken as intensity unless ``domain`` says otherwise: a filtered image gives no clue to it.
    """
    if domain is None and not isinstance(image, Scene) and not np.iscomplexobj(image):
        domain = "intensity"
    intensity = intensity_of(image, domain)
    mean, variance = np.nanmean(intensity, dtype=float), np.nanvar(intensity, dtype=float)
    return float(mean**2 / variance) if variance else math.inf


def estimate_looks(image: Any, *, domain: str | None = None) -> float:
    """Return the number of looks of an image's speckle, measured wherever the scene is flattest.

    A crop has those of its whole scene. A doubtful estimate is announced by a ``SarWarning``.
    """
    sample = replace(image, data=survey(whole_of(image)[0])) if isinstance(image, Scene) else image
    speckle = estimate_speckle(intensity_of(sample, domain))
    if note := doubt_note(speckle):
        warnings.warn(note, SarWarning, stacklevel=2)
    return speckle.looks


def flat_looks(intensity: Array) -> float:
    """Return the equivalent looks of a typical one among an image's flattest patches."""
    blocks = flattest_patches(intensity)
    return float(np.median(blocks.mean((1, 2)) ** 2 / blocks.var((1, 2)))) if len(blocks) else math.inf


def ratio_image(noisy: Any, filtered: Any, *, domain: str | None = None) -> Array:
    """Return noisy over filtered intensity. A perfect filter leaves pure speckle: a mean of 1, no structure.

    No-data is NaN. Two arrays share one ``domain``, except that complex data is filtered to intensity.
    """
    domain = _domain_of(noisy, domain)
    after = None if isinstance(filtered, Scene) else "intensity" if domain == "complex" else domain
    above, below = intensity_of(noisy, domain), intensity_of(filtered, after)
    _check_shapes(above, below)
    return np.divide(above, below, out=np.where(np.isnan(above), above, 1), where=below != 0)


def intensity_of(image: Any, domain: str | None = None) -> Array:
    """Return the intensity of an array or a scene, with NaN for no-data."""
    data, domain = as_image(image), _domain_of(image, domain)
    missing = np.reshape([find_missing(data[index], domain) for index in np.ndindex(data.shape[:-2])], data.shape)
    if missing.all():
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data.")
    return np.where(missing, np.nan, to_intensity(data, domain))


def _domain_of(image: Any, domain: str | None) -> str:
    if domain is None and isinstance(image, Scene) and image.domain == PLAIN:
        raise ValueError(f"{image.name} is not backscatter. Choose another band, or set the domain.")
    if domain is None:
        return image.domain if isinstance(image, Scene) else guess_domain(as_image(image))
    domain_note(as_image(image), Scene(image, domain).domain)  # each raises for a domain that cannot be
    return domain


def _check_shapes(first: Array, second: Array) -> None:
    if first.shape != second.shape:
        raise ValueError(f"The two images must have the same shape, not {first.shape} and {second.shape}.")


def _aligned(reference: Any, estimate: Any) -> tuple[Array, Array, Array]:
    clean, other = (floating(np.atleast_1d(image)) for image in (reference, estimate))
    _check_shapes(clean, other)
    valid = np.isfinite(clean) & np.isfinite(other)
    if not valid.any():
        raise ValueError("The two images have no valid pixel in common.")
    return clean.astype(np.result_type(clean, float)), other.astype(np.result_type(other, float)), valid


def _valid_pairs(reference: Any, estimate: Any) -> tuple[Array, Array]:
    clean, other, valid = _aligned(reference, estimate)
    return clean[valid], other[valid]


def _decibels(signal: float, error: float) -> float:
    return math.inf if error == 0 else -math.inf if signal == 0 else 10 * math.log10(signal / error)

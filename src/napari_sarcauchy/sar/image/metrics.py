"""Measures of quality. Each leaves out the pixels that are not finite in either image."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...core.arrays import Array, energy
from ...core.progress import SarWarning
from .checking import Image
from .nodata import NoDataError, find_missing
from .patches import flattest_patches, survey
from .radiometry import PLAIN, as_image, domain_note, floating, guess_domain, to_intensity
from .scene import Scene, whole_of
from .speckle_estimation import doubt_note, estimate_speckle

_SSIM_WINDOW = 7


def rmse(reference: Image, estimate: Image) -> float:
    """Return the root mean square error, in the images' unit.

    Parameters
    ----------
    reference : the true image, as an array or a ``Scene``.
    estimate : one of the same shape. Pixels that are not finite in either are left out.
    """
    clean, other = _valid_pairs(reference, estimate)
    return math.sqrt(energy(clean - other).mean())


def psnr(reference: Image, estimate: Image, *, peak: float | None = None) -> float:
    """Return the peak signal to noise ratio, 20·log₁₀(peak / RMSE), in dB.

    Parameters
    ----------
    reference : the true image, as an array or a ``Scene``.
    estimate : one of the same shape. Pixels that are not finite in either are left out.
    peak : the largest possible value. None is the reference's largest magnitude.
    """
    clean, other = _valid_pairs(reference, estimate)
    return _decibels((peak or float(np.abs(clean).max())) ** 2, energy(clean - other).mean())


def smse(reference: Image, estimate: Image) -> float:
    """Return the signal to mean square error ratio, 10·log₁₀(Σ|reference|² / Σ|error|²), in dB.

    Parameters
    ----------
    reference : the true image, as an array or a ``Scene``.
    estimate : one of the same shape. Pixels that are not finite in either are left out.
    """
    clean, other = _valid_pairs(reference, estimate)
    return _decibels(energy(clean).sum(), energy(clean - other).sum())


def ssim(reference: Image, estimate: Image, *, peak: float | None = None) -> float:
    """Return the mean structural similarity over all whole 7×7 windows. It is 1 for equal images.

    Parameters
    ----------
    reference : the true image, as an array or a ``Scene``.
    estimate : one of the same shape. Pixels that are not finite in either are left out.
    peak : the range of the values. None is the reference's largest magnitude.
    """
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


def equivalent_looks(image: Image, *, domain: str | None = None) -> float:
    """Return the ENL: mean² / variance of the intensity. That is the number of looks only in a uniform region.

    Parameters
    ----------
    image : an array or a ``Scene``.
    domain : what the values are. None takes a scene's own, and takes a real array for intensity, since a filtered
        image gives no clue to it.
    """
    if domain is None and not isinstance(image, Scene) and not np.iscomplexobj(image):
        domain = "intensity"
    intensity = intensity_of(image, domain)
    mean, variance = np.nanmean(intensity, dtype=float), np.nanvar(intensity, dtype=float)
    return float(mean**2 / variance) if variance else math.inf


def estimate_looks(image: Image, *, domain: str | None = None) -> float:
    """Return the number of looks of an image's speckle, measured wherever the scene is flattest.

    A doubtful estimate is announced by a ``SarWarning``.

    Parameters
    ----------
    image : an array or a ``Scene``. A crop has the looks of its whole scene.
    domain : what the values are. None takes a scene's own, or else guesses.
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


def ratio_image(noisy: Image, filtered: Image, *, domain: str | None = None) -> Array:
    """Divide the noisy intensity by the filtered. A perfect filter leaves pure speckle: a mean of 1, and no structure.

    Parameters
    ----------
    noisy : an array or a ``Scene``.
    filtered : the same after a filter.
    domain : that of the noisy image. Two arrays share it, except that complex data is filtered to intensity.

    Returns
    -------
    ratio : an array, with NaN for no-data.
    """
    domain = _domain_of(noisy, domain)
    of_array = "intensity" if domain == "complex" else domain
    after = None if isinstance(filtered, Scene) else of_array
    above, below = intensity_of(noisy, domain), intensity_of(filtered, after)
    _check_shapes(above, below)
    return np.divide(above, below, out=np.where(np.isnan(above), above, 1), where=below != 0)


def intensity_of(image: Image, domain: str | None = None) -> Array:
    """Return the intensity of an array or a scene, with NaN for no-data."""
    data, domain = as_image(image), _domain_of(image, domain)
    missing = np.reshape([find_missing(data[index], domain) for index in np.ndindex(data.shape[:-2])], data.shape)
    if missing.all():
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data.")
    return np.where(missing, np.nan, to_intensity(data, domain))


def _domain_of(image: Image, domain: str | None) -> str:
    if domain is None and isinstance(image, Scene) and image.domain == PLAIN:
        raise ValueError(f"{image.name} is not backscatter. Choose another band, or set the domain.")
    if domain is None:
        return image.domain if isinstance(image, Scene) else guess_domain(as_image(image))
    domain_note(as_image(image), Scene(as_image(image), domain).domain)  # each raises for a domain that cannot be
    return domain


def _check_shapes(first: Array, second: Array) -> None:
    if first.shape != second.shape:
        raise ValueError(f"The two images must have the same shape, not {first.shape} and {second.shape}.")


def _aligned(reference: Image, estimate: Image) -> tuple[Array, Array, Array]:
    clean, other = (floating(np.atleast_1d(image)) for image in (reference, estimate))
    _check_shapes(clean, other)
    valid = np.isfinite(clean) & np.isfinite(other)
    if not valid.any():
        raise ValueError("The two images have no valid pixel in common.")
    return clean.astype(np.result_type(clean, float)), other.astype(np.result_type(other, float)), valid


def _valid_pairs(reference: Image, estimate: Image) -> tuple[Array, Array]:
    clean, other, valid = _aligned(reference, estimate)
    return clean[valid], other[valid]


def _decibels(signal: float, error: float) -> float:
    if error == 0:
        return math.inf
    return 10 * math.log10(signal / error) if signal else -math.inf

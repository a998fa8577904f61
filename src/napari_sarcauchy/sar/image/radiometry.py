"""Intensity, amplitude, dB and complex values: conversions, and telling which an image holds."""

import math
from typing import Any

import numpy as np
import scipy  # which loads each of its modules on first use

from ...core.arrays import Array, as_inexact, energy
from .patches import flattest_patches, patches

DOMAINS = ("intensity", "amplitude", "db", "complex")
PLAIN = "plain"
"""The domain of a band that is not backscatter, such as an angle or a mask."""
_NEPERS_PER_DB = math.log(10) / 10
HIGHEST_DB = 300  # the intensity would be near the end of single precision
_HIGHEST_USUAL_DB = 200  # for the 99th percentile of values that are guessed to be dB
_MOSTLY_NEGATIVE = 0.6  # of the values, past which they can only be dB
_OFTEN_NEGATIVE = 0.15  # of the values; noise removal leaves fewer negative
_DB_SPREAD = 0.9, 9  # dB: speckle of 23 looks, to single-look speckle with texture
_LEAST_DB_SPREAD = 0.5  # dB, of a whole image
_LEANING = 0.2  # skewness. Speckle in dB is below minus this, and in intensity above it.
_NOT_LEANING_LOW = 0.15  # skewness that positive values cannot have if they are dB
_AMPLITUDE_VARIANCE = 0.008, 0.8  # of the logarithm: amplitude speckle of 30 looks, down to well under one
_INTENSITY_VARIANCE = 1.2  # of the logarithm. Single-look amplitude has 0.41, and single-look intensity 1.64.
_BETWEEN_VARIANCES = 0.6  # of intensity's log variance at the same looks; amplitude's is a quarter


def as_image(values: Any) -> Array:
    """Return the values as an array of numbers with at least two axes. Masked values become NaN."""
    array = np.asarray(values)
    if array.dtype.kind not in "buifc":
        raise ValueError(f"An image is an array of numbers, not of {array.dtype}. To open a file, use read().")
    if array.ndim < 2 or array.size == 0:
        raise ValueError(f"An image needs rows and columns, but this array has shape {array.shape}.")
    return np.where(values.mask, np.nan, floating(array)) if np.ma.is_masked(values) else array


def floating(values: Array) -> Array:
    """Return the values as floats, never rescaled. Integers of up to 16 bits fit in single precision."""
    return values.astype(np.float32, "C") if values.dtype.itemsize <= 2 else as_inexact(values)


def to_intensity(values: Array, domain: str) -> Array:
    values = floating(values)
    with np.errstate(over="ignore"):
        if domain == "db":
            return np.exp(values * _NEPERS_PER_DB)
        if domain == "amplitude":
            return np.maximum(values, 0) ** 2
        return energy(values) if domain == "complex" else values


def from_intensity(intensity: Array, domain: str) -> Array:
    """Convert to a real domain. In dB, the smallest normal float stands in for zero."""
    if domain == "db":
        return 10 * np.log10(np.maximum(intensity, np.finfo(intensity.dtype).tiny))
    return np.sqrt(np.maximum(intensity, 0)) if domain == "amplitude" else intensity


def guess_domain(image: Array, looks: float | None = None) -> str:
    """Tell the domain from the values: the shape of speckle's distribution differs in each."""
    if np.iscomplexobj(image):
        return "complex"
    if _is_db(image):
        return "db"
    if image.dtype.kind in "ui":
        return "amplitude"  # products store amplitude as integers, since intensity would not fit
    return "amplitude" if _is_amplitude(image, looks) else "intensity"


def domain_note(image: Array, domain: str) -> str | None:
    """Say so if the values plainly are not in this domain. Raise where they cannot be."""
    if np.iscomplexobj(image) != (domain == "complex"):
        held = "complex" if np.iscomplexobj(image) else "real"
        raise ValueError(f"The domain is given as {domain}, but the values are {held}. Leave it on auto.")
    if domain == "complex":
        return None
    if domain != "db":
        if _is_db(image):
            return f"The domain is given as {domain}, but the values look like dB. Check the domain."
        if domain == "amplitude" and _log_cumulants(image)[0] > _INTENSITY_VARIANCE:
            return "The domain is given as amplitude, but the speckle is as strong as intensity's. Check it."
        return None
    values = sample_of(image)
    if values.size and values.max() > HIGHEST_DB:
        raise ValueError(
            f"The domain is given as dB, but the values reach {values.max():.3g}. Check it, or state the scale."
        )
    if values.size and values.min() >= 0 and spread_and_skew(image)[1] > _NOT_LEANING_LOW:
        return "The domain is given as dB, but the values look like intensity or amplitude. Check the domain."
    return None


def sample_of(image: Array) -> Array:
    """Return some tens of thousands of the values, leaving out zeros and no-data."""
    stride = max(math.isqrt(image.size // 30_000), 1)
    values = floating(image[..., ::stride, ::stride])
    return values[np.isfinite(values) & (values != 0)]


def _is_db(image: Array) -> bool:
    values = sample_of(image)
    if values.size == 0 or np.quantile(values, 0.99) > _HIGHEST_USUAL_DB:
        return False
    negative = np.mean(values < 0)
    if negative > _MOSTLY_NEGATIVE:
        return True
    # Speckle in dB leans towards low values, and spreads by at most 5.6 dB whatever the scene's level.
    spread, skew = spread_and_skew(image)
    if negative > _OFTEN_NEGATIVE:
        return bool(skew < _LEANING and values.std() > _LEAST_DB_SPREAD)
    return _DB_SPREAD[0] < spread < _DB_SPREAD[1] and skew < -_LEANING and image.dtype.kind == "f"


def spread_and_skew(image: Array) -> tuple[float, float]:
    """Return the standard deviation and the skewness in a typical small patch."""
    second, third = _moments(patches(image))
    if len(second) < 4:
        return 0.0, 0.0
    return float(np.median(np.sqrt(second))), float(np.median(third / second**1.5))


def _moments(blocks: Array) -> tuple[Array, Array]:
    centred = blocks - blocks.mean((1, 2), keepdims=True)
    squared = centred**2
    second, third = squared.mean((1, 2)), (squared * centred).mean((1, 2))
    return second[second > 0], third[second > 0]


def _log_cumulants(image: Array) -> tuple[float, float]:
    """Return the variance and third moment of the logarithm where the image is flattest."""
    blocks = flattest_patches(image, 0.06)
    level = np.maximum(blocks, 0).mean((1, 2), keepdims=True)
    second, third = _moments(np.log(np.where(blocks > 0, blocks, level)))
    return (float(np.median(second)), float(np.median(third))) if len(second) else (0.0, 0.0)


def _is_amplitude(image: Array, looks: float | None) -> bool:
    variance, third = _log_cumulants(image)
    if not _AMPLITUDE_VARIANCE[0] < variance < _AMPLITUDE_VARIANCE[1]:
        return False
    if looks is not None:
        return variance < _BETWEEN_VARIANCES * float(scipy.special.polygamma(1, looks))
    # At the same variance of the logarithm, amplitude speckle has about twice the third moment.
    return third < -math.sqrt(_third_cumulant(variance) * _third_cumulant(4 * variance) / 8)


def _third_cumulant(variance: float) -> float:
    looks = scipy.optimize.brentq(lambda looks: scipy.special.zeta(2, looks) - variance, 0.1, 1e3)
    return float(scipy.special.polygamma(2, looks))

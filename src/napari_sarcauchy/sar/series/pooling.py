"""The super-image: a mean of many planes, in which each counts as far as it is like their median."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, inner
from ...core.kernels.smoothing import gaussian
from ...core.penalties.edges import mean_3x3
from ..image.speckle import Speckle

_LEVEL = 4  # pixels: the σ beyond which a plane's departure from the median is its own level, and is divided out
_UNLIKE = 0.6  # in log intensity: the departure at which a pixel counts a quarter
_RELIEF = 1, 5  # pixels: the σ between which relief lies
_GRAIN = 20  # pixels in an independent sample of it
_SIGNIFICANT = 3  # standard deviations
_BAND = 64  # rows that are sorted at a time


class Pool(NamedTuple):
    mean: Array
    """Intensity; NaN where no plane has data."""
    total_weight: Array
    weights: list[Array]


def pooled(intensities: Sequence[Array], logarithms: Sequence[Array]) -> Pool:
    """``logarithms`` are those of each plane, despeckled alone. Both have NaN for no-data."""
    median = median_of(logarithms)
    total, count, weights = np.zeros_like(median), np.zeros_like(median), []
    for intensity, logarithm in zip(intensities, logarithms, strict=True):
        is_known = np.isfinite(logarithm)
        departure = np.where(is_known, logarithm - median, 0)
        level = gaussian(departure, _LEVEL, 2.5)
        if not is_known.all():
            level /= np.maximum(gaussian(is_known, _LEVEL, 2.5), 1e-3)
        weights.append(weight := is_known / (1 + mean_3x3(((departure - level) / _UNLIKE) ** 2)) ** 2)
        total += weight * np.where(is_known, intensity, 0) * np.exp(-level)
        count += weight
    return Pool(np.where(count > 0, total / np.maximum(count, 1e-20), np.nan), count, weights)


def median_of(planes: Sequence[Array]) -> Array:
    """NaN is left out."""
    median = np.empty(planes[0].shape, np.float32)
    for top in range(0, len(median), _BAND):
        ordered = np.sort(np.stack([plane[top : top + _BAND] for plane in planes], -1))
        last = np.maximum(np.isfinite(ordered).sum(-1, keepdims=True) - 1, 0)
        median[top : top + _BAND] = (
            sum(np.take_along_axis(ordered, each // 2, -1)[..., 0] for each in (last, last + 1)) / 2
        )
    return median


def relief_of(intensity: Array, sigmas: tuple[float, float], truncate: float = 4, step: int = 1) -> Array:
    """Return the logarithm's detail between two scales, cut so that no one target counts for much."""
    is_known = intensity > 0
    logarithm = np.log(np.where(is_known, intensity, 1))
    near, far = (
        gaussian(logarithm, each, truncate, step) / np.maximum(gaussian(is_known, each, truncate, step), 1e-3)
        for each in sigmas
    )
    relief = (near - far) * is_known[::step, ::step]
    return np.clip(relief / max(relief.std(), 1e-6), -3, 3)


def related(intensities: Iterable[Array], speckles: Sequence[Speckle]) -> list[bool]:
    """Tell which planes share any of their relief with the rest. The others have nothing to gain."""
    reliefs = [relief_of(each, _RELIEF, 2, 2) for each in intensities]
    total, verdicts = sum(reliefs), []
    for own, speckle in zip(reliefs, speckles, strict=True):
        rest = total - own
        correlation = inner(own, rest) / max(math.sqrt(inner(own, own) * inner(rest, rest)), 1e-30)
        verdicts.append(correlation * math.sqrt(4 * own.size / (_GRAIN + speckle.grain)) > _SIGNIFICANT)
    return verdicts

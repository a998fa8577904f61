"""The super-image: a mean of many planes, in which each counts as far as it is like their median."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.kernels.smoothing import gaussian
from ...core.penalties.edges import mean_3x3

_LEVEL = 4  # pixels: the σ beyond which a plane's departure from the median is its own level, and is divided out
_UNLIKE = 0.6  # in log intensity: the departure at which a pixel counts a quarter
_BAND = 64  # rows that are sorted at a time


class Pool(NamedTuple):
    mean: Array
    """Intensity; NaN where no plane has data."""
    count: Array
    """The sum of the weights."""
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

"""Cauchy-Rician's δ and γ in a sliding window.

Each window's amplitudes, over their median, make a short histogram. One matrix product then gives its likelihood
under a few hundred candidate laws, and the estimate is their mean weighted by it.
"""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Progress, Work
from .cauchy_rician import cauchy_rician, log_density

_BINS = 96  # of a window's histogram, which are even in asinh(ln(r / median) / _NARROWEST)
_NARROWEST = 0.03  # in ln r; a narrower spread is not resolved
_REACH = 6.0  # of the bins to each side, on that scale
_FEWEST = 16  # valid pixels in a window


def mapping(amplitude: Array, window: int) -> Work[Array]:
    """Return [(δ, γ), row, column] of an amplitude image with NaN for no-data."""
    require_memory(48 * amplitude.size, "Mapping this image", "Work on a smaller region.")
    stride = max(window // 4, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.where(amplitude > 0, np.log(amplitude, dtype=np.float32), np.nan)
    padded = np.pad(logarithm, (window // 2, window // 2 + stride), constant_values=np.nan)
    windows = sliding_window_view(padded, (window, window))[::stride, ::stride]
    coarse = np.full((2, *windows.shape[:2]), np.nan, np.float32)
    for row, line in enumerate(windows):
        coarse[:, row] = _estimates(np.sort(line.reshape(len(line), -1)))
        yield Progress("Mapping", row / len(windows))
    places = np.indices(amplitude.shape, np.float32) / stride
    maps = np.array([ndimage.map_coordinates(each, places, order=1) for each in coarse])
    return np.where(np.isnan(amplitude), np.nan, maps)


def _estimates(values: Array) -> Array:
    """Take [window, sorted ln r], with NaN last."""
    valid, index = ~np.isnan(values), np.arange(len(values))
    median = values[index, valid.sum(1) // 2]
    place = np.arcsinh(np.nan_to_num(values - median[:, None]) / _NARROWEST)
    bins = np.clip((place + _REACH) * (_BINS / 2 / _REACH), 0, _BINS - 1).astype(int) + _BINS * index[:, None]
    histograms = np.bincount(bins[valid], minlength=_BINS * len(values)).reshape(-1, _BINS).astype(np.float32)
    table, candidates = _candidates()
    likelihood = histograms @ table
    weights = np.exp(likelihood - likelihood.max(1, keepdims=True))
    estimates = (weights @ candidates).T / weights.sum(1) * np.exp(median)
    return np.where(valid.sum(1) >= _FEWEST, estimates, np.nan)


@cache
def _candidates() -> tuple[Array, Array]:
    """Return the log density [bin, candidate], and [candidate, (δ, γ)]."""
    laws = []
    for angle in np.geomspace(0.01, math.pi / 2, 72):  # γ = sin and √2·δ = cos
        delta, gamma = math.cos(angle) / math.sqrt(2), math.sin(angle)
        sizes = np.exp(np.linspace(-0.3, 0.3, 13) * gamma) / cauchy_rician(delta, gamma).median()
        laws += [(delta * size, gamma * size) for size in sizes]
    centres = np.exp(_NARROWEST * np.sinh((np.arange(_BINS) + 0.5) * 2 * _REACH / _BINS - _REACH))
    return log_density(centres[:, None], *np.transpose(laws)).astype(np.float32), np.array(laws, np.float32)

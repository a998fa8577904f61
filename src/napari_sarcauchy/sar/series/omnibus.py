"""The omnibus likelihood-ratio test of Conradsen, Nielsen and Skriver.

Each pixel is first divided by its mean over the dates. That takes out the ground's texture, which would otherwise make
a window count for fewer looks in a town than in a field. The looks of a window are then measured in the series itself.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from ..image.speckle import Speckle

_FEWEST_SAMPLES = 300  # independent ones, from which a window's looks are measured
_QUANTILE = 0.8  # of the differences between windows, that measures them; changes have edges in few places


class ChangeTest(NamedTuple):
    window: int
    looks: list[float]
    """Of a window, for each polarisation."""
    false_alarms: float
    least: float


def expected_looks(speckle: Speckle, window: int) -> float:
    lags = np.moveaxis(np.mgrid[1 - window : window, 1 - window : window], 0, -1)
    return speckle.looks * window**4 / float((speckle.correlation_at(lags) * np.prod(window - np.abs(lags), -1)).sum())


def _shares(stack: Array, window: int) -> tuple[Array, Array]:
    """Return each date's window over the mean of all, or NaN; and the part of the window that has data."""
    is_known = np.isfinite(stack)
    mean = np.nansum(stack, 0) / np.maximum(count := is_known.sum(0, np.float32), 1)
    is_known &= (count > 1) & (mean > 0)
    shares, filled = np.full_like(stack, np.nan), np.ones_like(mean)
    # Beyond the image the box sees its mirror image, which holds no new looks.
    inside = np.outer(
        *(np.convolve(np.ones(side), np.ones(window))[window // 2 :][:side] / window for side in mean.shape)
    )
    for share, plane, known in zip(shares, stack, is_known, strict=True):
        part = box(known, window)
        np.divide(box(np.where(known, plane, 0) / np.maximum(mean, 1e-30), window), part, out=share, where=known)
        np.minimum(filled, part, out=filled, where=known)
    shares = np.maximum(shares, 1e-6)
    return shares * is_known.sum(0, np.float32) / np.maximum(np.nansum(shares, 0), 1e-6), filled * inside**1.5


def measured_looks(stack: Array, window: int, speckle: Speckle) -> float:
    """Windows a little apart have the same history but their own speckle. The cube root of a share is near normal."""
    shares, filled = _shares(stack, window)
    count, gap = np.maximum(np.isfinite(shares).sum(0), 2), window + math.ceil(speckle.reach)
    roots = np.where(filled > 0.99, np.cbrt(shares) * np.sqrt(count / (count - 1), dtype=np.float32), np.nan)
    pairs = roots[:, gap:] - roots[:, :-gap], roots[:, :, gap:] - roots[:, :, :-gap]
    steps = np.concatenate(
        [
            np.abs(each[np.isfinite(each)])
            for each in (pair[:, :: window // 2 + 1, :: window // 2 + 1] for pair in pairs)
        ]
    )
    if len(steps) < 4 * _FEWEST_SAMPLES or not (step := np.quantile(steps, _QUANTILE)):
        return expected_looks(speckle, window)
    variance = 9 * (step / special.ndtri((1 + _QUANTILE) / 2)) ** 2 / 2
    return float(1 / variance)


def tested(stacks: list[Array], test: ChangeTest) -> list[Array]:
    """Return the images of ``Changes``."""
    shape = stacks[0].shape
    statistic, freedom = np.zeros(shape[1:], np.float32), np.zeros(shape[1:], int)
    gains = np.zeros((2, *shape), np.float32)  # of one odd date, and of a step
    for stack, looks in zip(stacks, test.looks, strict=True):
        shares, filled = _shares(stack, test.window)
        count, weight = np.isfinite(shares).sum(0), 2 * looks * filled
        bartlett = 1 + (1 + 1 / np.maximum(count, 2)) / (6 * looks)
        statistic -= weight * np.nansum(np.log(shares), 0) / bartlett
        freedom += np.maximum(count - 1, 0)
        later, number = np.zeros(shape[1:], np.float32), np.zeros(shape[1:], np.float32)
        for date in reversed(range(len(stack))):
            share, is_known = np.nan_to_num(shares[date]), np.isfinite(shares[date])
            later, number = later + share, number + is_known
            gains[:, date] += weight * is_known * [_split(share, is_known, count), _split(later, number, count)]
    limits = np.append(np.inf, special.chdtri(np.arange(1, freedom.max() + 1), test.false_alarms))
    where = statistic > limits[freedom]
    # A step after the first date or before the last is that one odd date, unless there are only two.
    lasting = where & (gains[1].max(0) > gains[0].max(0) * (1.001 if shape[0] > 2 else 0))
    when = np.where(where, np.where(lasting, gains[1].argmax(0), gains[0].argmax(0)), -1).astype(np.int16)
    decibels = _decibels(stacks, test.window, when, lasting)
    where &= ~(np.abs(decibels) < test.least)
    return [where, np.where(where, when, -1), np.where(freedom > 0, decibels * where, np.nan), lasting & where]


def _split(total: Array, number: Array, count: Array) -> Array:
    """Return the gain in log-likelihood, for each look, from giving some dates a level of their own."""
    rest = count - number
    gain = sum(
        each * np.log(np.maximum(its, 1e-6) / np.maximum(each, 1))
        for its, each in ((total, number), (count - total, rest))
    )
    return np.where((number > 0) & (rest > 0), -gain, 0)


def _decibels(stacks: list[Array], window: int, when: Array, lasting: Array) -> Array:
    """It is of the first polarisation that has data on both sides."""
    decibels = np.full(when.shape, np.nan, np.float32)
    for stack in stacks:
        totals, counts = np.zeros((2, 2, *when.shape), np.float32)
        for date, plane in enumerate(stack):
            is_odd = np.where(lasting, date >= when, date == when)
            totals += box(np.nan_to_num(plane), window) * np.array([is_odd, ~is_odd])
            counts += box(np.isfinite(plane), window) * np.array([is_odd, ~is_odd])
        odd, rest = np.maximum(totals / np.maximum(counts, 1e-6), 1e-30)
        decibels = np.where(np.isnan(decibels) & (counts > 0).all(0), 10 * (np.log10(odd) - np.log10(rest)), decibels)
    return np.where(when < 0, 0, decibels)

"""The omnibus likelihood-ratio test of Conradsen, Nielsen and Skriver.

Each pixel is first divided by its mean over the dates. That takes out the ground's texture, which would otherwise make
a window count for fewer looks in a town than in a field. The looks of a window are then measured in the series itself,
over all of it and again around each pixel.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, special

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from ...core.tiling import Window
from ..image.speckle import Speckle

_FEWEST_SAMPLES = 300  # independent ones, from which a window's looks are measured
_QUANTILE = 0.8  # of the differences between windows, that measures them; changes have edges in few places
_LOCAL_SAMPLES, _FEWEST_LOCAL = 600, 60  # independent steps in a neighbourhood: as wanted, and at the least
_NARROWEST, _WIDEST = 15, 127  # pixels, of a neighbourhood
_BY_CHANCE = 1e-6  # for a patch, which was picked for its difference from among many
_PLAINLY = 2.5  # standard errors
_MEASURABLE = 0.02, 0.9  # the shares of the steps, above the scene's usual one, between which looks can be told


class Noise(NamedTuple):
    """How the dates of one polarisation and track differ where nothing changed, over the whole scene."""

    looks: float
    """Of a window."""
    step: float
    """The difference between two pixels' histories that ``_QUANTILE`` of them stay below; 0 if it is not known."""


class ChangeTest(NamedTuple):
    window: int
    speckle: Speckle
    noises: list[Noise]
    dates: int
    false_alarms: float
    least: float
    only_lasting: bool

    @property
    def reach(self) -> int:
        return 2 * self.window + math.ceil(self.speckle.reach) + self.neighbourhood(self.window)

    def pixels_per_sample(self, window: int) -> float:
        return window**2 + self.speckle.grain

    def neighbourhood(self, window: int) -> int:
        """Return the side over which the looks are measured again, around each pixel."""
        side = math.sqrt(_LOCAL_SAMPLES * self.pixels_per_sample(window) / (2 * (self.dates - 1)))
        return int(np.clip(side, _NARROWEST, _WIDEST)) | 1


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


def _steps(stack: Array, window: int, speckle: Speckle) -> Iterator[tuple[Array, Window]]:
    """Yield how windows a little apart differ, down and across, with the places half way between them.

    They have the same history but their own speckle. The cube root of a share is near normal.
    """
    shares, filled = _shares(stack, window)
    count, gap = np.maximum(np.isfinite(shares).sum(0), 2), window + math.ceil(speckle.reach) - (window == 1)
    roots = np.where(filled > 0.99, np.cbrt(shares) * np.sqrt(count / (count - 1), dtype=np.float32), np.nan)
    between = slice(gap // 2, gap // 2 - gap)
    yield np.abs(roots[:, gap:] - roots[:, :-gap]), (between, slice(None))
    yield np.abs(roots[:, :, gap:] - roots[:, :, :-gap]), (slice(None), between)


def _usual_step(stack: Array, window: int, speckle: Speckle) -> float:
    stride = window // 2 + 1
    both = (each[:, ::stride, ::stride] for each, _ in _steps(stack, window, speckle))
    steps = np.concatenate([each[np.isfinite(each)] for each in both])
    return float(np.quantile(steps, _QUANTILE)) if len(steps) >= 4 * _FEWEST_SAMPLES else 0.0


def measured_noise(stack: Array, window: int, speckle: Speckle) -> Noise:
    step = _usual_step(stack, window, speckle)
    looks = 2 / 9 * (_in_deviations(_QUANTILE) / step) ** 2 if step else speckle.looks_in(window)
    return Noise(float(looks), _usual_step(stack, 1, speckle))


def _in_deviations(share_below: ArrayLike) -> Array:
    """Return the size that this share of normal values stay below."""
    return special.ndtri(np.add(1, share_below) / 2)


def _local_looks(stack: Array, noise: Noise, test: ChangeTest) -> Array:
    """Return a window's looks at each pixel. A town's speckle lasts from date to date, and a sea's does not.

    Windows measure that best, but they differ across the edge of a change too, as few single pixels do. So the looks
    fall only as far as single pixels bear out.
    """
    of_windows = _calmness(stack, test.window, _in_deviations(_QUANTILE) * math.sqrt(2 / 9 / noise.looks), test)
    of_pixels = _calmness(stack, 1, noise.step, test) if noise.step else 1
    return noise.looks * np.maximum(of_windows, np.minimum(of_pixels, 1) ** 2)


def _calmness(stack: Array, window: int, usual_step: float, test: ChangeTest) -> Array:
    """Return the scene's variance over that around each pixel, which is 1 unless the two plainly differ.

    Of all the neighbourhoods that hold a pixel the noisiest counts, so that a coast is tested as its sea is.
    """
    above, count = np.zeros((2, *stack.shape[1:]), np.float32)
    for steps, place in _steps(stack, window, test.speckle):
        above[place] += (steps > usual_step).sum(0)
        count[place] += np.isfinite(steps).sum(0)
    side = test.neighbourhood(window)
    above, count = box(above, side), box(count, side)
    samples = count * (1 - 1 / len(stack)) * side**2 / test.pixels_per_sample(window)
    error = np.sqrt(_QUANTILE * (1 - _QUANTILE) / np.maximum(samples, 1))
    # The highest of several estimates is too high by about one error.
    share = ndimage.maximum_filter(np.where(samples > _FEWEST_LOCAL, above / np.maximum(count, 1e-6) - error, -1), side)
    is_plain = (share > -1) & (np.abs(share - (1 - _QUANTILE)) > _PLAINLY * error)
    ratio = _in_deviations(1 - share.clip(*_MEASURABLE)) / _in_deviations(_QUANTILE)
    return np.where(is_plain, ratio**2, 1).astype(np.float32)


def tested(stacks: list[Array], test: ChangeTest) -> list[Array]:
    """Return the images of ``Changes``."""
    shape = stacks[0].shape
    statistic, freedom = np.zeros(shape[1:], np.float32), np.zeros(shape[1:], int)
    gains = np.zeros((2, *shape), np.float32)  # of one odd date, and of a step
    for stack, noise in zip(stacks, test.noises, strict=True):
        shares, filled = _shares(stack, test.window)
        looks = _local_looks(stack, noise, test)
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
    if test.only_lasting:
        where &= lasting
    return [where, np.where(where, when, -1), np.where(freedom > 0, decibels * where, np.nan), lasting & where]


def differing_patches(stacks: list[Array], patches: Array, count: int, test: ChangeTest) -> Array:
    """Test each numbered patch as one window. Return whether its dates differ, by its number."""
    statistic, freedom = np.zeros((2, count + 1))
    for stack, noise in zip(stacks, test.noises, strict=True):
        shares, _ = _shares(stack, 1)
        weights = np.where(np.isnan(shares), 0, _local_looks(stack, noise, test) / test.window**2)
        looks, totals = (_sums(patches, count, each) for each in (weights, weights * np.nan_to_num(shares)))
        means = np.where(looks > 0, totals, 1) / np.where(looks > 0, looks, 1)
        overall = np.maximum(totals.sum(0), 1e-30) / np.maximum(looks.sum(0), 1e-30)
        statistic -= 2 * (looks * np.log(means / overall)).sum(0)
        freedom += np.maximum((looks > 0).sum(0) - 1, 0)
    return (freedom > 0) & (statistic > special.chdtri(np.maximum(freedom, 1), _BY_CHANCE))


def lasting_patches(patches: Array, stacks: list[Array], test: ChangeTest) -> Array:
    """Return the numbered patches in which most of what changed has lasted."""
    where, _, _, lasting = tested(stacks, test._replace(least=0, only_lasting=False))
    changed, lasted = _sums(patches, patches.max(), np.array([where, lasting]))
    return (patches > 0) & (2 * lasted > changed)[patches]


def _sums(patches: Array, count: int, planes: Array) -> Array:
    """Return [plane, patch]. What lies in no patch counts for nothing."""
    inside = patches > 0
    return np.array([np.bincount(patches[inside], each[inside], count + 1) for each in planes])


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

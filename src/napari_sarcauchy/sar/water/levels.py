"""Telling from a histogram of despeckled dB whether a scene has water, and below which level."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from ...core.arrays import Array

_BIN, _SMOOTHING = 0.1, 0.6  # dB
_LOWEST = 60  # dB under the median, where the histogram starts
_PROMINENT = 1.5  # times the valley on either side, for a peak to count
_LEAST_LAND = 0.003  # of the pixels, within 3 dB of a peak that is land
_DARK, _LEAST_GAP = 6.0, 7.0  # dB under the land: where a pixel may be water, and where typical water must lie
_APART = 3.5  # deviations of the land, by which water lies under it. The darkest of many fields is nearer.
_LEAST_WATER, _FEWEST = 0.0005, 12  # as a share and as pixels, inside dark areas. Shadows and roads are mostly rim.
_FOOT = 2.0  # times the valley's count, where the land's peak begins
_NEAREST_LAND = 0.35  # of the way from land to water in dB. A pixel there is about half water, by its amplitude.


class WaterLevels(NamedTuple):
    """Each is in dB, of the mean of the polarisations."""

    water: float
    land: float
    threshold: float


def water_levels(decibels: Array) -> WaterLevels | None:
    """``decibels`` is an image with NaN for what is not known. None means that it has no two such classes."""
    values = decibels[np.isfinite(decibels)]
    if values.size < _FEWEST:
        return None
    values = np.clip(values, (middle := np.median(values)) - _LOWEST, middle + _LOWEST)
    # Empty bins at both ends let the darkest and the brightest class be peaks too.
    edges = middle + _BIN * np.arange((values.min() - middle) // _BIN - 30, (values.max() - middle) // _BIN + 30)
    levels = edges[:-1] + _BIN / 2
    counts = ndimage.gaussian_filter1d(np.histogram(values, edges)[0].astype(float), _SMOOTHING / _BIN)
    peaks = levels[signal.find_peaks(np.log(counts + 0.1), prominence=np.log(_PROMINENT))[0]]
    # Water is darker than any land, so the darkest peak with a class under it is tried first.
    for land in peaks:
        is_dark = decibels < land - _DARK
        inside = np.count_nonzero(ndimage.binary_erosion(is_dark, np.ones((3, 3))))
        if np.mean(np.abs(values - land) < 3) < _LEAST_LAND or inside < max(_LEAST_WATER * values.size, _FEWEST):
            continue
        water = _typical(values[values < land - _DARK], peaks[peaks < land - _DARK], levels, counts)
        between = (levels >= water) & (levels <= land)
        foot = levels[between & (counts <= _FOOT * counts[between].min() + 0.1)].max()
        threshold = min(foot, land - _NEAREST_LAND * (land - water))
        darker_land = values[(values > threshold) & (values <= land + _BIN)]
        deviation = (land - np.median(darker_land)) / 0.675 if darker_land.size else 0
        if land - water >= max(_LEAST_GAP, _APART * deviation):
            return WaterLevels(float(water), float(land), float(threshold))
    return None


def _typical(dark: Array, peaks: Array, levels: Array, counts: Array) -> float:
    """Return the highest of the dark peaks, or else the median, since flooded fields make a shoulder and no peak."""
    return float(peaks[np.interp(peaks, levels, counts).argmax()] if peaks.size else np.median(dark))

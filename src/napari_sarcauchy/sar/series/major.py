"""What changed by much: the restored dates differ by more than a level that the scene sets, and not by chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from ...core.arrays import Array
from ...core.kernels.smoothing import gaussian
from ...core.progress import Progress, Work, part, quietly
from ..image.nodata import find_missing
from ..image.radiometry import to_intensity
from ..masks import dividing_level
from ..preparation import overview_of
from .methods import SpeckledSeries, despeckling_series, measuring_series
from .omnibus import ChangeTest, differing_patches
from .settings import SeriesSettings
from .stack import Series

REACH = 64  # pixels of a patch that tell whether it is chance

_CHOOSING = "Choosing the level"
_OVERVIEW = 2_000_000  # pixels, of all the planes together
_LEAST_OVERVIEW = 128**2  # pixels of a plane
_FLOOR = 0.1  # of the mean amplitude. It is added to each, so that ratios in the darkest areas do not swamp the rest.
_BLUR = 1.0  # pixels, which takes the stairs off an outline
_LEAST = 2.5  # dB
_CLEAR = 1.5  # times the level, that a patch must reach somewhere. A typical change is twice the level.
_BIN = 0.1  # dB
_RIVAL = 0.25  # of the highest peak of the differences; the ground that stayed the same makes one as high as this


@dataclass(frozen=True, eq=False)
class Major:
    speckled: SpeckledSeries
    floors: list[float]
    """For each plane, as an amplitude."""
    offsets: list[float]
    """The dB by which each plane as a whole lies above its like."""
    level: float = 0.0
    peak: float = 0.0
    """In dB: what a patch exceeds everywhere, and what it exceeds somewhere."""


def measuring_major(series: Series, least: float) -> Work[Major]:
    settings, groups = SeriesSettings(), series.layout.comparable()
    speckled = yield from measuring_series(series, settings)
    pixels = max(_OVERVIEW // len(series.planes), _LEAST_OVERVIEW)
    small, of_small = series._replace(planes=[]), speckled
    for plane in series.planes:
        yield Progress(_CHOOSING, 0)
        small.planes.append((yield from quietly(overview_of(plane, pixels), _CHOOSING)))
    if small.planes[0].shape != series.planes[0].shape:
        of_small = yield from quietly(measuring_series(small, settings), _CHOOSING)
    work = despeckling_series(list(map(np.asarray, small.planes)), (0, 0), settings, of_small)
    amplitudes = _amplitudes((yield from quietly(work, _CHOOSING)), of_small)
    floors, offsets = [0.0] * len(amplitudes), [0.0] * len(amplitudes)
    for members in groups:
        own = np.array([amplitudes[n] for n in members])
        floor = _FLOOR * float(np.nanmean(own)) if np.isfinite(own).any() else 1.0
        decibels = 20 * np.log10(own + floor)
        fullest = max(decibels, key=lambda each: np.isfinite(each).sum())
        for number, plane in zip(members, decibels, strict=True):
            floors[number], offsets[number] = floor, _offset(plane - fullest)
    major = Major(speckled, floors, offsets)
    level = dividing_level(_sizes(amplitudes, major), _LEAST)
    return replace(major, level=max(level, least), peak=_CLEAR * level)


def finding_major(
    stored: Sequence[Array], corner: tuple[int, int], stacks: list[Array], test: ChangeTest, major: Major
) -> Work[Array]:
    """``stored`` is a window of each plane, with any thermal noise in it, and ``stacks`` is that as the test takes it.

    Return the patches, numbered from 1.
    """
    restored = yield from part(despeckling_series(stored, corner, SeriesSettings(), major.speckled), (0, 1), None)
    sizes = _sizes(_amplitudes(restored, major.speckled), major)
    patches, count = ndimage.label(sizes > major.level)
    is_clear = np.bincount(patches[sizes > major.peak], minlength=count + 1) > 0
    return patches * (is_clear & differing_patches(stacks, patches, count, test))[patches]


def _amplitudes(restored: Sequence[Array], speckled: SpeckledSeries) -> list[Array]:
    return [
        np.where(
            find_missing(values, unit.target) | ~values.any(),
            np.nan,
            np.sqrt(np.maximum(to_intensity(values, unit.target), 0)),
        )
        for values, unit in zip(restored, speckled.units, strict=True)
    ]


def _offset(differences: Array) -> float:
    """Return the high peak of their histogram that is nearest to 0. The median would follow a flood over half."""
    if not (values := differences[np.isfinite(differences)]).size:
        return 0.0
    edges = _BIN * np.arange(math.floor(values.min() / _BIN) - 20, math.ceil(values.max() / _BIN) + 20)
    counts = ndimage.gaussian_filter1d(np.histogram(values, edges)[0].astype(float), 5)
    peaks = edges[signal.find_peaks(counts, prominence=_RIVAL * counts.max())[0]] + _BIN / 2
    return float(peaks[np.abs(peaks).argmin()])


def _sizes(amplitudes: Sequence[Array], major: Major) -> Array:
    """Return the most dB by which any date lies from the median of the others, in any polarisation or track."""
    sizes = np.full(amplitudes[0].shape, np.nan, np.float32)
    for members in (each for each in major.speckled.layout.comparable() if len(each) > 1):
        planes = np.array([20 * np.log10(amplitudes[n] + major.floors[n]) - major.offsets[n] for n in members])
        count = np.isfinite(planes).sum(0)
        departures = np.nan_to_num(planes - np.nansum(planes, 0) / np.maximum(count, 1))
        ordered = np.sort(np.where(np.isnan(planes), np.nan, [gaussian(each, _BLUR) for each in departures]), 0)
        last = np.maximum(count - 1, 1)
        rise, fall = _at(ordered, last) - _at(ordered, (last - 1) / 2), _at(ordered, (last + 1) / 2) - ordered[0]
        sizes = np.fmax(sizes, np.maximum(rise, fall))
    return sizes


def _at(ordered: Array, rank: Array) -> Array:
    """A rank half way between two takes their mean."""
    return np.take_along_axis(ordered, np.array([np.floor(rank), np.ceil(rank)], int), 0).mean(0)

"""Measuring the levels of water and land in a whole scene, and classifying a window by them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.progress import Progress, Work, quietly
from ..despeckling import DespeckleSettings, despeckling, measuring_speckle
from ..image.calibration import is_calibrated, under_like
from ..image.measured import measured
from ..image.provenance import is_despeckled
from ..image.scene import Scene
from ..masks import Tidying
from ..preparation import overview_of
from .levels import water_levels
from .settings import WaterSettings
from .sorting import Sorted

REACH = 16  # pixels over which water spreads from where it is sure
LASTING, FLOOD, UNKNOWN_BEFORE = 1, 2, 3

_OVERVIEW = 1_000_000  # pixels
_BRIGHTEST_WATER = -12.5  # dB in a like polarisation, in a strong wind
_DARKEST_LAND = -17.0  # likewise, for the median of a whole scene that is not a desert
_SHIPS = 8.0  # dB above the median of an open sea, from where something stands in it
_REMARKED = 0.02  # of the scene, that is unknown


@dataclass(frozen=True)
class Water:
    threshold: float
    """In dB. It is −∞ where there is no water."""
    core: float
    """Under this water is sure, and what lies between the two is water only beside that."""
    drift: float = 0.0
    """The dB by which the earlier date's land is brighter."""


def measuring_water(given: Sorted, settings: WaterSettings) -> Work[Water]:
    now = yield from _overview(given.bands)
    unknown = float(np.isnan(now).mean())
    if given.shadow:
        now = np.where(np.asarray((yield from overview_of(given.shadow, _OVERVIEW))) > 0, np.nan, now)
    if np.isnan(now).all():
        raise ValueError("No pixel has data in all of the polarisations, outside the shadow.")
    for share, what in ((unknown, "has no data"), (np.isnan(now).mean() - unknown, "lies in shadow")):
        if share > _REMARKED:
            yield Progress("Measuring", 0, note=f"{share:.0%} of the image {what}, and is not marked.")
    if settings.level is None:
        water = yield from _chosen(now, given.bands)
    else:
        water = Water(settings.level, settings.level)
    if given.earlier:
        drifts = ((yield from _overview(given.earlier)) - now)[now > water.threshold]
        if np.isfinite(drifts).any():
            water = replace(water, drift=float(np.nanmedian(drifts)))
    return water


def classes_of(now: Array, earlier: Array | None, water: Water, tidying: Tidying) -> Array:
    """Take the dates in dB, with NaN for what is unknown. Return a mask, or with an earlier date its classes."""
    is_wet = tidying.applied(_wet(now, water), ~np.isnan(now))
    if earlier is None:
        return is_wet
    before = np.where(_wet(earlier - water.drift, water), LASTING, FLOOD)
    return (is_wet * np.where(np.isnan(earlier), UNKNOWN_BEFORE, before)).astype(np.uint8)


def legend_of(given: Sorted) -> dict[int, str]:
    if not given.earlier:
        return {1: "water"}
    return {LASTING: "lasting water", FLOOD: "flood", UNKNOWN_BEFORE: "water, with no earlier data"}


def mean_decibels(intensities: Sequence[Array]) -> Array:
    return np.mean([10 * np.log10(np.maximum(each, np.finfo(each.dtype).tiny)) for each in intensities], 0)


def _wet(decibels: Array, water: Water) -> Array:
    return ndimage.binary_dilation(decibels < water.core, mask=decibels < water.threshold, iterations=REACH)


def _overview(bands: Sequence[Scene]) -> Work[Array]:
    """Its notes are left to the measuring of the scene itself."""
    planes, settings = [], DespeckleSettings()
    for band in bands:
        yield Progress("Measuring", 0)
        small = yield from overview_of(band, _OVERVIEW)
        if not is_despeckled(band):
            found = yield from quietly(measuring_speckle(small, settings), "Measuring")
            smooth = yield from quietly(despeckling(np.asarray(small), (0, 0), settings, found), "Measuring")
            small = replace(small, data=smooth, domain=found.unit.target)
        planes.append(np.asarray(measured(small)))
    return mean_decibels(planes)


def _chosen(decibels: Array, bands: Sequence[Scene]) -> Work[Water]:
    """The levels are told by their contrast. Where the values are calibrated, they must also suit water."""
    lower = under_like(bands)
    median, found = float(np.nanmedian(decibels)) + lower, water_levels(decibels)
    is_absolute = is_calibrated(median)
    if found and not (is_absolute and found.water + lower > _BRIGHTEST_WATER):
        if not is_absolute and np.mean(decibels < found.threshold) > 0.5:
            note = "Most of the image is taken for water. It is not calibrated, so that may be fields around a town."
            yield Progress("Measuring", 0, note=note)
        return Water(found.threshold, (found.threshold + found.water) / 2)
    if is_absolute and median < _DARKEST_LAND and all(each.polarisation for each in bands):
        yield Progress("Measuring", 0, note="The whole image is as dark as water, and is taken for it. So is dry sand.")
        return Water(level := median - lower + _SHIPS, level)
    note = "No water was found: no area is far darker than the land. If all of it is water, or wind has roughened it, "
    yield Progress("Measuring", 0, note=f"{note}give the level.")
    return Water(-math.inf, -math.inf)

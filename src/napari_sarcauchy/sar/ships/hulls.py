"""From the verdicts on candidates to one hull for each ship, and to the land that shows in the image."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special
from scipy.spatial import KDTree

from ...core.arrays import Array
from ...core.kernels.smoothing import gaussian
from .judging import LAND, SHIP, Verdicts

LONGEST = 330
"""Pixels along an axis, of the longest hull that tiles allow for."""

_VOTING = 0.1  # the chance of a ship, from which a candidate has a say in a hull
_SAME_MIDDLE = 0.4  # of a box's size, within which another's middle is its own
_SAME_BOX = 0.6  # of a box, that lies in a surer one's if it is a part of that ship
_OVERRATED = 0.85  # the log odds by which a hull's chance is too high, since training sees more ships than a sea has
_SUREST = 1 - 1e-6
_AROUND = 24  # pixels round a hull, that it is set against
_FAINT = (1.7, 2.3), (-4, 0)  # times the sea's amplitude, and the log odds that are added
_LONE = (2, 5), (0, 1.2)  # times the brightest of its surroundings, likewise
_NEEDED = 0.5  # the confidence that a ship needs
_PER_SENSITIVITY = 4.0  # the log odds that this falls by, for each e-fold of the sensitivity
_IS_LAND = 0.6  # the chance
_CELL = 4  # pixels a side, on which the land is drawn
_NEAR, _FEWEST = 32, 4  # pixels, within which a place on land has so many others; or else it is a rock
_BRIGHT = 1.7  # times the amplitude of the sea, past which what touches land is land
_GAP = 11  # cells, across which the land between such places is filled in


class Hull(NamedTuple):
    middle: Array
    size: Array
    """The rows and the columns of its box."""
    confidence: float


def hulls_from(verdicts: Verdicts, sensitivity: float, amplitude: Array) -> list[Hull]:
    """The surest first."""
    voters = verdicts.chances[:, SHIP] > _VOTING
    _, chances, middles, sizes, doubts = (each[voters] for each in verdicts)
    middles = middles.clip(0, np.subtract(amplitude.shape, 1))
    chances, weights, hulls = chances[:, SHIP], chances[:, SHIP] / doubts**2, []
    is_free = np.ones(len(chances), bool)
    for best in np.argsort(-chances / np.sqrt(doubts)):
        if is_free[best]:
            own = is_free & (np.abs(middles - middles[best]) <= _SAME_MIDDLE * sizes[best] + 2).all(1)
            is_free &= ~own
            middle, size, chance = (np.average(each[own], 0, weights[own]) for each in (middles, sizes, chances))
            odds = special.logit(min(chance, _SUREST)) - _OVERRATED + _by_contrast(Hull(middle, size, 0), amplitude)
            hulls.append(Hull(middle, size, float(special.expit(odds))))
    needed = special.expit(special.logit(_NEEDED) - _PER_SENSITIVITY * math.log(sensitivity))
    return _apart(sorted((each for each in hulls if each.confidence > needed), key=lambda each: -each.confidence))


def _by_contrast(hull: Hull, amplitude: Array) -> float:
    """Return the log odds to add at each end of the range of contrasts, where the network was taught little.

    Training leaves out hulls that speckle could pass for, and has few that outshine all around them by far.
    """
    window = window_of(hull, _AROUND)
    values = amplitude[window]
    smooth, is_own = ndimage.gaussian_filter(np.nan_to_num(values), 1), np.zeros(values.shape, bool)
    is_own[window_of(hull._replace(middle=hull.middle - [axis.start for axis in window]), 3)] = True
    if not (others := smooth[~is_own & np.isfinite(values)]).size:
        return 0.0
    peak, (sea, brightest) = smooth[is_own].max(), np.maximum(np.quantile(others, [0.5, 0.99]), 1e-30)
    is_clipped = np.count_nonzero(values[is_own] == np.nan_to_num(values[is_own]).max()) > 2
    faint = 0 if is_clipped else np.interp(peak / sea, *_FAINT)
    return float(faint + np.interp(peak / brightest, *_LONE))


def _apart(hulls: list[Hull]) -> list[Hull]:
    """Leave out each whose box lies mostly within that of a larger one."""
    middles, sizes = (np.reshape([each[part] for each in hulls], (-1, 2)) for part in (0, 1))
    areas, is_kept = sizes.prod(1), np.zeros(len(hulls), bool)
    for number in np.argsort(-areas, kind="stable"):
        shared = np.minimum(
            (sizes + sizes[number]) / 2 - np.abs(middles - middles[number]), np.minimum(sizes, sizes[number])
        )
        is_kept[number] = not (is_kept & (shared.clip(0).prod(1) > _SAME_BOX * areas[number])).any()
    return [hull for hull, kept in zip(hulls, is_kept, strict=True) if kept]


def land_from_verdicts(verdicts: Verdicts, hulls: list[Hull], amplitude: Array) -> Array:
    """Return where the candidates that were taken for land lie close together, and the bright ground that joins them.

    No ship's own box is land.
    """
    shape = amplitude.shape
    places = verdicts.places[verdicts.chances[:, LAND] > _IS_LAND]
    if len(places):
        places = places[KDTree(places).query_ball_point(places, _NEAR, return_length=True) >= _FEWEST]
    if not len(places):
        return np.zeros(shape, bool)
    cells = np.zeros([-(-side // _CELL) for side in shape], bool)
    cells[*(places // _CELL).T] = True
    cells = ndimage.minimum_filter(ndimage.maximum_filter(cells, _GAP + 2), _GAP, mode="nearest")
    level = gaussian(np.nan_to_num(amplitude), _CELL, 2, _CELL)[: cells.shape[0], : cells.shape[1]]
    if (others := level[~cells & (level > 0)]).size:
        sea, ground = np.quantile(others, 0.25), np.median(level[cells])
        is_bright = level > max(math.sqrt(sea * ground), _BRIGHT * sea)
        parts = ndimage.label(cells | is_bright)[0]
        cells = np.isin(parts, np.unique(parts[cells]))
    land = cells.repeat(_CELL, 0).repeat(_CELL, 1)[: shape[0], : shape[1]]
    for hull in hulls:
        land[window_of(hull, _CELL)] = False
    return land


def window_of(hull: Hull, margin: float) -> tuple[slice, ...]:
    first, last = (np.maximum(np.rint(hull.middle + way * (hull.size / 2 + margin)), 0).astype(int) for way in (-1, 1))
    return tuple(map(slice, first, last + 1))

"""From the verdicts on candidates to one hull for each ship, and to the land that shows in the image."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special
from scipy.spatial import KDTree

from ...core.arrays import Array
from .judging import LAND, SHIP, Verdicts

LONGEST = 330
"""Pixels along an axis, of the longest hull that tiles allow for."""

_VOTING = 0.1  # the chance of a ship, from which a candidate has a say in a hull
_SAME_MIDDLE = 0.3  # of a box's size, within which another's middle is its own
_SAME_BOX = 0.6  # of a box, that lies in a surer one's if it is a part of that ship
_NEEDED = 0.5  # the confidence that a ship needs
_PER_SENSITIVITY = 4.0  # the log odds that this falls by, for each e-fold of the sensitivity
_IS_LAND = 0.6  # the chance
_CELL = 4  # pixels a side, on which the land is drawn
_NEAR, _FEWEST = 32, 4  # pixels, within which a place on land has so many others; or else it is a rock
_GAP = 11  # cells, across which the land between such places is filled in


class Hull(NamedTuple):
    middle: Array
    size: Array
    """The rows and the columns of its box."""
    confidence: float


def hulls_from(verdicts: Verdicts, sensitivity: float, shape: tuple[int, ...]) -> list[Hull]:
    """The surest first. ``shape`` is the image's, within which each middle is kept."""
    voters = verdicts.chances[:, SHIP] > _VOTING
    _, chances, middles, sizes, doubts = (each[voters] for each in verdicts)
    middles = middles.clip(0, np.subtract(shape, 1))
    chances, weights, hulls = chances[:, SHIP], chances[:, SHIP] / doubts**2, []
    is_free = np.ones(len(chances), bool)
    for best in np.argsort(-chances / np.sqrt(doubts)):
        if is_free[best]:
            own = is_free & (np.abs(middles - middles[best]) <= _SAME_MIDDLE * sizes[best] + 2).all(1)
            is_free &= ~own
            middle, size, chance = (np.average(each[own], 0, weights[own]) for each in (middles, sizes, chances))
            hulls.append(Hull(middle, size, float(chance)))
    needed = special.expit(special.logit(_NEEDED) - _PER_SENSITIVITY * math.log(sensitivity))
    return _apart(sorted((each for each in hulls if each.confidence > needed), key=lambda each: -each.confidence))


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


def land_from_verdicts(verdicts: Verdicts, hulls: list[Hull], shape: tuple[int, ...]) -> Array:
    """Return where the candidates that were taken for land lie close together, without any ship's own box."""
    places = verdicts.places[verdicts.chances[:, LAND] > _IS_LAND]
    if len(places):
        places = places[KDTree(places).query_ball_point(places, _NEAR, return_length=True) >= _FEWEST]
    if not len(places):
        return np.zeros(shape, bool)
    cells = np.zeros([-(-side // _CELL) for side in shape], bool)
    cells[*(places // _CELL).T] = True
    cells = ndimage.minimum_filter(ndimage.maximum_filter(cells, _GAP + 2), _GAP, mode="nearest")
    land = cells.repeat(_CELL, 0).repeat(_CELL, 1)[: shape[0], : shape[1]]
    for hull in hulls:
        land[window_of(hull, _CELL)] = False
    return land


def window_of(hull: Hull, margin: float) -> tuple[slice, ...]:
    first, last = (np.maximum(np.rint(hull.middle + way * (hull.size / 2 + margin)), 0).astype(int) for way in (-1, 1))
    return tuple(map(slice, first, last + 1))

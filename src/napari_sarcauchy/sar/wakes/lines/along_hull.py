"""A second look for a wake whose lines are each too faint: all five together, behind one end of the hull.

The hull's axis leaves a few hundred candidates of the half a million, so less is needed of them. Evidence is a sum of
squared significances.
"""

import math
from itertools import product

import numpy as np
from scipy import ndimage

from ....core.arrays import Array
from ...geometry.bearings import ray_within, turn
from ..motion import Geometry
from ..sea import SeenHull
from .first_line import ON_AXIS
from .half_lines import SLACK, Ray, best_of, ray_at, starts_of
from .strips import BRIGHT, DARK, ROUGH, Strips

_NEEDED = 4.5  # the root of the evidence; plain sea reaches it behind about one hull in a hundred
_AXIS_DOUBT = 9  # degrees, for a hull as wide as it is long
_FAN = 29  # degrees to each side of the axis
_TURNS = np.arange(-8, 9)  # degrees from the axis to the track
_SHIFT_STEP = 2  # pixels between the vertices that are tried
_ASIDE = 5  # pixels across which the best of an arm's parallels is taken
_LONG = 272  # pixels of a line that gets its full evidence: a faint wake shows only if it is long
_SHORT_COST = 3.0  # the evidence lost for each e-fold less
# An arm's degrees from the track, the sorts of line that it may be, and what chance gives the best of those.
_ARMS = (((16, 17, 18, 19, 20), (BRIGHT, DARK, ROUGH), 11.0), ((2, 3, 4), (BRIGHT,), 6.0))
_SHORTEST = 100  # pixels
_BLIND_COST = 4.0  # evidence lost for each e-fold of shift, where the geometry is unknown
_AHEAD = 0.6  # of the evidence; with more on the other side too, it is a slick or a sidelobe


def along_hull(field: Array, hull: SeenHull, largest: float, geometry: Geometry, sensitivity: float) -> Ray | None:
    """Return the strongest line of the best wake, if that is good enough."""
    ends = (_astern(field, hull, round(hull.axis) + end, largest, geometry) for end in (0, 180))
    (ahead, _), (astern, ray) = sorted(ends, key=lambda each: each[0])
    seen = ray_within(field.shape[1:], np.array(ray.start), ray.bearing, ray.length)
    is_long = seen is not None and math.dist(*seen) >= _SHORTEST
    return ray if is_long and astern > (_NEEDED / sensitivity) ** 2 and ahead < _AHEAD * astern else None


def _astern(field: Array, hull: SeenHull, astern: float, largest: float, geometry: Geometry) -> tuple[float, Ray]:
    bearings = astern + np.arange(-_FAN, _FAN + 1.0)
    farthest = -largest * math.sin(math.radians(astern))
    low, high = sorted((farthest, 0 if geometry.sides_known else -farthest))
    shifts = np.arange(low - SLACK / 2, high + SLACK / 2 + 1, _SHIFT_STEP)
    starts, _ = starts_of(180 - bearings, *(np.full((len(bearings), 1), each) for each in shifts[[0, -1]]))
    table = Strips(field, hull.middle, bearings).measure(starts)
    squares = table.significance**2 + _SHORT_COST * np.log(np.minimum(table.length / _LONG, 1))
    squares[table.length < _SHORTEST] = 0
    squares[BRIGHT, np.abs(turn(0, 4 * bearings)) / 4 <= ON_AXIS] = 0
    offsets = np.rint(np.outer(np.sin(np.radians(bearings)), shifts)).astype(int) - table.offsets[0]
    best = np.take_along_axis(ndimage.maximum_filter1d(squares, _ASIDE), offsets[None], 2)  # [sort, bearing, shift]

    tracks = _FAN + _TURNS
    evidence = np.take_along_axis(squares[DARK], offsets, 1)[tracks]
    evidence -= (hull.off_axis(bearings[tracks, None]) * hull.slenderness / _AXIS_DOUBT) ** 2
    evidence -= 0 if geometry.shift_per_speed else _BLIND_COST * np.log1p(np.abs(shifts) / SLACK)
    for (angles, sorts, chance), side in product(_ARMS, (-1, 1)):
        evidence += np.maximum(best[list(sorts)].max(0)[tracks + side * np.array(angles)[:, None]].max(0) - chance, 0)
    track, shift = best_of(evidence)

    is_part = np.zeros(squares.shape, bool)
    for angles, sorts, _ in (((0,), (DARK,), 0), *_ARMS):
        for row in tracks[track] + np.outer((-1, 1), angles).ravel():
            is_part[list(sorts), row] |= np.abs(np.arange(starts.shape[1]) - offsets[row, shift]) <= _ASIDE // 2
    index = best_of(np.where(is_part, squares, -np.inf))
    return float(evidence[track, shift]), ray_at(table, index, hull.middle, np.nan_to_num(starts[index[1:]]))

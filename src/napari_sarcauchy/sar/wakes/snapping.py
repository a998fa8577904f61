"""Moving a line that was drawn by hand onto the ridge or the trough beside it. Here pixels are square."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.bearings import Point, as_point, bearing_of, direction, turn
from .results import Line

_SNAP = 7  # pixels that each end may move
_SEA = 60  # pixels to each side, whose parallel strips give the spread
_WIDTHS = 1, 3, 7, 15  # pixels
_MOVE_COST = 0.08  # standard deviations for each pixel, so that the nearer of two like ridges is taken
_CLEAR = 3.5  # standard deviations, below which there is no ridge and the line stays where it was drawn
_NARROW = 10  # degrees from the wake's other lines, within which a line is no Kelvin arm


def snapped(start: Point, end: Point, relative: Array, others: Sequence[Line]) -> Line:
    """``relative`` is the amplitude over the sea's level, and ``others`` are the wake's other lines."""
    bearing, count = bearing_of(np.subtract(end, start)), max(round(math.dist(start, end)), 2)
    normal, share, aside = np.array(direction(bearing + 90)), np.linspace(0, 1, count), np.arange(-_SEA, _SEA + 1)
    tried = []
    for shear in range(-2 * _SNAP, 2 * _SNAP + 1):
        along = start + share[:, None] * (np.subtract(end, start) + shear * normal)
        places = np.moveaxis(along[:, None] + aside[:, None] * normal, 2, 0)
        profile = ndimage.map_coordinates(relative, places, order=1, mode="mirror").mean(0) - 1
        for width in _WIDTHS:
            on = ndimage.uniform_filter1d(profile, width)
            ridge = on - (np.roll(on, 2 * width + 1) + np.roll(on, -2 * width - 1)) / 2
            spread = max(1.48 * float(np.median(np.abs(ridge))), 1e-6)
            for first in range(max(-_SNAP, -_SNAP - shear), min(_SNAP, _SNAP - shear) + 1):
                significance = float(ridge[_SEA + first] / spread)
                merit = abs(significance) - _MOVE_COST * (abs(first) + abs(first + shear))
                tried.append((merit, first, first + shear, significance, float(on[_SEA + first])))
    if (best := max(tried))[0] < _CLEAR:
        best = max(each for each in tried if each[1] == each[2] == 0)
    _, first, last, significance, contrast = best
    ends = as_point(start + first * normal), as_point(end + last * normal)
    return Line(_kind(bearing, significance < 0, others), *ends, contrast, abs(significance))


def _kind(bearing: float, is_dark: bool, others: Sequence[Line]) -> str:
    inner = [line for line in others if line.kind != "kelvin"]
    if inner and min(abs(turn(bearing, line.bearing)) for line in inner) > _NARROW:
        return "kelvin"
    return "turbulent" if is_dark and not any(line.kind == "turbulent" for line in others) else "narrow-v"

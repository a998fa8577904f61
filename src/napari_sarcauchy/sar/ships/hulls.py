"""From bright pixels to hulls: one for each ship, without its sidelobes, its fragments or its wash."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels.smoothing import gaussian, widened
from .clutter import Clutter, clutter_of
from .islets import islets_in

LONGEST = 330
"""Pixels along an axis; anything longer is a pier, a front or a coast."""

_SIGMAS = 6.0  # of the clutter's log-normal law
_LINEAR_SIGMAS = 11.0  # likewise but of the amplitude itself, since single-look speckle has a far shorter tail
_LEAST_CONTRAST = 2.0  # times the sea's amplitude; anything dimmer may be a wake
_POINT = 1.2  # times that contrast, for one pixel
_OF_CEILING = 0.7  # that a hull reaches in a clipped image, whose scale was set for ships to be white
_BEYOND_DOUBT = 9  # standard deviations above the sea, which stand in for that
_GREY = 0.08  # of the ceiling: the darkest sea on which they do
_GAP = 3  # pixels between two parts of one hull, at least
_HULL = 0.3  # of a target's peak, below which lie its sidelobes
_SHORE = 12  # pixels from land that count as its shore
_ASHORE = 0.2  # of a target on the shore, past which it is part of the land
_AROUND = 25  # pixels round a ship near a coast, that must be clear
_BUSY = 0.005  # of those, that may be bright
_SPECK = 8  # pixels, which such a ship must exceed
_SURE = 5  # times the threshold, past which a ship has sidelobes of its own
_SURE_BUSY = 0.15  # of its surroundings, that those may light up
_FRAGMENT = 0.35  # of a neighbour's strength, below which a target beside it is a piece of it
_SIDELOBE = 0.1  # likewise, below which a target in its row or column is its sidelobe
_SIDELOBE_REACH = 5  # times that neighbour's size
_FRAME = 4  # pixels, at most, of a bright line that a screen left along a picture's edge

_MOORED_BLUR = 1.5  # pixels of smoothing, which parts a solid hull from a quay's specks
_MOORED_WHITE = 0.6  # of the ceiling, that a hull at a quay keeps under it
_MOORED_AREA = 120  # pixels that such a hull has at least
_MOORED_LONG = 1.5  # its length over its width, at least
_MOORED_SOLID = 0.4  # of its ellipse, that it fills at least
_RING = 6, 14  # pixels from such a hull, between which water is looked for
_WATER = 2.2  # times the sea's level, below which a pixel there is water
_WET = 0.35  # of that ring, that must be water
_MOORED_EXCESS = 1.1  # it is never sure


class Hull(NamedTuple):
    pixels: Array
    """[pixel, (row, column)]."""
    strength: float
    """The sum of its amplitude above the sea's."""
    middle: Array
    excess: float
    """The smoothed peak over the threshold."""


def hulls_in(
    amplitude: Array, known_land: Array | None, ceiling: float | None, sensitivity: float, finds_land: bool = True
) -> tuple[list[Hull], Array]:
    """Return the hulls, and the land that shows. ``ceiling`` is the amplitude at which the image is clipped."""
    amplitude = _unframed(amplitude) if ceiling else amplitude
    valid = np.isfinite(amplitude)
    smooth = gaussian(np.where(valid, amplitude, 0), 1, 2)
    smooth[~valid] = np.nan
    clutter = clutter_of(smooth, known_land)
    ratio = np.minimum(
        np.exp(_SIGMAS / sensitivity * clutter.spread), 1 + _LINEAR_SIGMAS / sensitivity * clutter.spread
    )
    least: Any = np.float32(1 + (_LEAST_CONTRAST - 1) / sensitivity)
    # Smoothing dims a boat of a few pixels. On a smooth sea it counts by its own brightness, at twice the σ.
    least = np.where(amplitude > _POINT * least * clutter.level, np.clip(ratio**2, (1 + least) / 2, least), least)
    threshold = clutter.level * np.maximum(ratio, least)
    threshold = np.minimum(threshold, (clutter.level + 3 * ceiling) / 4) if ceiling else threshold
    bright = smooth > threshold if known_land is None else (smooth > threshold) & ~known_land
    groups, _ = ndimage.label(widened(bright, _GAP), np.ones((3, 3)))
    land = clutter.land & finds_land
    if finds_land:
        land |= islets_in(amplitude, smooth, clutter.level, groups, ceiling)
    shore, found = widened(land, 2 * _SHORE + 1), []
    for label, box in enumerate(ndimage.find_objects(groups), 1):
        own = (groups[box] == label) & bright[box]
        peak, level, spread = (each[box][own].max() for each in (smooth, clutter.level, clutter.spread))
        is_white = not ceiling or peak >= min(_OF_CEILING / sensitivity, 0.95) * ceiling
        is_white |= 0 < _BEYOND_DOUBT * spread < math.log(peak / level) and level > _GREY * (ceiling or 0)
        if is_white and shore[box][own].mean() <= _ASHORE:
            found += _split(np.where(own, smooth[box], 0), threshold[box], clutter.level[box], box)
    if clutter.land.any():
        found = [hull for hull in found if _is_in_open_water(hull, bright)]
        found += (
            _moored(amplitude, clutter, widened(clutter.land, 2 * _SHORE + 1), ceiling)
            if ceiling and known_land is None and finds_land
            else []
        )
    return _without_echoes(found), land


def _unframed(amplitude: Array) -> Array:
    amplitude = amplitude.copy()
    for lines in (amplitude, amplitude[::-1], amplitude.T, amplitude.T[::-1]):
        levels = np.median(np.nan_to_num(lines[: _FRAME + 2]), 1)
        if levels[-1] > 0:
            lines[:_FRAME][levels[:_FRAME] > 3 * levels[-1]] = np.nan
    return amplitude


def _hull(own: Array, weights: Array, box: tuple[slice, ...], excess: float) -> Hull:
    pixels = np.argwhere(own) + np.array([axis.start for axis in box])
    return Hull(pixels, float(weights.sum()), weights @ pixels / weights.sum(), excess)


def _split(values: Array, threshold: Array, level: Array, box: tuple[slice, ...]) -> list[Hull]:
    """Sidelobes and wakes join neighbouring ships, but are dimmer than their hulls."""
    core = values >= np.minimum(np.maximum(level + _HULL * (values.max() - level), threshold), values.max())
    gap = max(_GAP, round(math.sqrt(core.sum()) / 3))
    parts, count = ndimage.label(ndimage.maximum_filter(core, gap), np.ones((3, 3)))
    owns = (core & (parts == label) for label in range(1, count + 1))
    hulls = (_hull(own, values[own] - level[own], box, float((values[own] / threshold[own]).max())) for own in owns)
    return [hull for hull in hulls if np.ptp(hull.pixels, axis=0).max() < LONGEST]


def _is_in_open_water(hull: Hull, bright: Array) -> bool:
    """Rocks, and dark land that passed for sea, have other bright things around them."""
    first, last = np.maximum(hull.pixels.min(0) - _AROUND, 0), hull.pixels.max(0) + _AROUND + 1
    around = bright[first[0] : last[0], first[1] : last[1]]
    is_clear = len(hull.pixels) > _SPECK and around.sum() - 2 * len(hull.pixels) < _BUSY * around.size
    return bool(is_clear or (hull.excess > _SURE and around.sum() < _SURE_BUSY * around.size))


def _moored(amplitude: Array, clutter: Clutter, shore: Array, ceiling: float) -> list[Hull]:
    """In a clipped image a hull at a quay is a solid patch of white, with water along much of its edge."""
    dense = ndimage.gaussian_filter(np.nan_to_num(amplitude), _MOORED_BLUR)
    parts, _ = ndimage.label(dense > _MOORED_WHITE * ceiling)
    is_water = (dense < _WATER * clutter.level) & ndimage.maximum_filter(~clutter.land, 2 * _RING[1] + 5)
    hulls = []
    for label, box in enumerate(ndimage.find_objects(parts), 1):
        wide = tuple(slice(max(axis.start - _RING[1], 0), axis.stop + _RING[1]) for axis in box)
        own = parts[wide] == label
        if own.sum() < _MOORED_AREA or not shore[wide][own].any() or max(own.shape) > LONGEST:
            continue
        across, along = np.sqrt(np.maximum(np.linalg.eigvalsh(np.cov(np.nonzero(own))), 0))
        if along < _MOORED_LONG * across or own.sum() < _MOORED_SOLID * 4 * np.pi * along * across:
            continue
        distance = ndimage.distance_transform_edt(~own)
        if (ring := (distance > _RING[0]) & (distance < _RING[1])).any() and is_water[wide][ring].mean() > _WET:
            hulls.append(_hull(own, dense[wide][own], wide, _MOORED_EXCESS))
    return hulls


def _without_echoes(hulls: list[Hull]) -> list[Hull]:
    """Leave out each that is a fragment, a sidelobe or the wash of a stronger one."""
    hulls = sorted(hulls, key=lambda each: -each.strength)
    first, last = (np.reshape([way(each.pixels, 0) for each in hulls], (-1, 2)) for way in (np.min, np.max))
    sizes, strengths = np.hypot(*(last - first).T) + 4, np.array([each.strength for each in hulls])
    is_kept = np.zeros(len(hulls), bool)
    for number, hull in enumerate(hulls):
        gaps, shares = np.maximum(np.maximum(first - hull.middle, hull.middle - last), 0), hull.strength / strengths
        is_beside = np.hypot(*gaps.T) < sizes * (1 - shares / _FRAGMENT)
        is_in_line = (shares < _SIDELOBE) & (gaps.min(1) < 2) & (gaps.max(1) < _SIDELOBE_REACH * sizes)
        over = (hulls[other].pixels for other in np.flatnonzero(is_kept & ~gaps.any(1)))
        is_same = any(np.hypot(*(pixels - hull.middle).T).min() < _GAP + 1 for pixels in over)
        is_kept[number] = not (is_same or (is_kept & (is_beside | is_in_line)).any())
    return [hull for hull, kept in zip(hulls, is_kept, strict=True) if kept]

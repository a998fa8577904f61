"""Finding a wake's other lines, once its first is known. Merit is in standard deviations."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Array
from ....core.progress import Progress, Work
from ...geometry.bearings import Point, as_point, direction, turn
from ..sea import SeenHull
from .half_lines import SLACK, Ray, best_of, erase, ray_at, starts_of
from .pattern import Pattern, pattern_of
from .strips import BRIGHT, DARK, ROUGH, Scores, Strips

_NEEDED = 4.3  # merit; less than the first line's, which is the best of far more candidates
_MOST_LINES = 6  # a wake's five, and one that does not fit
_FAN = 42  # degrees to each side of the first line: two Kelvin arms are 39 apart
_AGREED = 5  # degrees from the hull's axis, within which a dark wake settles the track
_WEDGE = 13, 23  # degrees from that track, between which Kelvin arms are then sought
_LONGEST_SLIDE = 48  # pixels that the vertex may move along the first line
_SLIDE_COST = 0.01  # merit for each of those pixels
_CROSSING = 10  # degrees from the first line past which a companion fixes the vertex
_SHORTNESS_COST = 0.7  # merit for each e-fold by which a line is shorter than the first
_ROUGH_COST = 0.6  # merit; roughness has a longer tail than brightness
# Once the track is known there are few places left to look, and less luck, so lines there are given merit.
_KELVIN_ARM = 17, 20  # degrees from the track
_KELVIN_GAIN = 0.8  # the merit given to a line there
_NARROW_ARM = 2, 4  # degrees from the track
_NARROW_GAIN = 1.2  # the merit given to a bright line there
_TRACK = 2.5  # degrees from the track
_TRACK_GAIN = 1.2  # the merit given to a dark line there, if none is known yet
_REMNANT = 3  # degrees within which an erased line still shows
_ROUGH_REMNANT = 6  # likewise, in the roughness


def with_companions(field: Array, first: Ray, hull: SeenHull | None, sensitivity: float) -> Work[list[Ray]]:
    """Erase each line as it is found, or every strip that crosses it would count as another."""
    turns = np.arange(-_FAN, _FAN + 1.0)
    strips = Strips(field, first.start, first.bearing + turns)
    # The nearer the first line runs to the flight, the less it says about where along it the wake starts.
    slide = min(SLACK / max(abs(direction(first.bearing)[1]), 1e-6) - SLACK, _LONGEST_SLIDE)
    found = [first]
    while len(found) < _MOST_LINES and sum(map(bool, pattern_of(found, hull).kinds)) < 5:
        yield Progress("Following the wake", 0.5 + 0.5 * len(found) / _MOST_LINES)
        erase(field, found[-1])
        starts, slides = starts_of(-turns, np.full((len(turns), 1), -slide), np.full((len(turns), 1), slide))
        pattern, rough = pattern_of(found, hull), None
        if hull and hull.tells_course and hull.off_axis(pattern.track) < _AGREED and "turbulent" in pattern.kinds:
            away = np.abs(turn(pattern.track, first.bearing + turns))
            starts[away > _WEDGE[1]], rough = np.nan, away >= _WEDGE[0]
        table = strips.measure(starts, found[0].start, rough)
        merit = _merit(table, slides, found, pattern, hull)
        if merit[index := best_of(merit)] < _NEEDED / sensitivity:
            break
        found.append(ray_at(table, index, found[0].start, np.nan_to_num(starts[index[1:]])))
        if slide and abs(turn(first.bearing, found[-1].bearing)) > _CROSSING:
            vertex = first.start + slides[index[1:]] * np.array(direction(first.bearing))
            found, slide = [replace(ray, start=_foot(ray, vertex)) for ray in found], 0
    return found


def _merit(table: Scores, slides: Array, found: list[Ray], pattern: Pattern, hull: SeenHull | None) -> Array:
    merit = table.significance + _SHORTNESS_COST * np.log(np.minimum(table.length / found[0].length, 1))
    merit -= _SLIDE_COST * np.abs(slides)
    merit[ROUGH] -= _ROUGH_COST
    track, names = pattern
    if "turbulent" in names or (hull and hull.tells_course):
        away = np.abs(turn(found[names.index("turbulent")].bearing if "turbulent" in names else track, table.bearings))
        if "turbulent" not in names:
            merit[DARK, away <= _TRACK] += _TRACK_GAIN
        merit[:, (away >= _KELVIN_ARM[0]) & (away <= _KELVIN_ARM[1])] += _KELVIN_GAIN
        merit[BRIGHT, (away >= _NARROW_ARM[0]) & (away <= _NARROW_ARM[1])] += _NARROW_GAIN
    for ray in found:
        for sort, angle in ((ray.sort, _REMNANT), (ROUGH, _ROUGH_REMNANT)):
            merit[sort, np.abs(turn(ray.bearing, table.bearings)) < angle] = 0
    return merit


def _foot(ray: Ray, place: Array) -> Point:
    """Return the point of the ray's line that is nearest to a place."""
    return as_point(ray.start + np.multiply(direction(ray.bearing), (place - ray.start) @ direction(ray.bearing)))

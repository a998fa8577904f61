"""How the lines that were found make up a wake."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ....core.arrays import Array
from ...geometry.bearings import as_point, direction, turn
from ..sea import SeenHull
from .half_lines import Ray
from .strips import DARK

# A wake's five places: the kind, the angle from the track, its tolerance, and a weight for each sort of line.
_PLACES = [
    ("turbulent", 0, 2.5, (0, 1.3, 0)),
    *(("narrow-v", side * 3.5, 8, (1, 0, 0)) for side in (-1, 1)),
    *(("kelvin", side * 18, 5, (0.6, 0.7, 0.9)) for side in (-1, 1)),
]
_CHANCE = 3.0  # significance that the best of a few candidates has anyway
_LEAST_EVIDENCE = 0.5  # significance credited to a line that is no better than chance
_TRACKS = np.arange(-23, 23.1, 0.5)  # degrees from the first line, which may be a Kelvin arm
_MISS_COST = 0.3  # of a line's worth, lost at the edge of a place's tolerance
_WEDGE_GAIN = 2.2  # the factor for a pattern with both Kelvin arms and a turbulent wake
_BARE_WEDGE_GAIN = 1.2  # likewise, with no turbulent wake
_HULL_GAIN = 2.0  # the share that is added for a track along the hull
_HULL_DOUBT = 5  # degrees over which that fades
_WAVY = 0.35  # of a line's significance: the roughness that marks a Kelvin arm
_UNLIKE = 0.6  # factor for a dark line whose waviness does not suit its place
_SEGMENTS = 12  # pieces of a dark line whose profiles are fitted
_OPENINGS = (0, 2, 4, 8)  # degrees to each side by which a dark wake may widen
_SIGMA = 0.45  # a band's Gaussian σ, over its strip's width
_WIDENING_SIGMA = 0.6  # the factor on that for a band that widens
_TURNS = 2  # degrees by which centring may turn a line
_OFFSETS = 4  # pixels by which it may move one


class Pattern(NamedTuple):
    track: float
    """The bearing astern."""
    kinds: list[str | None]


def pattern_of(found: list[Ray], hull: SeenHull | None) -> Pattern:
    """Name the lines by the track that explains the most of them, with at most one in each place.

    A track along the hull counts for more, which settles what a lone line is.
    """
    tracks = found[0].bearing + _TRACKS
    worths = np.zeros((len(tracks), len(found), len(_PLACES)))
    for (number, ray), (place, (kind, angle, tolerance, weights)) in product(enumerate(found), enumerate(_PLACES)):
        miss = np.abs(turn(tracks + angle, ray.bearing)) / tolerance
        worths[:, number, place] = (miss <= 1) * _evidence(ray, kind) * weights[ray.sort] * (1 - _MISS_COST * miss**2)
    each, totals = np.arange(len(tracks)), np.zeros(len(tracks))
    names = np.full((len(tracks), len(found)), None)
    for _ in found:
        numbers, places = np.divmod(worths.reshape(len(tracks), -1).argmax(1), len(_PLACES))
        totals += (worth := worths[each, numbers, places])
        names[each[worth > 0], numbers[worth > 0]] = [_PLACES[place][0] for place in places[worth > 0]]
        worths[each, numbers], worths[each, :, places] = 0, 0
    is_wedge = (names == "kelvin").sum(1) == 2  # chance seldom gives the whole of one
    totals *= np.where(is_wedge, np.where((names == "turbulent").any(1), _WEDGE_GAIN, _BARE_WEDGE_GAIN), 1)
    if hull and hull.tells_course:
        totals *= 1 + _HULL_GAIN * np.exp(-0.5 * (hull.off_axis(tracks) / _HULL_DOUBT) ** 2)
    return Pattern(float(tracks[totals.argmax()] % 360), list(names[totals.argmax()]))


def _evidence(ray: Ray, kind: str) -> float:
    evidence = max(ray.significance - _CHANCE, _LEAST_EVIDENCE)
    wavy = ray.roughness > max(_WAVY * ray.significance, _CHANCE)
    return evidence * (_UNLIKE if ray.sort == DARK and wavy == (kind == "turbulent") else 1)


def centred(ray: Ray, brightness: Array) -> Ray:
    """Move a dark line to the middle of its band, which may widen astern, to a fraction of a degree."""
    assert ray.sort == DARK
    along = (np.arange(ray.length // _SEGMENTS * _SEGMENTS) + 0.5).reshape(_SEGMENTS, -1, 1)
    aside = np.arange(-(reach := 3 * ray.width + ray.length // 3), reach + 1)
    places = [
        at + a * along + b * aside
        for at, a, b in zip(ray.start, direction(ray.bearing), direction(ray.bearing + 90), strict=True)
    ]
    profiles = ndimage.map_coordinates(brightness, places, order=0).mean(1)
    distances, best = along.mean((1, 2)), (-np.inf, 0.0, 0.0)
    for opening in _OPENINGS:
        # The template is a dark band with bright flanks and no mean, of unit energy.
        widths = np.maximum(_SIGMA * ray.width * (_WIDENING_SIGMA if opening else 1), np.radians(opening) * distances)
        fits = [
            width**2.5 * ndimage.gaussian_filter1d(line, width, order=2)
            for line, width in zip(profiles, np.maximum(widths, 1), strict=True)
        ]
        turns, offsets = np.meshgrid(
            np.arange(-_TURNS - opening, _TURNS + 0.01 + opening, 0.1), np.arange(-_OFFSETS, _OFFSETS + 0.1, 0.5)
        )
        total = sum(
            np.interp(offsets + np.radians(turns) * far, aside, fit) for far, fit in zip(distances, fits, strict=True)
        )
        peak = np.argmax(total)
        best = max(best, (float(np.ravel(total)[peak]), float(turns.flat[peak]), float(offsets.flat[peak])))
    start = np.add(ray.start, np.multiply(direction(ray.bearing + 90), best[2]))
    return replace(ray, bearing=(ray.bearing + best[1]) % 360, start=as_point(start))

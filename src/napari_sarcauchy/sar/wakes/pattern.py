"""Half-lines that were found, and how they make up a wake."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ..bearings import Point, as_point, direction, turn
from .rays import DARK

# A wake's five places: the kind, the angle from the track, its tolerance, and a weight for each sort of line.
_PLACES = [
    ("turbulent", 0, 2.5, (0, 1.3, 0)),
    *(("narrow-v", side * 3.5, 8, (1, 0, 0)) for side in (-1, 1)),
    *(("kelvin", side * 17.5, 6, (0.6, 0.7, 0.9)) for side in (-1, 1)),
]
_CHANCE = 3.0  # significance that the best of a few candidates has anyway
_SEGMENTS = 12


@dataclass(frozen=True)
class Ray:
    sort: int
    bearing: float
    start: Point
    significance: float
    width: int
    length: int
    roughness: float
    """The significance of waves along it, which a Kelvin arm has and a turbulent wake has not."""


def kinds(found: list[Ray]) -> list[str | None]:
    """Name the lines by the track that explains the most of them, with at most one in each place."""
    best: tuple[float, list[str | None]] = (0, [])
    for track in found[0].bearing + np.arange(-23, 23.1, 0.5) if found else ():
        worths = [
            (_evidence(ray, kind) * weights[ray.sort] * (1 - 0.3 * miss**2), number, place)
            for number, ray in enumerate(found)
            for place, (kind, angle, tolerance, weights) in enumerate(_PLACES)
            if (miss := abs(turn(track + angle, ray.bearing)) / tolerance) <= 1 and weights[ray.sort]
        ]
        names: list[str | None] = [None] * len(found)
        total, taken = 0.0, set()
        for worth, number, place in sorted(worths, reverse=True):
            if names[number] is None and place not in taken:
                total, names[number] = total + worth, _PLACES[place][0]
                taken.add(place)
        if names.count("kelvin") == 2:  # chance seldom gives the whole wedge
            total *= 2.2 if "turbulent" in names else 1.2
        best = max(best, (total, names), key=lambda each: each[0])
    return best[1]


def _evidence(ray: Ray, kind: str) -> float:
    evidence = max(ray.significance - _CHANCE, 0.5)
    wavy = ray.roughness > max(0.35 * ray.significance, _CHANCE)
    return evidence * (0.6 if ray.sort == DARK and wavy == (kind == "turbulent") else 1)


def centred(ray: Ray, brightness: Array) -> Ray:
    """Move a dark line to the middle of its band, which may widen astern, to a fraction of a degree."""
    assert ray.sort == DARK
    along = (np.arange(ray.length // _SEGMENTS * _SEGMENTS) + 0.5).reshape(_SEGMENTS, -1, 1)
    aside = np.arange(-(reach := 3 * ray.width + ray.length // 3), reach + 1)
    places = [
        at + a * along + b * aside
        for at, a, b in zip(ray.start, direction(ray.bearing), direction(ray.bearing + 90), strict=True)
    ]
    profiles = ndimage.map_coordinates(brightness, places, order=1).mean(1)
    distances, best = along.mean((1, 2)), (-np.inf, 0.0, 0.0)
    for opening in (0, 2, 4, 8):  # degrees to each side
        # The template is a dark band with bright flanks and no mean, of unit energy.
        widths = np.maximum(0.45 * ray.width * (1 if opening == 0 else 0.6), np.radians(opening) * distances)
        fits = [
            width**2.5 * ndimage.gaussian_filter1d(line, width, order=2)
            for line, width in zip(profiles, np.maximum(widths, 1), strict=True)
        ]
        turns, offsets = np.meshgrid(np.arange(-2 - opening, 2.01 + opening, 0.1), np.arange(-4, 4.1, 0.5))
        total = sum(
            np.interp(offsets + np.radians(turns) * far, aside, fit) for far, fit in zip(distances, fits, strict=True)
        )
        peak = np.argmax(total)
        best = max(best, (float(np.ravel(total)[peak]), float(turns.flat[peak]), float(offsets.flat[peak])))
    start = np.add(ray.start, np.multiply(direction(ray.bearing + 90), best[2]))
    return replace(ray, bearing=(ray.bearing + best[1]) % 360, start=as_point(start))

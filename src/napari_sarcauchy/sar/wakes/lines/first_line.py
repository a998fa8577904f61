"""Finding a wake's first line: the best half-line that is neither a sidelobe nor a slick.

Significance, and merit, are in standard deviations. The values were set on simulated and on real wakes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from ....core.progress import Progress, Work
from ...geometry.bearings import Point, direction, turn
from ..motion import Geometry
from ..sea import SeenHull
from .half_lines import SLACK, Ray, best_of, erase, ray_at, starts_of
from .strips import BRIGHT, DARK, ROUGH, Scores, Strips

_NEEDED = 5.6  # merit; the best of the half a million candidates in plain speckle stays below it
_SEARCHES = 2  # the second is without the lines that the first refused
_TRIES = 12  # lines that one search examines

# Short lines are many and so are lucky more often, and most wakes start near their ship.
_PLAIN_LENGTH = 100  # pixels: a line this long has its significance as its merit
_LONG_ENOUGH = 170  # pixels, past which length earns no more
_LENGTH_GAIN = 0.8  # merit for each e-fold of length
_NEAR = 12  # pixels of shift that cost little
_SHIFT_COST = 0.4  # the merit lost for each e-fold of shift, if the geometry is known
_BLIND_SHIFT_COST = 0.9  # likewise, if it is not
_FAR = 140  # pixels of shift that halve the merit if the geometry is unknown, since real seas hold other lines
_ACROSS = 35  # degrees from the hull's axis, past which a line is an unlikely wake
_ACROSS_COST = 2.0  # the merit that it then loses
_SMEAR = 2  # degrees from the flight, within which a bright line may be the ship's own smear
_SMEAR_COST = 2.0  # the merit that it then loses
_SMEARED = 12  # degrees from the flight, within which an axis may be that of a mover's smear

_SIDELOBED = 3.0  # times the sea's amplitude; a dimmer target's sidelobes cannot show
ON_AXIS = 8  # degrees from an axis within which the ship's own sidelobes lie, given squint and a wide hull
_EXACTLY_ON_AXIS = 1  # degrees; another target's sidelobes must line up this well
_OWN_HULL = 40  # pixels from the ship within which a target is part of it
_THROUGH = 2  # pixels from a line within which another target lies on it
_SIDELOBE_ASIDE = 6  # pixels by which the two halves of a sidelobe may be offset
_SIDELOBE_BEHIND = 0.45  # of the line's significance: sidelobes are near symmetric, so this much shows opposite
_SLICK_BEHIND = 0.65  # of the line's significance; less may be chance, or another wake
_CHANCE_BEHIND = 4  # significance that the opposite half may have by chance
_SAME_BEARING = 8  # degrees within which a candidate is a refused line again
_SAME_OFFSET = 14  # likewise, in pixels
_REMNANT = 4  # pixels added to the width of a refused line, whose edges would pass for another
_SIDELOBE = "it is a sidelobe of a bright target"

Refusals = list[tuple[Ray, str]]


class FirstLine(NamedTuple):
    ray: Ray | None
    refused: Refusals
    radon: Array
    """[bearing, offset]: the significance, negative for dark lines."""


def searching(
    field: Array,
    ship: Point,
    hull: SeenHull | None,
    brightness: Array,
    largest: float,
    geometry: Geometry,
    sensitivity: float,
) -> Work[FirstLine]:
    """Search as far as ``largest`` pixels of azimuth shift. Its pictures are Radon images, and it alters ``field``."""
    bearings = np.arange(360.0)
    # The shift is proportional to the speed towards the radar, and so to the sine of the bearing.
    farthest = -largest * np.sin(np.radians(bearings))[:, None]
    starts, shifts = starts_of(180 - bearings, farthest, farthest * (0 if geometry.sides_known else -1))
    cost = _SHIFT_COST if geometry.shift_per_speed else _BLIND_SHIFT_COST
    doubt = np.where(np.isfinite(starts), cost * np.log1p(np.abs(shifts) / _NEAR), np.inf)
    trust = 1 if geometry.shift_per_speed else 1 / (1 + (shifts / _FAR) ** 2)
    if hull and hull.tells_course and abs(turn(0, 2 * hull.axis)) / 2 > _SMEARED:
        doubt += _ACROSS_COST * (hull.off_axis(bearings) > _ACROSS)[:, None]
    refused: Refusals = []
    for _ in range(_SEARCHES):
        table = Strips(field, ship, bearings, (0,)).measure(starts)
        radon = _signed(table)
        yield Progress("Searching", 0, picture=radon.copy)
        length = _LENGTH_GAIN * np.log(np.minimum(table.length[:ROUGH], _LONG_ENOUGH) / np.float32(_PLAIN_LENGTH))
        merit = table.significance[:ROUGH] * trust + length - doubt
        merit[BRIGHT, np.abs(turn(0, 2 * bearings)) / 2 <= _SMEAR] -= _SMEAR_COST
        first, tried = _best_wake(table, merit, ship, starts, _NEEDED / sensitivity, brightness > _SIDELOBED)
        refused += tried
        if not first or not tried or (first.sort == DARK and all(reason == _SIDELOBE for _, reason in tried)):
            break
        for ray, _reason in tried:  # a strip that only crosses one of these stands out too
            erase(field, replace(ray, width=ray.width + _REMNANT))
    return FirstLine(first and _with_roughness(first, field), refused, radon)


def _with_roughness(ray: Ray, field: Array) -> Ray:
    turns = np.arange(-4.0, 5)
    table = Strips(field, ray.start, ray.bearing + turns, (1,)).measure(np.where(turns, np.nan, 0)[:, None])
    return replace(ray, roughness=float(table.significance[ROUGH].max()))


def _best_wake(
    table: Scores, merit: Array, ship: Point, starts: Array, needed: float, targets: Array
) -> tuple[Ray | None, Refusals]:
    """Return the best line that passes for a wake, if any does, and those that were tried before it."""
    refused: Refusals = []
    for _ in range(_TRIES):
        sort, bearing, offset = index = best_of(merit)
        ray = ray_at(table, index, ship, starts[bearing, offset])
        if merit[index] < needed:
            return None, refused + [(ray, "it is too faint")] * (ray.significance > 0)
        sources = _sidelobe_sources(ray, targets, ship)
        turned, aside = (ON_AXIS, _SIDELOBE_ASIDE) if len(sources) else (1, 1)
        near = np.abs(table.offsets + table.offsets[offset]) <= aside
        behind = table.significance[sort, (bearing + 180 + np.arange(-turned, turned + 1)) % 360][:, near].max()
        if len(sources) and (behind > _SIDELOBE_BEHIND * ray.significance or sources.min() > _OWN_HULL):
            refused.append((ray, _SIDELOBE))
        elif behind > max(_SLICK_BEHIND * ray.significance, _CHANCE_BEHIND):
            refused.append((ray, "it goes on past the ship, as a slick or an internal wave does"))
        else:
            return ray, refused
        rows = (bearing + np.arange(-turned - _SAME_BEARING, turned + _SAME_BEARING + 1)) % 360
        merit[sort, rows, max(offset - _SAME_OFFSET, 0) : offset + _SAME_OFFSET + 1] = -np.inf
    return None, refused


def _sidelobe_sources(ray: Ray, targets: Array, ship: Point) -> Array:
    """Return the distances from the ship of the target pixels that a bright line along an axis runs through."""
    off_axis = abs(turn(0, 4 * ray.bearing)) / 4
    if ray.sort != BRIGHT or off_axis > ON_AXIS:
        return np.zeros(0)
    places = np.argwhere(targets)
    along, aside = ((places - ray.start) @ direction(ray.bearing + angle) for angle in (0, 90))
    distances = np.hypot(*(places - ship).T)
    own = (distances < _OWN_HULL) & (np.abs(aside) < SLACK)
    other = (np.abs(aside) < _THROUGH) & (along > 0) & (along < ray.length) & (off_axis <= _EXACTLY_ON_AXIS)
    return distances[own | other]


def _signed(table: Scores) -> Array:
    bright, dark = np.maximum(table.significance[:2], 0)
    return np.where(bright > dark, bright, -dark)

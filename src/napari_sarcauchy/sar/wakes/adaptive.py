"""Adaptive wake detection: find the best half-line that starts near the ship, then its companions.

Here the flight runs down the rows.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ..bearings import Point, as_point, direction, ray_frame, ray_within, turn
from ..job import Job, Progress
from . import rays
from .motion import FASTEST, Geometry
from .pattern import Ray, centred, kinds
from .rays import BRIGHT, DARK, ROUGH, Rays
from .results import Line, Views, Wake
from .sea import Sea
from .settings import WakeSettings

_FIRST, _COMPANION = 5.6, 4.3  # significance needed; the first line is the best of far more candidates
_SLACK = 8  # pixels by which a line may miss the place where it should start
_UNKNOWN_SHIFT = 130  # pixels searched where the geometry does not bound the shift
_FAN = 42  # degrees to each side of the first line: two Kelvin arms are 39 apart
_ON_AXIS = 8  # degrees
_SIDELOBED = 3.0  # times the sea's amplitude; a dimmer target's sidelobes cannot show
_SIDELOBE = "it is a sidelobe of a bright target"


def adaptive(sea: Sea, ship: Point, geometry: Geometry, settings: WakeSettings) -> Job[Wake]:
    corner = tuple(max(round(at) - rays.REACH, 0) for at in ship)
    window = tuple(slice(first, round(at) + rays.REACH + 1) for first, at in zip(corner, ship, strict=True))
    relative, centre = sea.relative[window], as_point(np.subtract(ship, corner))
    field = rays.fields(relative, sea.usable[window])
    largest = settings.max_shift
    if largest is None:
        largest = min(FASTEST * geometry.shift_per_speed, 300) if geometry.shift_per_speed else _UNKNOWN_SHIFT
    yield Progress("Searching", 0.05, chosen={"max_shift": largest})

    bearings = np.arange(360.0)
    # The shift is proportional to the speed towards the radar, and so to the sine of the bearing.
    farthest = -largest * np.sin(np.radians(bearings))[:, None]
    starts, shifts = _starts(180 - bearings, farthest, farthest * (0 if geometry.sides_known else -1))
    # Short lines are many and so are lucky more often, and most wakes start near their ship.
    doubt = np.where(
        np.isfinite(starts), (0.4 if geometry.shift_per_speed else 0.9) * np.log1p(np.abs(shifts) / 12), np.inf
    )
    enhanced, refused = field[..., 0].copy(), []
    for _attempt in range(2):
        table = rays.measure(field, centre, bearings, starts)
        views = Views(enhanced, (corner[0], corner[1]), _signed(table))
        yield Progress("Searching", 0.5, picture=partial(replace, views))
        merit = (table.significance + 0.8 * np.log(np.minimum(table.length, 170) / 100) - doubt)[:2]
        first, tried = _first_line(
            table, merit, centre, starts, _FIRST / settings.sensitivity, sea.brightness[window] > _SIDELOBED
        )
        refused += tried
        if not first or not tried or (first.sort == DARK and all(reason == _SIDELOBE for _, reason in tried)):
            break
        for ray, _ in tried:  # a strip that only crosses one of these stands out too, so search again without them
            _erase(field, ray)
    found: list[Ray] = []
    if first:
        found = yield from _with_companions(field, first, _COMPANION / settings.sensitivity)
    names = kinds(found)
    found = [
        centred(ray, views.enhanced) if name == "turbulent" else ray for ray, name in zip(found, names, strict=True)
    ]
    judged = [
        (ray, kind, None if kind else "it does not fit the shape of a wake")
        for ray, kind in zip(found, names, strict=True)
    ]
    judged = sorted(judged, key=lambda each: each[2] is not None) + [(ray, None, reason) for ray, reason in refused]
    lines = [_as_line(ray, kind, reason, relative, corner) for ray, kind, reason in judged]
    marks = tuple((ray.bearing, _offset(ray, centre) + len(table.offsets) // 2) for ray, *_ in judged)
    return Wake(
        ship,
        lines=tuple(line for line in lines if line.reason is None),
        rejected=tuple(line for line in lines if line.reason),
        views=replace(views, marks=marks),
    )


def _starts(turns: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Place each line's start, given that a wake's vertex lies from ``first`` to ``last`` pixels along some axis.

    ``turns`` are the angles from each line to that axis. Returns [line, offset]: how far along the line the start
    is, or NaN if the line misses that stretch; and where on the axis it is.
    """
    sine, cosine = (wave(np.radians(turns))[:, None] for wave in (np.sin, np.cos))
    reach = round(float(np.abs([first * sine, last * sine]).max())) + _SLACK
    offsets = np.arange(-reach, reach + 1)
    places = np.clip(
        offsets / np.where(np.abs(sine) < 1e-9, np.inf, sine), np.minimum(first, last), np.maximum(first, last)
    )
    return np.where(np.abs(offsets - places * sine) <= _SLACK, places * cosine, np.nan), places


def _foot(ray: Ray, place: Array) -> Point:
    """Return the point of the ray's line that is nearest to a place."""
    return as_point(ray.start + np.multiply(direction(ray.bearing), (place - ray.start) @ direction(ray.bearing)))


def _ray_at(table: Rays, index: tuple[int, ...], centre: Point, along: float) -> Ray:
    sort, bearing, offset = int(index[0]), float(table.bearings[index[1]] % 360), table.offsets[index[2]]
    start = centre + offset * np.array(direction(bearing + 90)) + along * np.array(direction(bearing))
    sizes = int(table.width[index]), int(table.length[index]), float(table.significance[ROUGH, *index[1:]])
    return Ray(sort, bearing, as_point(start), float(table.significance[index]), *sizes)


def _first_line(
    table: Rays, merit: Array, centre: Point, starts: Array, needed: float, targets: Array
) -> tuple[Ray | None, list[tuple[Ray, str]]]:
    """Return the best line that passes for a wake, if any does, and those that were tried before it."""
    refused: list[tuple[Ray, str]] = []
    for _ in range(12):
        sort, bearing, offset = index = tuple(map(int, np.unravel_index(merit.argmax(), merit.shape)))
        ray = _ray_at(table, index, centre, starts[bearing, offset])
        if merit[index] < needed:
            return None, refused + [(ray, "it is too faint")] * (ray.significance > 0)
        sources = _sidelobe_sources(ray, targets, centre)
        on_axis = bool(len(sources))
        turned, aside = (_ON_AXIS, 6) if on_axis else (1, 1)
        near = np.abs(table.offsets + table.offsets[offset]) <= aside
        behind = table.significance[sort, (bearing + 180 + np.arange(-turned, turned + 1)) % 360][:, near].max()
        if on_axis and (behind > 0.45 * ray.significance or sources.min() > 5 * _SLACK):
            refused.append((ray, _SIDELOBE))
        elif behind > max(0.65 * ray.significance, 4):
            refused.append((ray, "it goes on past the ship, as a slick or an internal wave does"))
        else:
            return ray, refused
        rows = (bearing + np.arange(-turned - 8, turned + 9)) % 360
        merit[sort, rows, max(offset - 14, 0) : offset + 15] = -np.inf
    return None, refused


def _sidelobe_sources(ray: Ray, targets: Array, centre: Point) -> Array:
    """Return the distances from the ship of the target pixels that a bright line along an axis runs through."""
    if ray.sort != BRIGHT or abs(turn(0, 4 * ray.bearing)) > 4 * _ON_AXIS:
        return np.zeros(0)
    places = np.argwhere(targets)
    along, aside = ((places - ray.start) @ direction(ray.bearing + angle) for angle in (0, 90))
    distances = np.hypot(*(places - centre).T)
    own = (distances < 5 * _SLACK) & (np.abs(aside) < _SLACK)
    other = (np.abs(aside) < 2) & (along > 0) & (along < ray.length) & (abs(turn(0, 4 * ray.bearing)) <= 4)
    return distances[own | other]


def _erase(field: Array, ray: Ray) -> None:
    along, aside = ray_frame(field.shape[:2], ray.start, ray.bearing)
    clear = np.where(along > -_SLACK, np.abs(aside) - ray.width / 2, np.inf)
    field[clear <= 5, 1] = 0
    if ray.sort != ROUGH:
        field[clear <= 1, 0] = 0


def _with_companions(field: Array, first: Ray, needed: float) -> Job[list[Ray]]:
    """Erase each line as it is found, or every strip that crosses it would count as another."""
    turns = np.arange(-_FAN, _FAN + 1.0)
    fan = first.bearing + np.append(turns, turns + 180)
    # The nearer the first line runs to the flight, the less it says about where along it the wake starts.
    slide = min(_SLACK / max(abs(direction(first.bearing)[1]), 1e-6) - _SLACK, 48)
    found = [first]
    while len(found) < 6:
        yield Progress("Following the wake", 0.5 + 0.08 * len(found))
        _erase(field, found[-1])
        starts, slides = _starts(-turns, np.full((len(turns), 1), -slide), np.full((len(turns), 1), slide))
        starts = np.vstack([starts, starts * np.nan])
        table = rays.measure(field, found[0].start, fan, starts)
        merit = table.significance + 0.7 * np.log(np.minimum(table.length / first.length, 1))
        merit -= [[[0.0]], [[0.0]], [[0.6]]] + 0.01 * np.abs(np.vstack([slides, slides]))
        if "turbulent" in (names := kinds(found)):  # then there are few places left to look, and less luck
            away = np.abs(turn(found[names.index("turbulent")].bearing, table.bearings))
            merit[:, (away >= 17) & (away <= 20)] += 0.6
            merit[BRIGHT, (away >= 2) & (away <= 4)] += 0.9
        for ray in found:  # what is left of a line found already
            for sort, angle in ((ray.sort, 3), (ROUGH, 6)):
                merit[sort, np.abs(turn(ray.bearing, table.bearings)) < angle] = 0
        index = tuple(map(int, np.unravel_index(merit.argmax(), merit.shape)))
        if merit[index] < needed:
            break
        found.append(_ray_at(table, index, found[0].start, np.nan_to_num(starts[index[1:]])))
        if slide and abs(turn(first.bearing, found[-1].bearing)) > 10:
            vertex = first.start + slides[index[1:]] * np.array(direction(first.bearing))
            found, slide = [replace(ray, start=_foot(ray, vertex)) for ray in found], 0
    return found


def _as_line(ray: Ray, kind: str | None, reason: str | None, relative: Array, corner: tuple[int, ...]) -> Line:
    along, aside = ray_frame(relative.shape, ray.start, ray.bearing)
    on_line = relative[(along >= 0) & (along <= ray.length) & (np.abs(aside) <= ray.width / 2)]
    contrast = float(on_line.mean() / relative.mean() - 1) if on_line.size else 0.0
    end = np.add(ray.start, np.multiply(direction(ray.bearing), ray.length))
    end = np.array((ray_within(relative.shape, np.array(ray.start), ray.bearing, ray.length) or (end, end))[1])
    kind = kind or ("narrow-v", "turbulent", "kelvin")[ray.sort]
    return Line(kind, as_point(np.add(ray.start, corner)), as_point(end + corner), contrast, ray.significance, reason)


def _offset(ray: Ray, centre: Point) -> float:
    return float(np.dot(np.subtract(ray.start, centre), direction(ray.bearing + 90)))


def _signed(table: Rays) -> Array:
    bright, dark = np.maximum(table.significance[:2], 0)
    return np.where(bright > dark, bright, -dark)

"""Adaptive wake detection, for one ship on a ``Sea``. Here the flight runs down the rows."""

import numpy as np

from ...core.arrays import Array
from ..geometry.bearings import Point, as_point, direction, ray_within
from ..jobs.progress import Job, Progress, part
from .companions import with_companions
from .fields import fields
from .first_line import searching
from .half_lines import Ray, pixels_on
from .motion import FASTEST, Geometry
from .pattern import centred, kinds
from .results import Line, Views, Wake
from .sea import Sea
from .settings import WakeSettings
from .strips import REACH

_UNKNOWN_SHIFT = 130  # pixels searched where the geometry does not bound the shift
_LARGEST_SHIFT = 300  # pixels; further off, little of a wake would lie within reach
_KIND_OF_SORT = ("narrow-v", "turbulent", "kelvin")  # what a rejected bright, dark or rough line is called


def adaptive(sea: Sea, ship: Point, geometry: Geometry, settings: WakeSettings) -> Job[Wake]:
    # 1. Take the levelled, masked sea around the ship.
    top, left = corner = tuple(max(round(at) - REACH, 0) for at in ship)
    window = tuple(slice(first, round(at) + REACH + 1) for first, at in zip(corner, ship, strict=True))
    relative, centre = sea.relative[window], as_point(np.subtract(ship, corner))
    field = fields(relative, sea.usable[window])
    largest = _largest_shift(geometry) if settings.max_shift is None else settings.max_shift
    yield Progress("Searching", 0.05, chosen={"max_shift": largest})

    # 2 and 3. Score every half-line near the ship, and take the best that passes for a wake.
    enhanced = field[0].copy()
    search = searching(field, centre, sea.brightness[window], largest, geometry, settings.sensitivity)
    first = yield from part(search, (0.5, 0.5), lambda radon: Views(enhanced, (top, left), radon))
    # 4. Follow its companions from the same vertex.
    found = (yield from with_companions(field, first.ray, settings.sensitivity)) if first.ray else []
    # 5. Name the lines by the track that explains most of them.
    judged = _named(found, enhanced) + [(ray, None, reason) for ray, reason in first.refused]

    lines = [_as_line(ray, kind, reason, relative, corner) for ray, kind, reason in judged]
    marks = tuple((ray.bearing, _offset(ray, centre) + first.radon.shape[1] // 2) for ray, *_ in judged)
    return Wake(
        ship,
        lines=tuple(line for line in lines if line.reason is None),
        rejected=tuple(line for line in lines if line.reason),
        views=Views(enhanced, (top, left), first.radon, marks),
    )


def _largest_shift(geometry: Geometry) -> float:
    return min(FASTEST * geometry.shift_per_speed, _LARGEST_SHIFT) if geometry.shift_per_speed else _UNKNOWN_SHIFT


def _named(found: list[Ray], brightness: Array) -> list[tuple[Ray, str | None, str | None]]:
    """Return each line with its kind or else the reason that it has none, those with a kind first."""
    judged = [
        (
            centred(ray, brightness) if kind == "turbulent" else ray,
            kind,
            None if kind else "it does not fit the shape of a wake",
        )
        for ray, kind in zip(found, kinds(found), strict=True)
    ]
    return sorted(judged, key=lambda each: each[2] is not None)


def _as_line(ray: Ray, kind: str | None, reason: str | None, relative: Array, corner: tuple[int, ...]) -> Line:
    on_line = relative[pixels_on(relative.shape, ray, 0, ray.length, ray.width / 2)]
    contrast = float(on_line.mean() / relative.mean() - 1) if on_line.size else 0.0
    end = np.add(ray.start, np.multiply(direction(ray.bearing), ray.length))
    end = np.array((ray_within(relative.shape, np.array(ray.start), ray.bearing, ray.length) or (end, end))[1])
    kind = kind or _KIND_OF_SORT[ray.sort]
    return Line(kind, as_point(np.add(ray.start, corner)), as_point(end + corner), contrast, ray.significance, reason)


def _offset(ray: Ray, centre: Point) -> float:
    return float(np.dot(np.subtract(ray.start, centre), direction(ray.bearing + 90)))

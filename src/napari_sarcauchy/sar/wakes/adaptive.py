"""Adaptive wake detection, for one ship on a ``Sea``. Here the flight runs down the rows."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work, part
from ..geometry.bearings import Point, as_point, direction, ray_within
from .credence import confidence_of, evidence_of
from .lines.along_hull import along_hull
from .lines.companions import with_companions
from .lines.fields import fields
from .lines.first_line import searching
from .lines.half_lines import SLACK, Ray, pixels_on
from .lines.pattern import centred, pattern_of
from .lines.strips import REACH
from .motion import FASTEST, Geometry
from .results import Line, RadonAxes, Views, Wake
from .sea import Sea, SeenHull
from .settings import WakeSettings

_UNKNOWN_SHIFT = 130  # pixels searched where the geometry does not bound the shift
_LARGEST_SHIFT = 300  # pixels; further off, little of a wake would lie within reach
_ROUND = 1.5  # length over width, below which a hull gives no direction to look in
_FRONT = 1.3  # the ratio of the amplitudes on a line's two sides that marks it as a front
_FRONT_ASIDE = 24  # pixels from the line to where each side is measured
# The confidence that a wake needs. Most ships at sea are under way, so less will do behind a hull that shows.
_CREDIBLE, _CREDIBLE_WITH_NO_HULL = 0.05, 0.17
_INCREDIBLE = "it is more like a slick, a front or another ship's wake"
_KIND_OF_SORT = ("narrow-v", "turbulent", "kelvin")  # what a rejected bright, dark or rough line is called


def adaptive(sea: Sea, ship: Point, geometry: Geometry, settings: WakeSettings) -> Work[Wake]:
    # 1. Take the levelled, masked sea around the ship.
    top, left = corner = tuple(max(round(at) - REACH, 0) for at in ship)
    window = tuple(slice(first, round(at) + REACH + 1) for first, at in zip(corner, ship, strict=True))
    relative, centre = sea.relative[window], as_point(np.subtract(ship, corner))
    field = fields(relative, sea.usable[window])
    largest = _largest_shift(geometry) if settings.max_shift is None else settings.max_shift
    yield Progress("Searching", 0.05, chosen={"max_shift": largest})

    # 2 and 3. Score every half-line near the ship, and take the best that passes for a wake.
    unerased = field.copy()
    enhanced = unerased[0].copy()
    hull = (seen := sea.hull_near(ship)) and seen._replace(middle=as_point(np.subtract(seen.middle, corner)))
    search = searching(field, centre, hull, sea.brightness[window], largest, geometry, settings.sensitivity)

    def views(radon: Array) -> Views:
        bearings, offsets = np.arange(360.0), np.arange(radon.shape[1]) - radon.shape[1] // 2
        farthest = largest * np.sin(np.radians(bearings)) ** 2
        region = np.array([-farthest - SLACK, (0 if geometry.sides_known else 1) * farthest + SLACK])
        axes = RadonAxes(bearings, offsets, 1, ship, region)
        return Views(enhanced, (top, left), radon, axes=axes)

    first = yield from part(search, (0.5, 0.5), views)
    ray = first.ray
    if not ray and hull and hull.slenderness > _ROUND:
        ray = along_hull(field, hull, largest, geometry, settings.sensitivity)
    refusals = first.refused
    if ray and _is_front(ray, sea.amplitude[window], sea.usable[window]):
        refusals = [(ray, "the sea differs on its two sides, as at a front"), *refusals]
        ray = None
    # 4. Follow its companions from the same vertex.
    found = (yield from with_companions(field, ray, hull, settings.sensitivity)) if ray else []
    # 5. Name the lines by the track that explains most of them.
    judged, evidence, confidence = _named(found, hull, enhanced), None, None
    # 6. Weigh the evidence that they are this ship's wake.
    if named := [(ray, kind) for ray, kind, _ in judged if kind]:
        knows_shift, astern = bool(geometry.shift_per_speed), pattern_of(found, hull).track
        evidence = evidence_of(found[0], named, unerased, first.radon, centre, hull, astern, knows_shift)
        confidence = confidence_of(evidence)
        if confidence < (_CREDIBLE if hull else _CREDIBLE_WITH_NO_HULL) ** settings.sensitivity:
            judged, confidence = [(ray, kind, reason or _INCREDIBLE) for ray, kind, reason in judged], None
    judged += [(ray, None, reason) for ray, reason in refusals]

    lines = [_as_line(ray, kind, reason, relative, corner) for ray, kind, reason in judged]
    marks = tuple((ray.bearing, _offset(ray, centre) + first.radon.shape[1] // 2) for ray, *_ in judged)
    return Wake(
        ship,
        lines=tuple(line for line in lines if line.reason is None),
        rejected=tuple(line for line in lines if line.reason),
        views=replace(views(first.radon), marks=marks, _evidence=evidence),
        confidence=confidence,
    )


def _is_front(ray: Ray, amplitude: Array, usable: Array) -> bool:
    """Levelling the sea turns a step into a dark line beside a bright one."""
    levels = []
    for side in (-90, 90):
        start = np.add(ray.start, np.multiply(direction(ray.bearing + side), ray.width + _FRONT_ASIDE))
        strip = pixels_on(usable.shape, replace(ray, start=as_point(start)), 0, ray.length, _FRONT_ASIDE / 2)
        levels.append(np.median(values) if len(values := amplitude[strip][usable[strip]]) > ray.length else np.nan)
    return bool(np.max(levels) > _FRONT * np.min(levels))


def _largest_shift(geometry: Geometry) -> float:
    return min(FASTEST * geometry.shift_per_speed, _LARGEST_SHIFT) if geometry.shift_per_speed else _UNKNOWN_SHIFT


def _named(found: list[Ray], hull: SeenHull | None, brightness: Array) -> list[tuple[Ray, str | None, str | None]]:
    """Return each line with its kind or else the reason that it has none, those with a kind first."""
    judged = [
        (
            centred(ray, brightness) if kind == "turbulent" else ray,
            kind,
            None if kind else "it does not fit the shape of a wake",
        )
        for ray, kind in zip(found, pattern_of(found, hull).kinds if found else (), strict=True)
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

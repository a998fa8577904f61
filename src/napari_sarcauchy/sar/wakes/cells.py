"""The search around a group of neighbouring ships, which needs nothing else of the scene."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.progress import Work, part, share
from ...core.tiling import Window
from ..geometry.bearings import Point, as_point
from .adaptive import adaptive
from .lines.strips import REACH
from .motion import Geometry, Speed, is_too_fast, speed_of, track
from .ownership import refused, runs_along
from .published import published
from .results import Line, Views, Wake
from .sea import Sea
from .search_frame import SearchFrame
from .settings import WakeSettings
from .snapping import snapped

_WHOLE = 2_500_000  # pixels, up to which an image is one cell
_ASHORE = 4  # pixels from land within which a ship or a wake's start is on it
_INSHORE = 150  # pixels from land, within which a streak needs a hull to be believed
_ASTERN = 25  # degrees from a hull's axis, within which a line lies behind it
_SLENDER = 3.0  # length over width, past which a hull's axis is sure
_SMEARED = 15  # degrees from the flight
_ASKEW = 40  # degrees from that axis; a lone Kelvin arm is 20 off, and a current may add 15
_BEYOND_DOUBT = 10  # standard deviations, at which a line needs no hull
_REDRAWN = 2.5  # degrees, within which a drawn line is one that the wake has; a narrow V is wider


class Cell(NamedTuple):
    window: Window
    ships: list[int]
    """Their numbers."""


class Found(NamedTuple):
    wakes: list[Wake]
    """Of a cell's ships, in their order."""
    views: Views | None
    """What is being looked at."""


def cells_of(places: Array, shape: tuple[int, ...], frame: SearchFrame) -> list[Cell]:
    """Group the ships. Each has its whole reach in its cell, so the scene's cuts lose nothing and double nothing."""
    if math.prod(shape) <= _WHOLE:
        return [Cell(tuple(slice(0, side) for side in shape), list(range(len(places))))][: len(places)]
    reach = np.hypot(*np.linalg.inv(frame.squaring).T) * REACH
    groups: dict[tuple[int, ...], list[int]] = {}
    for number, place in enumerate(places):
        groups.setdefault(tuple(place // reach), []).append(number)
    cells = []
    for _, ships in sorted(groups.items()):
        first, last = np.maximum(places[ships].min(0) - reach, 0), np.minimum(places[ships].max(0) + reach + 1, shape)
        cells.append(Cell(tuple(map(slice, first.astype(int).tolist(), last.astype(int).tolist())), ships))
    return cells


@dataclass(frozen=True, eq=False)
class CellSearch:
    intensity: Array
    land: Array | None
    corner: tuple[int, ...]
    """The place of those two in the scene."""
    frame: SearchFrame
    ships: Array
    """In the scene's pixels."""
    geometries: list[Geometry]
    settings: WakeSettings
    keeps_views: bool

    def searching(self) -> Work[Found]:
        """Its pictures are what is ``Found`` so far."""
        wakes: list[Wake] = []

        def so_far(views: Views) -> Found:
            return Found(list(wakes), self._moved(frame.views_in_image(views)))

        frame, settings = self.frame, self.settings
        sea, land = self._sea()
        method = adaptive if settings.method == "adaptive" else published
        settings = replace(settings, max_shift=settings.max_shift and settings.max_shift * frame.pixels_along_flight())
        for number, (ship, geometry) in enumerate(zip(self.ships - self.corner, self.geometries, strict=True)):
            search = method(sea, frame.place_of(ship), geometry, settings)
            wake = yield from part(search, share(number, len(self.ships)), so_far)
            wake = _off_land(wake, sea, land) if wake.lines and land is not None else wake
            wake = _with_motion(wake if self.keeps_views else replace(wake, views=None), sea, geometry)
            wake = _fitting_its_hull(wake, sea, geometry) if settings.method == "adaptive" else wake
            wakes.append(self._in_scene(frame.wake_in_image(wake)))
        return Found(wakes, None)

    def retraced(self, kept: Sequence[Line], drawn: Sequence[Line]) -> Wake:
        """Return the wake of the cell's one ship, from lines in the scene's pixels. Those ``drawn`` snap to a ridge."""
        sea, _ = self._sea()

        def place_of(pixel: ArrayLike) -> Point:
            return self.frame.place_of(np.subtract(pixel, self.corner))

        lines = [replace(each, start=place_of(each.start), end=place_of(each.end), _over_ground=None) for each in kept]
        for line in drawn:
            placed = replace(line, start=place_of(line.start), end=place_of(line.end))
            lines = [each for each in lines if not runs_along(placed, each, _REDRAWN)]  # it takes their place
            lines.append(snapped(placed.start, placed.end, sea.relative, lines))
        wake = _with_motion(Wake(place_of(self.ships[0]), lines=tuple(lines)), sea, self.geometries[0])
        return self._in_scene(self.frame.wake_in_image(wake))

    def _sea(self) -> tuple[Sea, Array | None]:
        """Return it with the land, both on the grid of the search."""
        has_land = self.land is not None and self.land.any()
        land = self.frame.resampled(np.asarray(self.land, np.float32)) > 0 if has_land else None
        return Sea.of(self.frame.resampled(self.intensity), land), land

    def _moved(self, views: Views) -> Views:
        axes = views.axes and replace(views.axes, centre=as_point(np.add(views.axes.centre, self.corner)))
        return replace(views, corner=(views.corner[0] + self.corner[0], views.corner[1] + self.corner[1]), axes=axes)

    def _in_scene(self, wake: Wake) -> Wake:
        def placed(place: Point) -> Point:
            return as_point(np.add(place, self.corner))

        lines, rejected = (
            tuple(replace(line, start=placed(line.start), end=placed(line.end)) for line in group)
            for group in (wake.lines, wake.rejected)
        )
        views = wake.views and self._moved(wake.views)
        return replace(wake, ship=placed(wake.ship), lines=lines, rejected=rejected, views=views)


def _off_land(wake: Wake, sea: Sea, land: Array) -> Wake:
    def is_near(place: Point, reach: int) -> bool:
        return bool(land[tuple(slice(max(round(at) - reach, 0), max(round(at) + reach + 1, 0)) for at in place)].any())

    if any(is_near(each, _ASHORE) for each in (wake.ship, *(line.start for line in wake.lines))):
        return refused(wake, "it starts on land")
    best, hull = max(wake.lines, key=lambda line: line.significance), sea.hull_near(wake.ship)
    is_astern = hull and hull.tells_course and hull.off_axis(best.bearing) < _ASTERN
    if is_near(wake.ship, _INSHORE) and not is_astern and best.significance < _BEYOND_DOUBT:
        return refused(wake, "it is near land and behind no clear hull, as the tide past a rock is")
    return wake


def _with_motion(wake: Wake, sea: Sea, geometry: Geometry) -> Wake:
    if not wake.lines:
        return wake
    astern = track(wake.lines, hull := sea.hull_near(wake.ship))
    speed, note = speed_of(wake.lines, astern, wake.ship, hull, sea.relative, geometry)
    value, error = speed or (None, None)
    return replace(wake, heading=(astern + 180) % 360, speed=value, speed_error=error, speed_note=note)


def _fitting_its_hull(wake: Wake, sea: Sea, geometry: Geometry) -> Wake:
    if wake.heading is None or (hull := sea.hull_near(wake.ship)) is None:
        return wake
    # A mover's image is smeared along the flight, so an axis that lies that way may not be its hull's.
    is_clear = hull.slenderness > _SLENDER and hull.off_axis(0) > _SMEARED
    if is_clear and hull.off_axis(wake.heading) > _ASKEW:
        return refused(wake, "it runs across the hull")
    if wake.speed and wake.speed_error and is_too_fast(Speed(wake.speed, wake.speed_error), hull, geometry):
        return refused(wake, f"a ship of this length cannot make the {wake.speed:.0f} m/s that it would need")
    return wake

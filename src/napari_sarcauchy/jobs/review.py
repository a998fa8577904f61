"""Working out again what a reviewer has changed: a ship's place, or the lines of its wake."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.penalties import missing_note
from ..core.progress import Progress, Work, part, silently
from ..sar.geometry.bearings import Point
from ..sar.image.measured import measured
from ..sar.image.scene import Scene
from ..sar.ships import Land, Waters, sea_levels, ship_at
from ..sar.wakes import CellSearch, Line, Wake, WakeSettings, fairway_of, flight_over, search_in
from .detect_ships import DETECT_SHIPS


def examining(place: Point, scene: Scene, land: Land | None) -> Work[Wake]:
    """Measure the ship at a place in a scene that was searched, and seek its wake with that search's settings."""
    yield Progress("Measuring", 0)
    reach = DETECT_SHIPS.reach()
    window = tuple(slice(max(round(at) - reach, 0), round(at) + reach + 1) for at in place)
    waters = Waters([measured(scene)[window]], None, (window[0].start, window[1].start), window)
    vessel = ship_at(place, waters, scene, sea_levels([scene]))
    place = vessel.position if vessel else place
    (wake,) = (yield from part(_search_at(place, scene, land).searching(), (0, 1), None)).wakes
    return replace(wake, ship=place, vessel=vessel, scene=scene)


def retracing(wake: Wake, drawn: Sequence[Line], scene: Scene, land: Land | None) -> Work[Wake]:
    """Snap those of a wake's lines that were ``drawn`` to their ridges, and take its heading and its speed anew."""
    yield Progress("Measuring", 0)
    traced = _search_at(wake.ship, scene, land).retraced([line for line in wake.lines if line not in drawn], drawn)
    views = wake.views and replace(wake.views, marks=())
    return replace(traced, ship=wake.ship, vessel=wake.vessel, scene=scene, rejected=wake.rejected, views=views)


def _search_at(place: Point, scene: Scene, land: Land | None) -> CellSearch:
    record = scene.provenance[-1]
    is_of_wakes = record["job"] == "detect_wakes" and not missing_note(record["settings"].get("penalty"))
    settings = WakeSettings.from_plain(record["settings"]) if is_of_wakes else WakeSettings()
    fairway = fairway_of(scene, [Wake(place)], silently(flight_over(scene, settings)), settings)
    return search_in(fairway.cells[0], scene, land, settings, fairway)

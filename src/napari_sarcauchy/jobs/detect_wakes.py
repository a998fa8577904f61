"""Finding the wake behind each ship. Its tiles are the cells round groups of ships."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core.progress import Progress, Work, part
from ..core.settings import unread_in
from ..io.writing import FEATURES
from ..sar.image.checking import Image, is_scene_list
from ..sar.image.provenance import recorded
from ..sar.ships import Land, land_from, polarisations_of
from ..sar.wakes import (
    Cell,
    Fairway,
    Found,
    Survey,
    Wake,
    WakeSettings,
    fairway_of,
    flight_over,
    given_ships,
    one_owner_each,
    search_in,
    unsearched,
)
from .declaring import Argument, Job, function_of
from .detect_ships import DETECT_SHIPS, IMAGE, LAND, given_in
from .running import Options, Outcome, Task, Workers, executing, workers_at
from .running.workers import Finished

_SHIPS = 0.3  # of the progress


class DetectWakes(Job[WakeSettings]):
    """Find the wake, the heading and the speed of each ship in an image.

    Positions are (row, column), and angles are degrees clockwise from image up. Given several polarisations, ships are
    sought in all of them, and wakes in VV or HH. No wake starts on land. ``spacing``, ``range_over_velocity`` and
    ``incidence`` are the scene's own at each ship unless they are given. With the published method, ``penalty=None``
    is the plain Radon transform, as "graziano" is, and the solver "myula" also gives ``views.deviation``.
    """

    name, settings, options = "detect_wakes", WakeSettings, ("tile", "scheduler")
    takes = (
        IMAGE,
        Argument("ships", np.ndarray | None, "The (row, column) at which each appears. None finds them.", None),
        LAND,
    )
    gives = Argument("wakes", list[Wake], "One for each ship, the surest first. One with no ``lines`` has no wake.")
    command, purpose, tag, suffixes = "wakes", "detect ship wakes", "wakes", FEATURES

    def work(self, source: Image, settings: WakeSettings, options: Options, **others: Any) -> Work[Outcome]:
        if not is_scene_list(source) and np.ndim(source) > 2:
            shape = np.shape(source)
            raise ValueError(f"Wakes are sought in one image, not in a stack of shape {shape}. Choose one plane.")
        scene, *other_bands = yield from polarisations_of(source, settings.domain)
        land = land_from(others.get("land"), scene, settings.of_ships)
        searched = recorded(scene, self.name, settings, domain=scene.domain, **given_in(others))
        flight = yield from flight_over(scene, settings)
        with workers_at(options.scheduler) as workers:
            if others.get("ships") is None:
                bands = [searched, *other_bands]
                sea = DETECT_SHIPS.measure(bands)
                search = DETECT_SHIPS.searching(bands, land, settings.of_ships, sea, options.tile, workers)
                fleet = yield from part(search, (0, _SHIPS), partial(unsearched, scene=searched))
                survey, land = unsearched(fleet, searched), fleet.land
            else:
                survey = given_ships(others["ships"], searched)
            spacing = (settings.spacing, settings.spacing) if settings.spacing else scene.spacing
            yield Progress("Finding ships", _SHIPS, chosen={"spacing": spacing} if spacing else {})
            fairway = fairway_of(scene, survey.wakes, flight, settings)
            work = _searching(survey, land, settings, fairway, workers)
            return Outcome((yield from part(work, (_SHIPS, 1), lambda so_far: so_far)), (fairway,))

    def unread(self, source: Image, settings: WakeSettings, **others: Any) -> dict[str, str]:
        unread = unread_in(settings) | DETECT_SHIPS.unread(source, settings.of_ships, **others)
        if others.get("ships") is not None:
            unread |= dict.fromkeys(("ship_sensitivity", "find_land"), "the ships are given")
        return unread

    def returned(self, result: Survey, source: Image, options: Options) -> list[Wake]:
        return result.wakes

    def arguments_of(self, settings: WakeSettings) -> dict[str, object]:
        return settings.changed() | ({"penalty": None} if settings.penalty == "none" else {})


def _searching(
    survey: Survey, land: Land | None, settings: WakeSettings, fairway: Fairway, workers: Workers
) -> Work[Survey]:
    """Its pictures are the ``Survey`` so far."""
    wakes = list(survey.wakes)

    def read(cell: Cell) -> Task[Found]:
        return search_in(cell, survey.scene, land, settings, fairway).searching

    def note(cell: Cell, found: Found) -> None:
        for number, wake in zip(cell.ships, found.wakes, strict=False):
            wakes[number] = replace(wake, ship=wakes[number].ship, vessel=wakes[number].vessel, scene=survey.scene)

    def take(cell: Cell, finished: Finished[Found]) -> None:
        note(cell, finished.result)

    def so_far() -> Survey:
        return survey._replace(wakes=one_owner_each(wakes))

    def part_way(cell: Cell, found: Found) -> Survey:
        note(cell, found)
        return so_far()._replace(views=found.views)

    if fairway.cells:
        yield from executing("Searching", fairway.cells, read, take, workers, so_far, part_way)
    return so_far()


DETECT_WAKES = DetectWakes()
detect_wakes: Callable[..., list[Wake]] = function_of(DETECT_WAKES)

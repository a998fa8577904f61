"""Finding ships in a scene of any size."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..core.progress import Progress, Work, part
from ..core.tiling import Tile, tiles
from ..io.writing import FEATURES
from ..sar.image.checking import Image
from ..sar.image.measured import measured
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from ..sar.ships import (
    LONGEST,
    SURROUNDINGS,
    CoarseLand,
    Fleet,
    Land,
    SeaLevels,
    ShipSettings,
    Sighting,
    Vessel,
    Waters,
    fleet_of,
    land_from,
    not_yet_in,
    polarisations_of,
    sea_levels,
    ships_in,
)
from ..sar.wakes import Survey, unsearched
from .declaring import Argument, Job, function_of
from .running import Options, Outcome, Task, Workers, executing, workers_at
from .running.workers import Finished

_TILE = 1792  # pixels a side
_CROWD = 40  # ships in a million pixels, which the busiest anchorage seldom has
_A_TOWN = "So many ships lie together that they may be a town. Give the land, or turn the coastline on."

IMAGE = Argument(
    "image",
    np.ndarray | Scene | list[Scene],
    "An array or a ``Scene`` of any size. A list or a stack of one scene's polarisations are used together.",
)
LAND = Argument(
    "land",
    np.ndarray | list[np.ndarray] | None,
    "A mask that is true on land, or polygons as (row, column). Land that shows in the image is left out anyway.",
    None,
)


class DetectShips(Job[ShipSettings]):
    """Find the ships in an image, and measure their hulls. ``coastline`` needs the extra of that name."""

    name, settings, takes, options = "detect_ships", ShipSettings, (IMAGE, LAND), ("tile", "scheduler")
    gives = Argument("vessels", list[Vessel], "The surest first. Each has its ``position``, ``length`` and ``axis``.")
    command, purpose, tag, suffixes = "ships", "find ships, and pair them with AIS", "ships", FEATURES

    def measure(self, bands: list[Scene]) -> SeaLevels:
        return sea_levels(bands)

    def reach(self) -> int:
        return LONGEST // 2 + SURROUNDINGS

    def apply(self, waters: Waters, settings: ShipSettings, sea: SeaLevels) -> Work[Sighting]:
        yield Progress("Finding ships", 0.1)
        return ships_in(waters, settings, sea)

    def work(self, source: Image, settings: ShipSettings, options: Options, **others: Any) -> Work[Outcome]:
        bands = yield from polarisations_of(source, settings.domain)
        land = land_from(others.get("land"), bands[0], settings)
        chosen = {"domain": bands[0].domain, "bands": [each.name for each in bands], **given_in(others)}
        searched, sea = recorded(bands[0], self.name, settings, **chosen), self.measure(bands)
        with workers_at(options.scheduler) as workers:
            search = self.searching([searched, *bands[1:]], land, settings, sea, options.tile, workers)
            fleet = yield from part(search, (0, 1), partial(unsearched, scene=searched))
        return Outcome(unsearched(fleet, searched), (sea,))

    def searching(
        self,
        bands: list[Scene],
        land: Land | None,
        settings: ShipSettings,
        sea: SeaLevels,
        side: int | None,
        workers: Workers,
    ) -> Work[Fleet]:
        """Its pictures are the ``Fleet`` so far."""
        scene, found, is_crowded = bands[0], list[Vessel](), False
        left_out = CoarseLand.empty(scene.shape)

        def read(tile: Tile) -> Task[Sighting]:
            powers, corner = [measured(each)[tile.read] for each in bands], (tile.read[0].start, tile.read[1].start)
            waters = Waters(powers, None if land is None else land(tile.read), corner, tile.own)
            return partial(self.apply, waters, settings, sea)

        def take(tile: Tile, finished: Finished[Sighting]) -> None:
            nonlocal is_crowded
            vessels, own_land = finished.result.vessels, finished.result.land[tile.kept]
            left_out.put(tile.own, own_land)
            found.extend(not_yet_in(found, vessels))
            is_crowded |= len(vessels) > _CROWD * max(own_land.size / 1e6, 1)

        def so_far() -> Fleet:
            return fleet_of(found, CoarseLand(left_out.mask.copy(), left_out.step), scene, sea)

        cuts = list(tiles(scene.shape, side or _TILE, self.reach(), left_out.step))
        yield from executing("Finding ships", cuts, read, take, workers, so_far)
        if land is None and is_crowded:
            yield Progress("Finding ships", 1, note=_A_TOWN)
        if land is not None and left_out.mask.all():
            yield Progress("Finding ships", 1, note="All of the image is taken for land, so no ship is sought.")
        return so_far()

    def unread(self, source: Image, settings: ShipSettings, **others: Any) -> dict[str, str]:
        has_land = settings.coastline or others.get("land") is not None
        return {} if has_land else {"buffer": "no land is given, and the coastline is off"}

    def returned(self, result: Survey, source: Image, options: Options) -> list[Vessel]:
        return result.fleet.vessels if result.fleet else []


def given_in(others: dict[str, object]) -> dict[str, list[str]]:
    """Return what a record says of inputs that it cannot hold, such as a mask: that they were given."""
    names = [name for name, value in others.items() if value is not None]
    return {"given": names} if names else {}


DETECT_SHIPS = DetectShips()
detect_ships: Callable[..., list[Vessel]] = function_of(DETECT_SHIPS)

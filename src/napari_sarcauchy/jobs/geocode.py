"""Putting a scene on a map. Its tiles are the map's, and each reads as much of the source as it shows."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.lazy import is_costly
from ..core.progress import Progress, Work, at_once
from ..core.settings import BETWEEN_PATHS
from ..core.tiling import Window, all_of, shape_of
from ..io.heights import GEOIDS, dem_of, geoid_named, installed_geoid_of
from ..io.overviews import Overviews
from ..io.reading import read_heights
from ..sar.geocoding import GeocodeSettings, Geocoding, Terrain, map_grid, require_geometry
from ..sar.image.checking import guess_note, is_scene_list
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from ..sar.preparation import has_bursts, joined
from .declaring import ImageFunction, ImageJob, ViewJob, function_of
from .declaring.bands import bands_in
from .declaring.images import is_on_disk
from .running import Options, Plan, Task
from .running.likeness import coarse_scene

Gather = Callable[[Geocoding, Window], Callable[[], Array]]
"""Reads what a window of a map needs, and gives the function that works it out."""


class Geocode(ImageJob[GeocodeSettings]):
    """Put a scene on a map, north up, with NaN around it.

    Values are interpolated, or averaged where the map is coarser, as intensity; they come back in their own domain,
    and complex ones as intensity. Bursts are joined first. A ``SarWarning`` says what is assumed of the ground.
    ``crs`` is anything that pyproj takes. ``dem`` and ``geoid`` are files or scenes. The DEM may also be a list or a
    folder of tiles, and the result covers no more than it does.
    """

    name, settings, takes, gives = "geocode", GeocodeSettings, ViewJob.takes, ViewJob.gives
    options = "region", "lazy", "output", "scheduler"
    command, purpose, tag = "geocode", "put an image on a map", "geocoded"

    def planning(self, source: object, settings: GeocodeSettings, options: Options) -> Work[list[Plan]]:
        terrain, plans = terrain_of(settings), []
        for scene in map(options.cropped, bands_in(source, self.name)):
            require_geometry(scene, terrain is not None)
            band = joined(scene) if has_bursts(scene) else scene
            geocoding = Geocoding([band], map_grid([band], settings, terrain, None), terrain)
            geocoding.check_cover()
            if scene.domain_guessed and scene.domain != PLAIN:
                yield Progress("Checking", 0, note=guess_note(scene.domain))
            plans.append((yield from self.plan(geocoding, settings, options)))
        return plans

    def plan(self, geocoding: Geocoding, settings: GeocodeSettings, options: Options) -> Work[Plan]:
        yield Progress("Checking", 0, chosen=geocoding.chosen, note=geocoding.note)
        yield Progress("Checking", 0, note=geocoding.voids_note)
        result = recorded(geocoding.result(), self.name, settings, **geocoding.chosen)
        plan = on_map("Geocoding", result, geocoding, Geocoding.tile, bool(options.lazy))
        return replace(plan, measured=geocoding.grid)

    def is_lazy_for(self, source: object) -> bool:
        return is_on_disk(source)

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> object:
        return planes if is_scene_list(source) else planes[0]


def on_map(stage: str, result: Scene, geocoding: Geocoding, gather: Gather, is_lazy: bool) -> Plan:
    """Return the plan of an image on the map's grid."""

    def task(window: Window) -> Task[list[Array]]:
        return partial(_applying, gather(geocoding, window))

    plan = Plan(stage, [result], geocoding.windows(), task, is_quick=True, takes_any_window=True)
    if not is_lazy:
        return plan
    overviews = [Overviews.of(each) for each in geocoding.sources]

    def glimpse(_: int, window: Window) -> Array:
        rough = _roughly(geocoding, overviews, window)
        return gather(rough, all_of(rough.grid.shape))()

    return replace(plan, glimpse=glimpse, is_quick=not is_costly(*(each.data for each in geocoding.sources)))


def _roughly(geocoding: Geocoding, overviews: list[Overviews], window: Window) -> Geocoding:
    """Return the geocoding of every nth pixel of a window, from sources and a DEM that are about as coarse."""
    grid, terrain, steps = geocoding.grid, geocoding.terrain, [axis.step for axis in window]
    place = grid.place.regridded([axis.start + (axis.step - 1) / 2 for axis in window], np.divide(1, steps).tolist())
    (rows, columns), (down, across) = shape_of(window), np.multiply(grid.spacing, steps).tolist()

    def step_for(scene: Scene) -> int:
        return 2 ** max(round(math.log2(min(down, across) / max(scene.spacing or grid.spacing))), 0)

    return Geocoding(
        [coarse_scene(each.scene, max(step_for(each.scene), 2), each) for each in overviews],
        replace(grid, place=place, shape=(rows, columns), spacing=(down, across)),
        terrain and replace(terrain, dem=coarse_scene(terrain.dem, step_for(terrain.dem), None)),
        is_rough=True,
    )


def _applying(tile: Callable[[], Array]) -> Work[list[Array]]:
    return at_once([tile()])


def terrain_of(settings: GeocodeSettings) -> Terrain | None:
    if settings.dem is None:
        if settings.geoid is not None:
            raise ValueError("A geoid is for a DEM's heights. Give a DEM, or leave the geoid out.")
        if settings.flatten:
            raise ValueError("Flattening needs a DEM. Give one, or leave it out.")
        return None
    dem = dem_of(_listed(settings.dem))
    return Terrain(dem, installed_geoid_of(dem) if settings.geoid is None else _geoid(settings.geoid), settings.flatten)


def _listed(given: str | Scene | Sequence[str | Scene]) -> Sequence[str | Scene]:
    if isinstance(given, str):
        return given.split(BETWEEN_PATHS)
    return [given] if isinstance(given, Scene) else given


def _geoid(given: str | Scene) -> float | Scene:
    if isinstance(given, Scene):
        return given
    with suppress(ValueError):
        return float(given)
    return geoid_named(given.lower()) if given.lower() in GEOIDS else read_heights(Path(given))


GEOCODE = Geocode()
geocode: ImageFunction = function_of(GEOCODE)

"""Putting a scene on a map. Its tiles are the map's, and each reads as much of the source as it shows."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..core.arrays import Array
from ..core.progress import Progress, Work, at_once
from ..core.settings import BETWEEN_PATHS
from ..core.tiling import Window
from ..io.heights import GEOIDS, dem_of, geoid_named, installed_geoid_of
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
            plans.append((yield from self.plan(geocoding, settings)))
        return plans

    def plan(self, geocoding: Geocoding, settings: GeocodeSettings) -> Work[Plan]:
        yield Progress("Checking", 0, chosen=geocoding.chosen, note=geocoding.note)
        yield Progress("Checking", 0, note=geocoding.voids_note)
        result = recorded(geocoding.result(), self.name, settings, **geocoding.chosen)
        return replace(on_map("Geocoding", result, geocoding, geocoding.tile), measured=geocoding.grid)

    def is_lazy_for(self, source: object) -> bool:
        return is_on_disk(source)

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> object:
        return planes if is_scene_list(source) else planes[0]


def on_map(stage: str, result: Scene, geocoding: Geocoding, read: Callable[[Window], Callable[[], Array]]) -> Plan:
    """Return the plan of an image on the map's grid. ``read`` gives the function that works a window out."""

    def task(window: Window) -> Task[list[Array]]:
        return partial(_applying, read(window))

    return Plan(stage, [result], geocoding.windows(), task, is_quick=True, takes_any_window=True)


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

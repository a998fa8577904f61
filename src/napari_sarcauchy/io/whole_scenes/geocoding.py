"""The function that geocodes one scene, and the reading of the files that it needs."""

import os
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.geocoding import GeocodeSettings, Geocoding, Terrain, map_grid, require_geometry
from ...sar.image.measured import lazy_as
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ...sar.jobs.inputs import require_scene
from ...sar.jobs.progress import Job, Progress, run
from ...sar.preparation import has_bursts, joined
from ..reading import read_heights
from .computing import computer_at

Heights = Scene | str | os.PathLike[str]


def geocode(
    scene: Scene,
    *,
    crs: Any = None,
    spacing: float | None = None,
    dem: Heights | None = None,
    geoid: Heights | float | None = None,
) -> Scene:
    """Return a scene on a map, north up, with NaN around it. The result is lazy if the scene is.

    Values are interpolated, or averaged where the map is coarser, as intensity; they come back in their own domain,
    and complex ones as intensity. Bursts are joined first. A ``SarWarning`` says what is assumed of the ground.

    Parameters
    ----------
    crs : anything that pyproj takes. None is the local UTM zone.
    spacing : in the CRS's unit; on a grid of degrees, 0.1 and more is metres. None is the scene's own.
    dem : a map of heights, as a file or a scene, to correct for terrain. The result then covers no more than it does.
        None takes the product's heights.
    geoid : the height of the DEM's vertical datum above the WGS 84 ellipsoid, in metres or as a map.
    """
    names: dict[str, Any] = {
        key: each.name if isinstance(each, Scene) else each for key, each in (("dem", dem), ("geoid", geoid))
    }
    settings = GeocodeSettings(crs=crs, spacing=spacing, **names)
    return run(_geocoding(require_scene(scene, "geocode"), settings, terrain_of(dem, geoid)))


def terrain_of(dem: Heights | None, geoid: Heights | float | None) -> Terrain | None:
    if dem is None:
        if geoid is not None:
            raise ValueError("A geoid is for a DEM's heights. Give a DEM, or leave the geoid out.")
        return None
    if isinstance(geoid, str):
        with suppress(ValueError):
            geoid = float(geoid)
    if geoid is None or isinstance(geoid, Real):
        return Terrain(_heights(dem), None if geoid is None else float(geoid))
    return Terrain(_heights(dem), _heights(geoid))


def _heights(source: Any) -> Scene:
    return source if isinstance(source, Scene) else read_heights(Path(source))


def _geocoding(scene: Scene, settings: GeocodeSettings, terrain: Terrain | None) -> Job[Scene]:
    require_geometry(scene, terrain is not None)
    source = joined(scene) if has_bursts(scene) else scene
    geocoding = Geocoding([source], map_grid([source], settings, terrain, None), terrain)
    geocoding.check_cover()
    yield Progress("Geocoding", 0, note=geocoding.note)
    if scene.domain_guessed and scene.domain != PLAIN:
        yield Progress("Geocoding", 0, note=f"The domain is a guess: {scene.domain}. Set it if that is wrong.")

    def read(*window: slice) -> Array:
        out = np.empty([len(range(axis.start, axis.stop, axis.step)) for axis in window], np.float32)
        with computer_at(None) as computer:
            for tile, values in filter(None, computer.results(geocoding.windows(window), geocoding.tile)):
                firsts = [-(-(own.start - axis.start) // axis.step) for own, axis in zip(tile, window, strict=True)]
                taken = values[
                    tuple(
                        slice(axis.start + n * axis.step - own.start, None, axis.step)
                        for n, own, axis in zip(firsts, tile, window, strict=True)
                    )
                ]
                out[tuple(slice(n, n + side) for n, side in zip(firsts, taken.shape, strict=True))] = taken
        return out

    return lazy_as(scene, geocoding.result(LazyImage(geocoding.grid.shape, np.float32, read), settings))

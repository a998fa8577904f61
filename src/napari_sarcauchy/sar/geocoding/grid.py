"""Choosing the map's grid: its CRS, the size of its pixels, and its bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyproj

from ...core.arrays import Array
from ..geometry.frames import wrapped
from ..geometry.georeference import Georeference
from ..geometry.ground import ground_spacing, middle_of_grid
from ..geometry.locating import crs_of, locate, sensor_of, to_degrees
from ..image.scene import Scene
from .settings import GeocodeSettings
from .terrain import Terrain, window_around

Box = Sequence[float]
"""West, south, east and north, in degrees. If the east is the less, it crosses the 180th meridian."""

_SAMPLES = 17  # along each axis of an area, to find its bounds
_UTM_LATITUDES = -80, 84
_LEAST_METRES = 0.1  # on a grid of degrees, a smaller spacing is in degrees
_METRES_A_DEGREE = 111_320
_FINEST = 32  # pixels of the map across one of the image, past which nothing is gained
_LONGEST_SIDE = 500_000  # pixels, as for a file that is read
_MOST_PIXELS = 2e10  # likewise
_RELIEF = 3000  # metres above and below the product's height, within which a DEM's ground is first sought
_UNSURVEYED = 50  # metres by which a DEM may pass the range of a survey of it


@dataclass(frozen=True)
class MapGrid:
    place: Georeference
    crs_name: str
    shape: tuple[int, int]
    spacing: tuple[float, float]
    """Metres on the ground, in the middle."""


def map_grid(scenes: Sequence[Scene], settings: GeocodeSettings, terrain: Terrain | None, box: Box | None) -> MapGrid:
    """Return the north-up grid that holds these scenes, as far as they lie on any DEM and in any box."""
    centre = scenes[0].locate(*middle_of_grid(scenes[0].shape))
    if not np.isfinite(centre).all():
        raise ValueError(f"{scenes[0].name} does not lie on the Earth. Check its georeferencing.")
    crs = local_zone(*centre) if settings.crs is None else _checked_crs(settings.crs)
    transformer = to_degrees(text := crs.to_wkt())
    assert transformer is not None

    def on_map(places: Array) -> Array:
        x, y = np.reshape(transformer.transform(places[0], places[1], direction="INVERSE"), (2, -1))
        found = np.array([centre[0] + wrapped(x - centre[0]) if crs.is_geographic else x, y])
        if not (found := found[:, np.isfinite(found).all(0)]).size:
            raise ValueError(f"The CRS {crs.name} cannot show this part of the Earth. Choose another.")
        return found

    areas = [np.hstack([footprint(scene, terrain) for scene in scenes])]
    areas += [] if box is None else [_places_in(box)]
    areas += [_on_dem(areas[0], terrain)] if terrain else []
    bounds = [on_map(area) for area in areas]
    (west, south), (east, north) = (
        np.max([each.min(1) for each in bounds], 0),
        np.min([each.max(1) for each in bounds], 0),
    )
    if west >= east or south >= north:
        raise ValueError("The scene, and its box or DEM, have no ground in common.")

    x, y = on_map(np.array(centre))[:, 0]
    nudge = 1e-5 if crs.is_geographic else 1.0
    metres = ground_spacing(Georeference(text, (nudge, 0, x, 0, -nudge, y)), (1, 1))
    if metres is None:
        raise ValueError(f"The CRS {crs.name} cannot show this part of the Earth. Choose another.")
    down, across = _steps(scenes[0], settings.spacing, crs, np.divide(metres, nudge))
    # Edges lie at multiples of the spacing, so that all maps of one CRS and spacing share their pixels.
    left, top = math.floor(west / across + 1e-6), math.ceil(north / down - 1e-6)
    shape = top - math.floor(south / down + 1e-6), math.ceil(east / across - 1e-6) - left
    _check_size(
        scenes[0],
        settings.spacing,
        np.multiply(metres, (down, across)) / nudge,
        shape,
        max((north - south) / down, (east - west) / across),
    )
    place = Georeference(text, (across, 0.0, left * across, 0.0, -down, top * down))
    return MapGrid(place, crs.to_string(), shape, ground_spacing(place, shape) or metres)


def footprint(scene: Scene, terrain: Terrain | None) -> Array:
    """Return [(longitude, latitude), point]: places all over a scene, on the lowest and the highest of its ground."""
    if terrain is None:
        return _spread_over(scene)
    if (heights := _heights_under(scene, terrain)) is None:
        raise missed(terrain, scene)
    return np.hstack([_spread_over(scene, height) for height in heights])


def window_of_box(scene: Scene, box: Box, terrain: Terrain | None) -> tuple[slice, slice] | None:
    """Return the part of a scene that shows a box, if any does."""
    west, south, east, north = box
    if not -90 <= south < north <= 90 or west == east:
        raise ValueError(f"A box is west, south, east and north in degrees, with south below north, not {tuple(box)}.")
    places, own = _places_in(box), _pixels_over(scene.shape)
    heights = (terrain and terrain.range_within(*places)) or (None,)
    longitude, latitude = scene.locate(*own)
    is_inside = ((longitude - west) % 360 <= ((east - west) % 360 or 360)) & (latitude >= south) & (latitude <= north)
    pixels = np.hstack([*(scene.pixel_at(*places, height=each) for each in heights), own[:, is_inside]])
    return window_around(pixels, scene.shape)


def window_on_dem(scene: Scene, terrain: Terrain) -> tuple[slice, slice] | None:
    """Return the part of a scene that a DEM covers, if it covers any."""
    if (heights := _heights_under(scene, terrain)) is None:
        return None
    places = _on_dem(np.hstack([_spread_over(scene, height) for height in heights]), terrain)
    return window_around(np.hstack([scene.pixel_at(*places, height=height) for height in heights]), scene.shape)


def _on_dem(area: Array, terrain: Terrain) -> Array:
    """Return places all over the part of a DEM that lies within an area's bounds."""
    window = window_around(np.array(terrain.dem.pixel_at(*area)), terrain.dem.shape)
    return _spread_over(terrain.dem.crop(*window, lazy=True)) if window else area


def _heights_under(scene: Scene, terrain: Terrain) -> tuple[float, float] | None:
    sensor = sensor_of(scene.georeference)
    assert sensor is not None
    own = float(sensor.locate(*np.array(middle_of_grid(scene.shape))[:, None])[2, 0])
    heights: tuple[float, ...] = own - _RELIEF, own, own + _RELIEF
    for _ in range(3):  # each range of heights narrows the ground, and that narrows the range
        places = np.hstack([_spread_over(scene, height) for height in heights])
        terrain.check_geoid(*places)
        if (found := terrain.range_within(*places)) is None:
            return None
        heights = found[0] - _UNSURVEYED, found[1] + _UNSURVEYED
    return heights[0], heights[1]


def missed(terrain: Terrain, scene: Scene) -> ValueError:
    return ValueError(
        f"The DEM {terrain.dem.name} does not cover {whereabouts(scene)}. Give a DEM of that place, or none."
    )


def whereabouts(scene: Scene) -> str:
    longitude, latitude = scene.locate(*middle_of_grid(scene.shape))
    return f"{scene.name}, which lies around longitude {longitude:.2f} and latitude {latitude:.2f}"


def _pixels_over(shape: tuple[int, ...]) -> Array:
    return np.mgrid[0 : 1 : _SAMPLES * 1j, 0 : 1 : _SAMPLES * 1j].reshape(2, -1) * np.array(shape)[:, None] - 0.5


def _spread_over(scene: Scene, height: float | None = None) -> Array:
    rows, columns = _pixels_over(scene.shape)
    places = locate(scene.georeference, rows, columns, height)
    return places[:, np.isfinite(places).all(0)]


def _places_in(box: Box) -> Array:
    west, south, east, north = box
    return (_pixels_over((1, 1)) + 0.5) * [[(east - west) % 360 or 360], [north - south]] + [[west], [south]]


def local_zone(longitude: float, latitude: float) -> pyproj.CRS:
    """Near the poles, where UTM ends, it is the polar stereographic that goes with it."""
    zone = int((longitude + 180) // 6) % 60 + 1 if _UTM_LATITUDES[0] <= latitude <= _UTM_LATITUDES[1] else 61
    return pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)


def _checked_crs(text: str) -> pyproj.CRS:
    crs = crs_of(f"EPSG:{text.strip()}" if text.strip().isdigit() else text)
    if crs is None or not (crs.is_projected or crs.is_geographic) or not to_degrees(crs.to_wkt()):
        raise ValueError(f"crs must name a map of the Earth, such as EPSG:32633, and {text[:80]!r} does not.")
    return crs.to_2d()


def _steps(scene: Scene, given: float | None, crs: pyproj.CRS, metres: Array) -> tuple[float, float]:
    """Return the rows' and the columns' spacing in the CRS's unit, of which one has these ``metres`` on the ground."""
    if given is not None:
        return (given / _METRES_A_DEGREE,) * 2 if crs.is_geographic and given >= _LEAST_METRES else (given, given)
    down, across = _own_spacing(scene)
    size = down if down == across else float(f"{max(down, across):.2g}")
    if crs.is_geographic:
        return size / metres[0], size / metres[1]
    # Only a map that is far from true to scale, as Mercator's is, gets another number.
    return (size if abs(metres.mean() - 1) < 0.05 else float(f"{size / metres.mean():.2g}"),) * 2


def _own_spacing(scene: Scene) -> tuple[float, float]:
    if spacing := scene.spacing or ground_spacing(scene.georeference, scene.shape):
        return spacing
    raise ValueError(f"The size of the pixels of {scene.name} cannot be worked out. Check its georeferencing.")


def _check_size(scene: Scene, given: float | None, metres: Array, shape: tuple[int, int], across: float) -> None:
    own = _own_spacing(scene)
    if given is not None and across < 1:
        problem = "is larger than the whole scene"
    elif given is not None and metres.max() * _FINEST < min(own):
        problem = f"is over {_FINEST} times as fine as the image"
    elif max(shape) > _LONGEST_SIDE or math.prod(shape) > _MOST_PIXELS:
        problem = f"would make a map of {shape[0]:,}×{shape[1]:,} pixels"
    else:
        return
    raise ValueError(
        f"A spacing of {metres.max():.3g} m {problem}. The image's pixels are {own[0]:.3g}×{own[1]:.3g} m: give a "
        "spacing near that or above, or another CRS."
    )

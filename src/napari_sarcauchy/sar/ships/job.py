"""The ship detection job, tile by tile, and the function that runs it."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Tile, tiles
from ..geometry.bearings import as_point, direction
from ..geometry.ground import flight_in, squaring_of
from ..image.measured import measured
from ..image.nodata import NoDataError
from ..image.patches import survey
from ..image.radiometry import as_image, to_intensity
from ..image.scene import Scene, whole_of
from ..image.thermal_noise import is_at_noise_floor
from ..jobs.inputs import left_on_disk, planes_first
from ..jobs.progress import Job, Progress, run
from ..jobs.provenance import is_despeckled, recorded
from ..jobs.tile_work import TileResults, in_turn
from .hulls import LONGEST, hulls_in
from .land import CoarseLand, Land, land_from
from .results import Fleet, Vessel
from .settings import ShipSettings
from .shapes import shape_of

_DEFAULT = ShipSettings()
_TILE, _MARGIN = 1792, LONGEST // 2 + 27  # pixels; the margin holds the rest of a hull, and the sea around it
_CROWD = 40  # ships in a million pixels, which the busiest anchorage seldom has
_FEWEST_CLIPPED = 4  # pixels that share the highest value
_OTHER_BAND = 4  # times the contrast in another polarisation, past which a hull is measured in all together
_SAME_SHIP = 6  # pixels, within which two tiles have found one hull
_GHOST_DISTANCE, _GHOST_ASIDE = (4000, 6200), 120  # metres along and across the flight, in Sentinel-1's IW swaths
_DESPECKLED = (
    "The image is despeckled, so specks may pass for ships, and streaks for wakes with wrong speeds. "
    "Search the speckled one."
)
_AT_THE_FLOOR = "The sea has no power left after noise removal, so hulls measure too long. Search the product itself."
_GHOST_LEVEL = 15  # dB by which an azimuth ambiguity is below its ship, at least


def detect_ships(
    image: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    land: Any = None,
    sensitivity: float = _DEFAULT.sensitivity,
    buffer: int = _DEFAULT.buffer,
    coastline: bool = _DEFAULT.coastline,
    find_land: bool = _DEFAULT.find_land,
) -> list[Vessel]:
    """Return a ``Vessel`` for each hull in an array or a ``Scene`` of any size, the surest first.

    Give a list of one scene's polarisations, or a stack of them, to use them together.

    Parameters
    ----------
    domain : "intensity", "amplitude", "db" or "complex". A guess is announced by a ``SarWarning``.
    land : a mask that is true on land, or polygons as (row, column). Land that shows in the image is left out anyway.
    sensitivity : above 1 finds fainter ships, with more false alarms.
    buffer : the pixels by which that ``land`` and the coastline are widened.
    coastline : whether land is also taken from the world's coastline, which is the extra ``coastline``.
    find_land : whether land is also taken from the image.
    """
    settings = ShipSettings(
        domain=domain, sensitivity=sensitivity, buffer=buffer, coastline=coastline, find_land=find_land
    )
    return run(finding_ships(image, land, settings)).vessels


def finding_ships(image: Any, land: Any, settings: ShipSettings, results: TileResults = in_turn) -> Job[Fleet]:
    """Its pictures are the ``Fleet`` so far."""
    bands = yield from polarisations_of(image, settings.domain)
    return (yield from finding_ships_in(bands, land_from(land, bands[0], settings), settings, results))


def polarisations_of(image: Any, domain: str | None) -> Job[list[Scene]]:
    """Like polarisation comes first, which is the later of two bands that have no names."""
    bands = []
    for band in _bands_of(image):
        bands.append((yield from left_on_disk(band, domain)))
    scene = next((each for each in bands if each.polarisation in ("VV", "HH")), bands[-1])
    if isinstance(scene.data, np.ndarray) and np.isnan(scene.data).all():
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data.")
    if is_despeckled(scene):
        yield Progress("Preparing", 0, note=_DESPECKLED)
    elif is_at_noise_floor(scene):
        yield Progress("Preparing", 0, note=_AT_THE_FLOOR)
    return [scene, *(each for each in bands if each is not scene)]


def finding_ships_in(
    bands: list[Scene], is_land: Land | None, settings: ShipSettings, results: TileResults
) -> Job[Fleet]:
    scene = bands[0]
    samples = [np.sqrt(np.maximum(to_intensity(survey(whole_of(each)[0]), each.domain), 0)) for each in bands]
    levels = [float(np.median(known)) if (known := each[each > 0]).size else 1.0 for each in samples]
    ceiling = _ceiling(scene, samples[0]) if len(bands) == 1 else None
    squaring, size = squaring_of(scene.georeference, scene.shape, scene.spacing)

    step = (land := CoarseLand.empty(scene.shape)).step
    searched = recorded(scene, "detect_ships", settings, domain=scene.domain, bands=[each.name for each in bands])

    def gather(tile: Tile) -> Callable[[], tuple[list[Vessel], Array]]:
        powers, mask = [measured(each)[tile.read] for each in bands], is_land and is_land(tile.read)
        return partial(_in_tile, tile, powers, levels, mask, ceiling, squaring * (size or 1), settings, step)

    def so_far() -> Fleet:
        kept = sorted(_without_ghosts(found, scene, squaring * (size or 0)), key=lambda each: -each.confidence)
        return Fleet(_placed(kept, searched, size is not None), CoarseLand(land.mask.copy(), step), searched)

    pieces, found, done = list(tiles(scene.shape, _TILE, _MARGIN, step)), list[Vessel](), 0
    for finished in results(pieces, gather):
        note = None
        if finished:
            tile, (vessels, mask) = finished
            land.mask[tuple(slice(axis.start // step, -(-axis.stop // step)) for axis in tile.own)] = mask
            others = np.reshape([each.position for each in found], (-1, 2))
            found += [each for each in vessels if not (np.hypot(*(others - each.position).T) < _SAME_SHIP).any()]
            done += 1
            if not is_land and len(vessels) > _CROWD * max(mask.size * step**2 / 1e6, 1):
                note = "So many ships lie together that they may be a town. Give the land, or turn the coastline on."
        yield Progress("Finding ships", done / len(pieces), picture=so_far, note=note)
    if is_land and land.mask.all():
        yield Progress("Finding ships", 1, note="All of the image is taken for land, so no ship is sought.")
    return so_far()


def _bands_of(image: Any) -> list[Any]:
    bands = list(image) if isinstance(image, list | tuple) and image and np.ndim(image[0]) == 2 else [image]
    if np.ndim(bands[0]) == 3:
        bands = (
            [replace(image, data=each) for each in np.asarray(image)]
            if isinstance(image, Scene)
            else list(as_image(planes_first(image)[0]))
        )
    bands = [each if isinstance(each, Scene) else as_image(each) for each in bands]
    if len({each.shape for each in bands}) > 1 or bands[0].ndim != 2 or len(bands) > 4:
        raise ValueError("Ships are sought in one image, or in up to four polarisations of one size. Choose those.")
    return bands


def _ceiling(scene: Scene, sample: Array) -> float | None:
    """Return the amplitude at which an image is clipped, if it is."""
    top = float(np.nanmax(sample, initial=0))
    is_byte = scene.dtype == np.uint8 and scene.domain == "amplitude" and top == 255
    return top if top and (is_byte or _FEWEST_CLIPPED <= np.count_nonzero(sample == top) < sample.size / 2) else None


def _in_tile(
    tile: Tile,
    powers: list[Array],
    levels: list[float],
    land: Array | None,
    ceiling: float | None,
    squaring: Array,
    settings: ShipSettings,
    step: int,
) -> tuple[list[Vessel], Array]:
    """Return the ships, and the land at every ``step``-th pixel.

    The polarisations are added in the unit of each one's sea. The first is the one that is measured.
    """
    first = np.sqrt(np.maximum(powers[0], 0))
    joint = (
        first
        if len(powers) == 1
        else np.sqrt(
            sum(np.maximum(power, 0) / np.float32(level**2) for power, level in zip(powers, levels, strict=True))
        )
    )
    corner, vessels = np.array([axis.start for axis in tile.read]), []
    hulls, shown = hulls_in(joint, land, ceiling, settings.sensitivity, settings.find_land)
    for hull in hulls:
        # A little overlap, so that no hull is lost between two tiles that see its middle differently.
        if all(
            axis.start - _SAME_SHIP / 2 <= at < axis.stop + _SAME_SHIP / 2
            for axis, at in zip(tile.own, hull.middle + corner, strict=True)
        ):
            own = first[*hull.pixels.T]
            is_clear = (
                np.nanmax(own) / levels[0]
                > np.nanmax(joint[*hull.pixels.T]) / (levels[0] if joint is first else 1) / _OTHER_BAND
            )
            shape = shape_of(hull, first if is_clear else joint, squaring)
            sureness = hull.excess * (len(hull.pixels) ** 0.25 if ceiling else 1)  # a clipped peak tells little
            peak = 20 * math.log10(max(float(np.nanmax(own)), 1e-30))
            vessels.append(
                Vessel(as_point(shape.middle + corner), shape.length, shape.width, shape.axis, 1 - 1 / sureness, peak)
            )
    return vessels, (shown if land is None else shown | land)[tile.kept][::step, ::step]


def _without_ghosts(found: list[Vessel], scene: Scene, squaring: Array) -> list[Vessel]:
    flight = flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing)
    if not (found and squaring.any() and flight is not None and re.search(r"S1.[ _]IW", scene.name)):
        return found
    along, aside = (
        np.array([direction(flight), direction(flight + 90)])
        @ squaring
        @ np.transpose([each.position for each in found])
    )
    peaks = np.array([each.peak for each in found])

    def is_ghost(index: int) -> bool:
        distance = np.abs(along - along[index])
        is_there = (
            (distance > _GHOST_DISTANCE[0])
            & (distance < _GHOST_DISTANCE[1])
            & (np.abs(aside - aside[index]) < _GHOST_ASIDE)
        )
        return bool((is_there & (peaks > peaks[index] + _GHOST_LEVEL)).any())

    return [each for index, each in enumerate(found) if not is_ghost(index)]


def _placed(vessels: list[Vessel], scene: Scene, has_size: bool) -> list[Vessel]:
    degrees: Any = [(None, None)] * len(vessels)
    if scene.located_by and vessels:
        degrees = np.transpose(scene.locate(*np.transpose([each.position for each in vessels]))).tolist()
    sizes: dict[str, Any] = {} if has_size else {"length": None, "width": None}
    return [
        replace(vessel, longitude=longitude, latitude=latitude, scene=scene, **sizes)
        for vessel, (longitude, latitude) in zip(vessels, degrees, strict=True)
    ]

"""The ship detection job, tile by tile, and the function that runs it."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Tile, tiles
from ..geometry.bearings import as_point, direction
from ..geometry.ground import flight_in, squaring_of
from ..image.measured import measured
from ..image.patches import survey
from ..image.radiometry import as_image, to_intensity
from ..image.scene import Scene, whole_of
from ..jobs.inputs import as_scene, planes_first
from ..jobs.progress import Job, Progress, run
from ..jobs.provenance import recorded
from .hulls import LONGEST, hulls_in
from .land import land_from
from .results import Vessel
from .settings import ShipSettings
from .shapes import shape_of

Results = Callable[[Sequence[Tile], Callable[[Tile], Callable[[], Any]]], Iterator[tuple[Tile, Any] | None]]
"""Works out tiles, given what gathers the work of each. It yields None while it waits."""

_DEFAULT = ShipSettings()
_TILE, _MARGIN = 2560, LONGEST // 2 + 27  # pixels; the margin holds the rest of a hull, and the sea around it
_FEWEST_CLIPPED = 4  # pixels that share the highest value
_OTHER_BAND = 4  # times the contrast in another polarisation, past which a hull is measured in all together
_SAME_SHIP = 6  # pixels, within which two tiles have found one hull
_GHOST_DISTANCE, _GHOST_ASIDE = (4000, 6200), 120  # metres along and across the flight, in Sentinel-1's IW swaths
_GHOST_LEVEL = 15  # dB by which an azimuth ambiguity is below its ship, at least


def detect_ships(
    image: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    land: Any = None,
    sensitivity: float = _DEFAULT.sensitivity,
    buffer: int = _DEFAULT.buffer,
) -> list[Vessel]:
    """Return a ``Vessel`` for each hull in an array or a ``Scene`` of any size, the surest first.

    Give a list of one scene's polarisations, or a stack of them, to use them together.

    Parameters
    ----------
    domain : "intensity", "amplitude", "db" or "complex". A guess is announced by a ``SarWarning``.
    land : a mask that is true on land, or polygons as (row, column). Land that shows in the image is left out anyway.
    sensitivity : above 1 finds fainter ships, with more false alarms.
    buffer : the pixels by which that ``land`` is widened.
    """
    return run(finding_ships(image, land, ShipSettings(domain=domain, sensitivity=sensitivity, buffer=buffer)))


def _in_turn(pieces: Sequence[Tile], gather: Callable[[Tile], Callable[[], Any]]) -> Iterator[tuple[Tile, Any] | None]:
    return ((tile, gather(tile)()) for tile in pieces)


def finding_ships(image: Any, land: Any, settings: ShipSettings, results: Results = _in_turn) -> Job[list[Vessel]]:
    """Its pictures are the ships so far."""
    bands = []
    for band in _bands_of(image):
        bands.append((yield from _with_domain(band, settings.domain)))
    scene = next((each for each in bands if each.polarisation in ("VV", "HH")), bands[-1])
    bands = [scene, *(each for each in bands if each is not scene)]
    is_land = None if land is None else land_from(land, scene, settings.buffer)
    samples = [np.sqrt(np.maximum(to_intensity(survey(whole_of(each)[0]), each.domain), 0)) for each in bands]
    levels = [float(np.median(known)) if (known := each[each > 0]).size else 1.0 for each in samples]
    ceiling = _ceiling(scene, samples[0]) if len(bands) == 1 else None
    squaring, size = squaring_of(scene.georeference, scene.shape, scene.spacing)

    def gather(tile: Tile) -> Callable[[], list[Vessel]]:
        powers, mask = [measured(each)[tile.read] for each in bands], is_land and is_land(tile.read)
        return partial(_in_tile, tile, powers, levels, mask, ceiling, squaring * (size or 1), settings.sensitivity)

    pieces, found, done = list(tiles(scene.shape, _TILE, _MARGIN)), list[Vessel](), 0
    for finished in results(pieces, gather):
        if finished:
            others = np.reshape([each.position for each in found], (-1, 2))
            found += [each for each in finished[1] if not (np.hypot(*(others - each.position).T) < _SAME_SHIP).any()]
            done += 1
        yield Progress("Finding ships", done / len(pieces), picture=found.copy)
    searched = recorded(scene, "detect_ships", settings, domain=scene.domain, bands=[each.name for each in bands])
    found = sorted(_without_ghosts(found, scene, squaring * (size or 0)), key=lambda each: -each.confidence)
    return [_placed(each, searched, size is not None) for each in found]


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


def _with_domain(band: Any, domain: str | None) -> Job[Scene]:
    """An image on disk stays there: its domain is checked on a survey of it."""
    if not isinstance(band, Scene) or isinstance(band.data, np.ndarray):
        return (yield from as_scene(band, domain))
    checked = yield from as_scene(replace(band, data=survey(band.data)), domain)
    return replace(band, domain=checked.domain)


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
    sensitivity: float,
) -> list[Vessel]:
    """The polarisations are added in the unit of each one's sea. The first is the one that is measured."""
    first = np.sqrt(np.maximum(powers[0], 0))
    joint = (
        first
        if len(powers) == 1
        else np.sqrt(
            sum(np.maximum(power, 0) / np.float32(level**2) for power, level in zip(powers, levels, strict=True))
        )
    )
    corner, vessels = np.array([axis.start for axis in tile.read]), []
    for hull in hulls_in(joint, land, ceiling, sensitivity)[0]:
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
    return vessels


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


def _placed(vessel: Vessel, scene: Scene, has_size: bool) -> Vessel:
    longitude, latitude = scene.locate(*vessel.position) if scene.located_by else (None, None)
    sizes: dict[str, Any] = {} if has_size else {"length": None, "width": None}
    return replace(vessel, longitude=longitude, latitude=latitude, scene=scene, **sizes)

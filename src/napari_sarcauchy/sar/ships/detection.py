"""Finding the ships in a window of a scene, and making one list of those of all its windows."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import Window
from ..geometry.bearings import as_point, direction
from ..geometry.ground import flight_in, squaring_of
from ..image.checking import Image, checked, planes_first
from ..image.nodata import NoDataError
from ..image.patches import survey
from ..image.provenance import is_despeckled
from ..image.radiometry import as_image, to_intensity
from ..image.scene import Scene, whole_of
from ..image.thermal_noise import is_at_noise_floor
from .hulls import Hull, hulls_in
from .land import CoarseLand
from .results import Fleet, Vessel
from .settings import ShipSettings
from .shapes import shape_of

_MOST_BANDS = 4  # the polarisations that a radar has
_FEWEST_CLIPPED = 4  # pixels that share the highest value
_OTHER_BAND = 4  # times the contrast in another polarisation, past which a hull is measured in all together
_SAME_SHIP = 6  # pixels, within which two windows have found one hull
_GHOST_DISTANCE = 4000, 6200  # metres along the flight between which an ambiguity lies, in Sentinel-1's IW swaths
_GHOST_ASIDE = 120  # metres across the flight
_GHOST_LEVEL = 15  # dB by which an azimuth ambiguity is below its ship, at least
_DESPECKLED = (
    "The image is despeckled, so specks may pass for ships, and streaks for wakes with wrong speeds. "
    "Search the speckled one."
)
_AT_THE_FLOOR = "The sea has no power left after noise removal, so hulls measure too long. Search the product itself."


@dataclass(frozen=True, eq=False)
class SeaLevels:
    """All that the search needs to know of a whole scene."""

    levels: list[float]
    """The median amplitude of each polarisation."""
    ceiling: float | None
    """The amplitude at which the image is clipped, if it is."""
    squaring: Array
    """From a step in (row, column) to one on the ground: in metres, or else in square pixels."""
    has_size: bool
    """Whether that is in metres."""


class Waters(NamedTuple):
    """A window of a scene."""

    powers: list[Array]
    """The intensity of each polarisation, with NaN for no-data. The first is the one that is measured."""
    land: Array | None
    corner: tuple[int, int]
    own: Window
    """The part of the scene whose ships it answers for. The rest of it is only their surroundings."""


class Sighting(NamedTuple):
    vessels: list[Vessel]
    """In the scene's pixels."""
    land: Array
    """All that was left out of the window as land."""


def polarisations_of(image: Image, domain: str | None) -> Work[list[Scene]]:
    """Like polarisation comes first, which is the later of two bands that have no names."""
    bands = []
    for band in _bands_of(image):
        bands.append((yield from checked(band, domain)))
    scene = next((each for each in bands if each.polarisation in ("VV", "HH")), bands[-1])
    if isinstance(scene.data, np.ndarray) and np.isnan(scene.data).all():
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data.")
    if is_despeckled(scene):
        yield Progress("Preparing", 0, note=_DESPECKLED)
    elif is_at_noise_floor(scene):
        yield Progress("Preparing", 0, note=_AT_THE_FLOOR)
    return [scene, *(each for each in bands if each is not scene)]


def _bands_of(image: Image) -> list[Scene | Array]:
    given: list[Image]
    if isinstance(image, list | tuple) and image and np.ndim(image[0]) == 2:
        given = list(image)
    elif np.ndim(image) != 3:
        given = [image]
    elif isinstance(image, Scene):
        given = [replace(image, data=each) for each in np.asarray(image)]
    else:
        given = list(planes_first(image))
    bands = [each if isinstance(each, Scene) else as_image(each) for each in given]
    if len({each.shape for each in bands}) > 1 or bands[0].ndim != 2 or len(bands) > _MOST_BANDS:
        raise ValueError("Ships are sought in one image, or in up to four polarisations of one size. Choose those.")
    return bands


def sea_levels(bands: list[Scene]) -> SeaLevels:
    scene = bands[0]
    samples = [np.sqrt(np.maximum(to_intensity(survey(whole_of(each)[0]), each.domain), 0)) for each in bands]
    levels = [float(np.median(known)) if (known := each[each > 0]).size else 1.0 for each in samples]
    ceiling = _ceiling(scene, samples[0]) if len(bands) == 1 else None
    squaring, size = squaring_of(scene.georeference, scene.shape, scene.spacing)
    return SeaLevels(levels, ceiling, squaring * (size or 1), size is not None)


def _ceiling(scene: Scene, sample: Array) -> float | None:
    """Return the amplitude at which an image is clipped, if it is."""
    top = float(np.nanmax(sample, initial=0))
    is_byte = scene.dtype == np.uint8 and scene.domain == "amplitude" and top == 255
    return top if top and (is_byte or _FEWEST_CLIPPED <= np.count_nonzero(sample == top) < sample.size / 2) else None


def ships_in(waters: Waters, settings: ShipSettings, sea: SeaLevels) -> Sighting:
    """The polarisations are added in the unit of each one's sea."""
    first = joint = np.sqrt(np.maximum(waters.powers[0], 0))
    if len(waters.powers) > 1:
        pairs = zip(waters.powers, sea.levels, strict=True)
        joint = np.sqrt(sum(np.maximum(power, 0) / np.float32(level**2) for power, level in pairs))
    hulls, shown = hulls_in(joint, waters.land, sea.ceiling, settings.sensitivity, settings.find_land)
    vessels = [_measured(hull, first, joint, waters.corner, sea) for hull in hulls if _is_own(hull, waters)]
    return Sighting(vessels, shown if waters.land is None else shown | waters.land)


def _is_own(hull: Hull, waters: Waters) -> bool:
    """Windows overlap a little, so that no hull is lost between two that see its middle differently."""
    middle = np.add(hull.middle, waters.corner)
    return all(
        axis.start - _SAME_SHIP / 2 <= at < axis.stop + _SAME_SHIP / 2
        for axis, at in zip(waters.own, middle, strict=True)
    )


def _measured(hull: Hull, first: Array, joint: Array, corner: tuple[int, int], sea: SeaLevels) -> Vessel:
    brightest = float(np.nanmax(first[*hull.pixels.T]))
    is_clear = joint is first or brightest / sea.levels[0] > np.nanmax(joint[*hull.pixels.T]) / _OTHER_BAND
    shape = shape_of(hull, first if is_clear else joint, sea.squaring)
    sureness = hull.excess * (len(hull.pixels) ** 0.25 if sea.ceiling else 1)  # a clipped peak tells little
    peak = 20 * math.log10(max(brightest, 1e-30))
    return Vessel(as_point(np.add(shape.middle, corner)), shape.length, shape.width, shape.axis, 1 - 1 / sureness, peak)


def not_yet_in(known: list[Vessel], vessels: list[Vessel]) -> list[Vessel]:
    """Return those of one window's ``vessels`` that no other window has found."""
    places = np.reshape([each.position for each in known], (-1, 2))
    return [each for each in vessels if not (np.hypot(*(places - each.position).T) < _SAME_SHIP).any()]


def fleet_of(vessels: list[Vessel], land: CoarseLand, scene: Scene, sea: SeaLevels) -> Fleet:
    """Return the ships that are no ghosts, placed on the Earth, the surest first."""
    kept = _without_ghosts(vessels, scene, sea.squaring) if sea.has_size else vessels
    return Fleet(_placed(sorted(kept, key=lambda each: -each.confidence), scene, sea.has_size), land, scene)


def _without_ghosts(found: list[Vessel], scene: Scene, squaring: Array) -> list[Vessel]:
    flight = flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing)
    if not (found and flight is not None and re.search(r"S1.[ _]IW", scene.name)):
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
    vessels = [replace(each, scene=scene) for each in vessels]
    if not has_size:
        vessels = [replace(each, length=None, width=None) for each in vessels]
    if not (scene.located_by and vessels):
        return vessels
    degrees = np.transpose(scene.locate(*np.transpose([each.position for each in vessels]))).tolist()
    return [
        replace(vessel, longitude=longitude, latitude=latitude)
        for vessel, (longitude, latitude) in zip(vessels, degrees, strict=True)
    ]

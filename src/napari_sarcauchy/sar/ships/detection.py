"""Finding the ships in a window of a scene, and making one list of those of all its windows."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import Window
from ..geometry.bearings import Point, as_point, direction
from ..geometry.ground import flight_in, squaring_of
from ..image.checking import Image, checked, planes_first
from ..image.nodata import NoDataError
from ..image.patches import survey
from ..image.provenance import is_despeckled
from ..image.radiometry import as_image, to_intensity
from ..image.scene import Scene, whole_of
from ..image.thermal_noise import is_at_noise_floor
from .candidates import candidates_in
from .hulls import LONGEST, Hull, hulls_from, land_from_verdicts, window_of
from .judging import SHIP, judged
from .land import CoarseLand
from .results import Fleet, Vessel
from .sea_level import at_sea_level
from .settings import ShipSettings
from .shapes import shape_of

_MOST_BANDS = 4  # the polarisations that a radar has
_OTHER_BAND = 4  # times the contrast in another polarisation, past which a hull is measured in all together
_KEENEST = 2.0  # the sensitivity with which a place that the user has marked is looked at
_MISSED = 6  # pixels by which such a mark may miss its target
_SAME_SHIP = 6  # pixels, within which two windows have found one hull
_SAME_HULL = 0.12  # of its box, within which a second measured middle is its own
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
    """Like polarisation comes first, which is the later of two bands that have no names. All lie at sea level."""
    bands = []
    for band in _bands_of(image):
        bands.append(at_sea_level((yield from checked(band, domain))))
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
    levels = [_middle_value(known) if (known := each[each > 0]).size else 1.0 for each in samples]
    squaring, size = squaring_of(scene.georeference, scene.shape, scene.spacing)
    return SeaLevels(levels, squaring * (size or 1), size is not None)


def _middle_value(values: Array) -> float:
    """It is ten times as quick as NumPy's median, which asks for several ranks."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def ships_in(waters: Waters, settings: ShipSettings, sea: SeaLevels) -> Sighting:
    first, joint = _amplitudes(waters, sea)
    places = candidates_in(joint, settings.sensitivity)
    is_wanted = np.ones(len(places), bool) if waters.land is None else ~waters.land[*places.T]
    for axis, at in zip(waters.own, (places + waters.corner).T, strict=True):
        is_wanted &= (at >= axis.start - LONGEST // 2) & (at < axis.stop + LONGEST // 2)
    verdicts = judged(joint, places[is_wanted])
    hulls = [each for each in hulls_from(verdicts, settings.sensitivity, joint) if _is_afloat(each, waters.land)]
    land = land_from_verdicts(verdicts, hulls, joint) if settings.find_land else np.zeros(joint.shape, bool)
    vessels: list[Vessel] = []
    for hull in (each for each in hulls if _is_own(each, waters)):  # the two ends of a long one measure alike
        vessel, near = _measured(hull, first, joint, waters.corner, sea), _SAME_HULL * hull.size.max()
        same = [each for each in vessels if math.dist(vessel.position, each.position) <= near]
        whole = max([vessel, *same], key=lambda each: each.length or 0)
        vessels = [each for each in vessels if each not in same]
        vessels.append(replace(whole, confidence=max(each.confidence for each in (vessel, *same))))
    return Sighting(vessels, land if waters.land is None else land | waters.land)


def ship_at(place: Point, waters: Waters, scene: Scene, sea: SeaLevels) -> Vessel | None:
    """Measure the target at a place that the user has marked, however unlike a ship it is, if there is one."""
    first, joint = _amplitudes(waters, sea)
    places, own = candidates_in(joint, _KEENEST), np.subtract(place, waters.corner)
    verdicts = judged(joint, places[np.hypot(*(places - own).T) < LONGEST / 4])
    hulls = [
        each
        for each in hulls_from(verdicts, _KEENEST, joint)
        if (abs(each.middle - own) < each.size / 2 + _MISSED).all()
    ]
    if not hulls and (near := np.flatnonzero(np.hypot(*(verdicts.places - own).T) < _MISSED)).size:
        best = near[joint[*verdicts.places[near].T].argmax()]
        hulls = [Hull(verdicts.places[best], verdicts.sizes[best], verdicts.chances[best, SHIP])]
    if not hulls:
        return None
    hull = min(hulls, key=lambda each: math.dist(each.middle, own))
    return _placed([_measured(hull, first, joint, waters.corner, sea)], scene, sea.has_size)[0]


def _amplitudes(waters: Waters, sea: SeaLevels) -> tuple[Array, Array]:
    """Return that of the first polarisation, and that of all together, each in the unit of its own sea."""
    powers = [
        np.maximum(power, 0) / np.float32(level**2) for power, level in zip(waters.powers, sea.levels, strict=True)
    ]
    first = np.sqrt(powers[0])
    return first, np.sqrt(sum(powers)) if powers[1:] else first


def _is_afloat(hull: Hull, land: Array | None) -> bool:
    return land is None or not land[*np.rint(hull.middle).astype(int)]


def _is_own(hull: Hull, waters: Waters) -> bool:
    """Windows overlap a little, so that no hull is lost between two that see its middle differently."""
    middle = np.add(hull.middle, waters.corner)
    return all(
        axis.start - _SAME_SHIP / 2 <= at < axis.stop + _SAME_SHIP / 2
        for axis, at in zip(waters.own, middle, strict=True)
    )


def _measured(hull: Hull, first: Array, joint: Array, corner: tuple[int, int], sea: SeaLevels) -> Vessel:
    brightest, of_all = (float(np.nan_to_num(each[window_of(hull, 1)]).max()) for each in (first, joint))
    shape = shape_of(hull, first if brightest > of_all / _OTHER_BAND else joint, sea.squaring)
    peak = 20 * math.log10(max(brightest * sea.levels[0], 1e-30))
    position = as_point(np.add(shape.middle, corner))
    return Vessel(position, float(shape.length), float(shape.width), shape.axis, float(hull.confidence), peak)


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

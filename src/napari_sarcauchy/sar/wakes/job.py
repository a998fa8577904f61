"""The wake detection job, and the function that runs it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.bearings import Point, as_point, direction, turn
from ..geometry.ground import flight_in
from ..geometry.locating import is_map
from ..image.metrics import intensity_of
from ..image.scene import Scene
from ..jobs.inputs import as_scene
from ..jobs.memory import require_memory
from ..jobs.progress import Job, Progress, part, run
from ..jobs.provenance import provenance
from ..ships import ShipSettings, finding_ships
from .adaptive import adaptive
from .motion import Geometry, speed_of, track
from .published import published
from .results import Line, Wake
from .sea import Sea
from .search_frame import SearchFrame
from .settings import WakeSettings

_DEFAULT = WakeSettings()
_DISTANCE_COST = 0.1  # significance that a claim loses for each pixel from the ship to its wake's start
_SAME_BEARING, _SAME_PLACE = 6, 5  # degrees and pixels within which two ships' lines are one


def detect_wakes(
    image: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    ships: ArrayLike | None = None,
    azimuth_axis: int | None = _DEFAULT.azimuth_axis,
    method: str = _DEFAULT.method,
    sensitivity: float = _DEFAULT.sensitivity,
    max_shift: float | None = _DEFAULT.max_shift,
    spacing: float | None = _DEFAULT.spacing,
    range_over_velocity: float | None = _DEFAULT.range_over_velocity,
    incidence: float | None = _DEFAULT.incidence,
    penalty: str | None = _DEFAULT.penalty,
    solver: str = _DEFAULT.solver,
    gamma: float = _DEFAULT.gamma,
    weight: float = _DEFAULT.weight,
    iterations: int | None = _DEFAULT.iterations,
) -> list[Wake]:
    """Return a ``Wake`` for each ship in an array or a ``Scene``. One with no ``lines`` has no wake.

    Positions are (row, column), and angles are degrees clockwise from image up.

    Parameters
    ----------
    domain : "intensity", "amplitude", "db" or "complex". A guess is announced by a ``SarWarning``.
    ships : where each ship appears. None finds them with ``detect_ships``, the surest first.
    azimuth_axis : the axis along which the radar flies, and so along which ships are displaced. None takes the
        direction from the file, on a map too, and is otherwise 0.
    method : "adaptive", or "published" for the search of Yang, Karakuş and Achim.
    sensitivity : adaptive only. Above 1 finds fainter wakes, with more false alarms.
    max_shift : how many pixels a ship may be displaced from the start of its wake.
    spacing, range_over_velocity, incidence : in metres, seconds and degrees, for speeds. None takes the scene's at
        each ship.
    penalty : published only. "cauchy", "l1", "tv", "gmc", or None for the plain Radon transform.
    solver, gamma, weight, iterations : published only. The solver "myula" also gives ``views.deviation``.
    """
    settings = WakeSettings(
        domain=domain,
        azimuth_axis=azimuth_axis,
        method=method,
        sensitivity=sensitivity,
        max_shift=max_shift,
        spacing=spacing,
        range_over_velocity=range_over_velocity,
        incidence=incidence,
        penalty=penalty or "none",
        solver=solver,
        gamma=gamma,
        weight=weight,
        iterations=iterations,
    )
    return run(detecting(image, ships, settings))


def detecting(image: Any, ships: ArrayLike | None, settings: WakeSettings) -> Job[list[Wake]]:
    """Its pictures are ``Views``."""
    shape = np.shape(image)
    require_memory(80 * math.prod(shape), "Searching this image", "Work on a smaller region.")
    scene = yield from as_scene(image, settings.domain)
    if len(shape) != 2:
        raise ValueError(f"Wakes are sought in one image, not in a stack of shape {shape}. Choose one plane.")
    frame = SearchFrame.of(scene, settings.spacing, (yield from _flight(scene, settings)))
    sea = Sea.of(frame.resampled(intensity_of(scene)))
    if ships is None:
        found = yield from part(finding_ships(replace(scene, domain_guessed=False), None, ShipSettings()), (0, 0), None)
        ships = [vessel.position for vessel in found]
    places = [frame.place_of(place) for place in _checked(ships, shape)]
    spacing = (settings.spacing, settings.spacing) if settings.spacing else scene.spacing
    yield Progress("Finding ships", 0, chosen={"spacing": spacing} if spacing else {})

    wakes, method = [], adaptive if settings.method == "adaptive" else published
    in_frame = replace(settings, max_shift=settings.max_shift and settings.max_shift * frame.pixels_along_flight())
    geometries = [_geometry(scene, settings, frame, ship) for ship in places]
    for number, (ship, geometry) in enumerate(zip(places, geometries, strict=True)):
        span = number / len(places), (number + 1) / len(places)
        wakes.append((yield from part(method(sea, ship, geometry, in_frame), span, frame.views_in_image)))
    wakes = [
        _with_motion(wake, sea, geometry) for wake, geometry in zip(_one_owner_each(wakes), geometries, strict=True)
    ]
    record = provenance("detect_wakes", settings, {"domain": scene.domain})
    searched = replace(scene, provenance=(*scene.provenance, record))
    return [replace(frame.wake_in_image(wake), scene=searched) for wake in wakes]


def _checked(ships: ArrayLike, shape: tuple[int, ...]) -> Any:
    places = np.asarray(ships, float)
    if places.size and (places.ndim > 2 or places.shape[-1:] != (2,)):
        raise ValueError(f"ships must be a list of (row, column), not an array of shape {places.shape}.")
    for place in (places := places.reshape(-1, 2)):
        if not ((place >= -0.5) & (place <= np.subtract(shape, 0.5))).all():
            raise ValueError(f"The ship at {as_point(place)} is outside the image, of {shape[0]}×{shape[1]} pixels.")
    return places


def _flight(scene: Scene, settings: WakeSettings) -> Job[float]:
    """Return the bearing of the flight from image up."""
    known, axis = flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing), settings.azimuth_axis
    if axis is None:
        is_unknown = known is None and is_map(scene.georeference)
        note = "The map does not record the flight, so it is taken to run up and down the image." * is_unknown
        yield Progress("Preparing", 0, note=note or None)
        return known or 0.0
    if known is not None and (askew := abs(turn(2 * known, 180 * axis)) / 2) > _SAME_BEARING:
        note = f"The file says that the flight runs {askew:.0f}° from axis {axis}. Check the azimuth axis."
        yield Progress("Preparing", 0, note=note)
    return 90.0 * axis


def _geometry(scene: Scene, settings: WakeSettings, frame: SearchFrame, ship: Point) -> Geometry:
    local, spacing = scene.geometry_at(*frame.pixel_at(ship)), frame.spacing
    ratio, incidence = settings.range_over_velocity or local.range_over_velocity, settings.incidence or local.incidence
    if not (spacing and ratio and incidence):
        return Geometry(spacing)
    shift = ratio * math.sin(math.radians(incidence)) / spacing
    return Geometry(spacing, shift, sides_known=scene.radar is not None and not frame.is_flipped)


def _one_owner_each(wakes: list[Wake]) -> list[Wake]:
    """Where two ships claim one wake, give it to the one that sees it start nearer."""

    def strongest(wake: Wake) -> Line:
        return max(wake.lines, key=lambda line: line.significance)

    def claim(wake: Wake) -> float:
        return strongest(wake).significance - _DISTANCE_COST * math.dist(wake.ship, strongest(wake).start)

    def runs_along(line: Line, other: Line) -> Any:
        step = np.add(line.start, line.end) / 2 - other.start
        along, aside = step @ direction(other.bearing), step @ direction(other.bearing + 90)
        return (
            abs(turn(line.bearing, other.bearing)) < _SAME_BEARING
            and abs(aside) < _SAME_PLACE
            and 0 < along < math.dist(other.start, other.end)
        )

    def owned(wake: Wake) -> Wake:
        rivals = (other for other in wakes if wake.lines and other.lines and claim(other) > claim(wake))
        if not any(runs_along(strongest(wake), line) for other in rivals for line in other.lines):
            return wake
        lost = tuple(replace(line, reason="it belongs to another ship") for line in wake.lines)
        return replace(wake, lines=(), rejected=lost + wake.rejected)

    return [owned(wake) for wake in wakes]


def _with_motion(wake: Wake, sea: Sea, geometry: Geometry) -> Wake:
    if not wake.lines:
        return wake
    speed, note = speed_of(wake.lines, sea.hull_near(wake.ship) or wake.ship, sea.relative, geometry)
    return replace(wake, heading=(track(wake.lines) + 180) % 360, speed=speed, speed_note=note)

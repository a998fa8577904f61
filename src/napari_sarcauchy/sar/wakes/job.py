"""The wake detection job, and the function that runs it."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ..geometry.bearings import as_point, turn
from ..geometry.ground import flight_in
from ..geometry.locating import is_map
from ..image.measured import measured
from ..image.scene import Scene
from ..jobs.progress import Job, Progress, part, run
from ..jobs.provenance import recorded
from ..jobs.tile_work import TileResults, in_turn
from ..ships import Fleet, finding_ships_in, land_from, polarisations_of
from .cells import Cell, CellSearch, cells_of
from .motion import Geometry
from .ownership import one_owner_each
from .results import Survey, Views, Wake
from .search_frame import SearchFrame
from .settings import WakeSettings

_DEFAULT = WakeSettings()
_ASKEW = 6  # degrees between the flight and the axis that was given, past which the user is told
_MOST_VIEWS = 200  # ships; the views of more would fill the memory
NOT_SEARCHED = "its wake was not sought"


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
    land: Any = None,
    coastline: bool = _DEFAULT.coastline,
    find_land: bool = _DEFAULT.find_land,
    buffer: int = _DEFAULT.buffer,
    ship_sensitivity: float = _DEFAULT.ship_sensitivity,
) -> list[Wake]:
    """Return a ``Wake`` for each ship in an array or a ``Scene`` of any size. One with no ``lines`` has no wake.

    Positions are (row, column), and angles are degrees clockwise from image up. Given a list of one scene's
    polarisations, ships are sought in all of them, and wakes in VV or HH.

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
    land, coastline, find_land, buffer, ship_sensitivity : as for ``detect_ships``. No wake starts on land.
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
        coastline=coastline,
        find_land=find_land,
        buffer=buffer,
        ship_sensitivity=ship_sensitivity,
    )
    return run(detecting(image, ships, settings, land)).wakes


def detecting(
    image: Any, ships: ArrayLike | None, settings: WakeSettings, land: Any = None, results: TileResults | None = None
) -> Job[Survey]:
    """Its pictures are the ``Survey`` so far. With no ``results`` it works here, and shows what it looks at."""
    if not (isinstance(image, list | tuple) and image and isinstance(image[0], Scene)) and len(np.shape(image)) > 2:
        raise ValueError(f"Wakes are sought in one image, not in a stack of shape {np.shape(image)}. Choose one plane.")
    bands = yield from polarisations_of(image, settings.domain)
    scene, is_land, fleet = bands[0], land_from(land, bands[0], settings.of_ships), None
    searched = recorded(scene, "detect_wakes", settings, domain=scene.domain)
    flight = yield from _flight(scene, settings)
    if ships is None:
        search = finding_ships_in(bands, is_land, settings.of_ships, results or in_turn)
        fleet = yield from part(search, (0, 0.3), lambda found: unsearched(found, searched))
        wakes, is_land = unsearched(fleet, searched).wakes, fleet.land
    else:
        wakes = [
            Wake(as_point(place), speed_note=NOT_SEARCHED, scene=searched) for place in _checked(ships, scene.shape)
        ]
    places = np.reshape([wake.ship for wake in wakes], (-1, 2))
    spacing = (settings.spacing, settings.spacing) if settings.spacing else scene.spacing
    yield Progress("Finding ships", 0.3, chosen={"spacing": spacing} if spacing else {})

    def gather(cell: Cell) -> CellSearch:
        frame = SearchFrame.of(scene.crop(*cell.window, lazy=True), settings.spacing, flight)
        pixels, mask = measured(scene)[cell.window], is_land and is_land(cell.window)
        geometries = [_geometry(scene, settings, frame, ship) for ship in places[cell.ships]]
        corner, keeps_views = (
            tuple(axis.start for axis in cell.window),
            len(places) <= _MOST_VIEWS // min(len(cells), 4),
        )
        return CellSearch(pixels, mask, corner, frame, places[cell.ships], geometries, settings, keeps_views)

    def take(cell: Cell, found: list[Wake]) -> None:
        for number, wake in zip(cell.ships, found, strict=False):
            wakes[number] = replace(wake, ship=wakes[number].ship, vessel=wakes[number].vessel, scene=searched)

    def so_far(views: Views | None = None) -> Survey:
        return Survey(searched, fleet, one_owner_each(wakes), views)

    def part_way(cell: Cell, found: list[Wake], views: Views) -> Survey:
        take(cell, found)
        return so_far(views)

    cells, done = cells_of(places, scene.shape, SearchFrame.of(scene, settings.spacing, flight)), 0
    for finished in results(cells, gather) if results else ():
        if finished:
            take(*finished)
            done += 1
        yield Progress("Searching", 0.3 + 0.7 * done / len(cells), picture=so_far)
    for number, cell in enumerate(() if results else cells):
        found: list[Wake] = []
        span = 0.3 + 0.7 * number / len(cells), 0.3 + 0.7 * (number + 1) / len(cells)
        take(cell, (yield from part(gather(cell).searching(found), span, partial(part_way, cell, found))))
    return so_far()


def unsearched(fleet: Fleet, scene: Scene) -> Survey:
    wakes = [Wake(each.position, speed_note=NOT_SEARCHED, scene=scene, vessel=each) for each in fleet.vessels]
    return Survey(scene, fleet, wakes)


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
    if known is not None and (askew := abs(turn(2 * known, 180 * axis)) / 2) > _ASKEW:
        note = f"The file says that the flight runs {askew:.0f}° from axis {axis}. Check the azimuth axis."
        yield Progress("Preparing", 0, note=note)
    return 90.0 * axis


def _geometry(scene: Scene, settings: WakeSettings, frame: SearchFrame, ship: Array) -> Geometry:
    local, spacing = scene.geometry_at(*ship), frame.spacing
    ratio, incidence = settings.range_over_velocity or local.range_over_velocity, settings.incidence or local.incidence
    if not (spacing and ratio and incidence):
        return Geometry(spacing)
    shift = ratio * math.sin(math.radians(incidence)) / spacing
    return Geometry(spacing, shift, sides_known=scene.radar is not None and not frame.is_flipped)

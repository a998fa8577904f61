"""Planning the search for wakes in a scene: where the ships are, how the radar flew, and what each cell needs."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..geometry.bearings import as_point, turn
from ..geometry.ground import flight_in
from ..geometry.locating import is_map
from ..image.measured import measured
from ..image.scene import Scene
from ..ships import Fleet, Land
from .cells import Cell, CellSearch, cells_of
from .motion import Geometry
from .results import Survey, Wake
from .search_frame import SearchFrame
from .settings import WakeSettings

_ASKEW = 6  # degrees between the flight and the axis that was given, past which the user is told
_MOST_VIEWS = 200  # ships; the views of more would fill the memory
_UNKNOWN_FLIGHT = "The map does not record the flight, so it is taken to run up and down the image."
NOT_SEARCHED = "its wake was not sought"


@dataclass(frozen=True, eq=False)
class Fairway:
    """All that the search needs to know of a whole scene."""

    flight: float
    """Its bearing from image up."""
    ships: Array
    """[ship, (row, column)]"""
    cells: list[Cell]


def fairway_of(scene: Scene, wakes: list[Wake], flight: float, settings: WakeSettings) -> Fairway:
    ships = np.reshape([wake.ship for wake in wakes], (-1, 2))
    return Fairway(flight, ships, cells_of(ships, scene.shape, SearchFrame.of(scene, settings.spacing, flight)))


def search_in(cell: Cell, scene: Scene, land: Land | None, settings: WakeSettings, fairway: Fairway) -> CellSearch:
    """Read all that the search of one cell needs."""
    frame = SearchFrame.of(scene.crop(*cell.window, lazy=True), settings.spacing, fairway.flight)
    ships = fairway.ships[cell.ships]
    return CellSearch(
        intensity=measured(scene)[cell.window],
        land=None if land is None else land(cell.window),
        corner=tuple(axis.start for axis in cell.window),
        frame=frame,
        ships=ships,
        geometries=[_geometry(scene, settings, frame, ship) for ship in ships],
        settings=settings,
        keeps_views=len(fairway.ships) <= _MOST_VIEWS // min(len(fairway.cells), 4),
    )


def unsearched(fleet: Fleet, scene: Scene) -> Survey:
    wakes = [Wake(each.position, speed_note=NOT_SEARCHED, scene=scene, vessel=each) for each in fleet.vessels]
    return Survey(scene, fleet, wakes)


def given_ships(ships: ArrayLike, scene: Scene) -> Survey:
    """Return a survey of ships whose places the user knows."""
    shape = scene.shape
    places = np.asarray(ships, float)
    if places.size and (places.ndim > 2 or places.shape[-1:] != (2,)):
        raise ValueError(f"ships must be a list of (row, column), not an array of shape {places.shape}.")
    for place in (places := places.reshape(-1, 2)):
        if not ((place >= -0.5) & (place <= np.subtract(shape, 0.5))).all():
            raise ValueError(f"The ship at {as_point(place)} is outside the image, of {shape[0]}×{shape[1]} pixels.")
    return Survey(scene, None, [Wake(as_point(place), speed_note=NOT_SEARCHED, scene=scene) for place in places])


def flight_over(scene: Scene, settings: WakeSettings) -> Work[float]:
    """Return the bearing of the flight from image up."""
    known, axis = flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing), settings.azimuth_axis
    if axis is None:
        if known is None and is_map(scene.georeference):
            yield Progress("Preparing", 0, note=_UNKNOWN_FLIGHT)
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

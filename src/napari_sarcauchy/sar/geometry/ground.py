"""The ground around a pixel: its size there in metres, and how the radar saw it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyproj

from ...core.arrays import Array
from .bearings import Point, bearing_of, turn
from .frames import cartesian, local_axes
from .georeference import ControlPoint, Georeference
from .locating import crs_of, is_map, is_placed, locate, sensor_of
from .radar import Viewing
from .sensors import Orbit, Track

ELLIPSOID = pyproj.Geod(ellps="WGS84")
_TRUE_TO_SCALE = 1e-3  # a map's own metres are kept if they are this close to the ground's, as in a UTM zone
_NUDGES = np.array([(0, 0), (0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)])  # pixels
_SQUARE = 0.02  # pixels that are square to within this turn no angle by more than half a degree
_RISE = 10.0  # metres, for the derivative by height
_FLATTEST = 80  # degrees of incidence; past this an orbit is not the image's
_CONTROL_POINTS = 11  # along each axis


class LocalGeometry(NamedTuple):
    """What the file does not tell is None. Bearings are degrees clockwise from north."""

    incidence: float | None
    """Degrees from the vertical, on level ground."""
    range_over_velocity: float | None
    """Seconds."""
    spacing: tuple[float, float] | None
    """Metres from row to row and from column to column, on level ground."""
    heading: float | None = None
    """The bearing of the flight."""
    look: float | None = None
    """The bearing of the beam, away from the radar."""
    side: str | None = None
    """Of the flight, to which the radar looks: "left" or "right"."""
    height: float | None = None
    """Metres above the ellipsoid, at which a sensor model takes the ground."""


def middle_of_grid(shape: tuple[int, ...]) -> Point:
    return (shape[-2] - 1) / 2, (shape[-1] - 1) / 2


def steps_at(place: Georeference | None, pixel: Point) -> Array | None:
    """Return [(east, north), (row, column)]: the metres from one pixel to the next."""
    if not is_placed(place):
        return None
    if (sensor := sensor_of(place)) and not is_map(place):
        # In the model's own timeline no burst ends, and at one height no slope stretches the pixel.
        at = sensor.in_model(*np.array(pixel, float)[:, None])
        rows, columns = np.array(at) + (_NUDGES * sensor.steps).T
        longitude, latitude = sensor.model.locate(rows, columns, sensor.model.height_at(*at).repeat(len(rows)))
    else:
        longitude, latitude = locate(place, *(pixel + _NUDGES).T)
    bearing, _, distance = ELLIPSOID.inv(longitude[[0] * 4], latitude[[0] * 4], longitude[1:], latitude[1:])
    moves = distance * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    steps = moves[:, :2] - moves[:, 2:]
    return steps if np.isfinite(steps).all() and np.linalg.det(steps) else None


def ground_steps(place: Georeference | None, shape: tuple[int, ...]) -> Array | None:
    """Return ``steps_at`` the middle of an image."""
    return steps_at(place, middle_of_grid(shape))


def ground_spacing(place: Georeference | None, shape: tuple[int, ...]) -> tuple[float, float] | None:
    """Return the metres from row to row and from column to column, in the middle of an image."""
    return _spacing_at(place, middle_of_grid(shape))


def map_spacing(place: Georeference | None) -> tuple[float, float] | None:
    """Return the size of a pixel in the metres of a projected map, which may be far from the ground's."""
    if not (place and place.transform and place.crs and (crs := crs_of(place.crs)) and crs.is_projected):
        return None
    a, b, _, d, e, _ = np.multiply(place.transform, crs.axis_info[0].unit_conversion_factor)
    return math.hypot(b, e), math.hypot(a, d)


def true_bearing(start: Array, end: Array) -> float:
    """Return the degrees from north, between two places given as (longitude, latitude)."""
    return float(ELLIPSOID.inv(*start, *end)[0] % 360)


def step_towards(bearing: float, steps: Array) -> Array:
    """Return the rows and columns in one metre along a bearing from north."""
    return np.linalg.solve(steps, [math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])


def geometry_at(
    place: Georeference | None, pixel: Point, viewing: Viewing | None, spacing: tuple[float, float] | None
) -> LocalGeometry:
    """``viewing`` and ``spacing`` are the whole scene's, and serve where the georeference knows no better."""
    sensor = None if is_map(place) else sensor_of(place)
    if sensor or is_map(place) or spacing is None:
        spacing = _spacing_at(place, pixel) or spacing
    known = (
        LocalGeometry(viewing.incidence, viewing.range_over_velocity, spacing)
        if viewing
        else LocalGeometry(None, None, spacing)
    )
    if not (place and is_placed(place)):
        return known
    at = np.array(pixel, float)[:, None]
    ground = sensor.locate(at[0], at[1])[:, 0] if sensor else np.append(locate(place, *pixel), 0)
    known = known._replace(heading=place.heading, height=float(ground[2]) if sensor else None)
    if not np.isfinite(ground).all():
        return known
    if place.track:
        position, velocity = place.track.at(here := cartesian(*ground))
        sight, flight = (local_axes(*ground[:2]) @ each for each in (here - position, velocity))
        look, heading = (bearing_of((-north, east)) for east, north, _ in (sight, flight))
        return known._replace(
            incidence=math.degrees(math.atan2(math.hypot(*sight[:2]), -sight[2])),
            range_over_velocity=math.hypot(*sight) / math.hypot(*flight),
            heading=heading,
            look=look,
            side="right" if turn(heading, look) > 0 else "left",
        )
    if sensor:  # what is higher lies further off, by the cotangent of the incidence
        look, _, further = ELLIPSOID.inv(*ground[:2], *sensor.locate(at[0], at[1], ground[2:] + _RISE)[:2, 0])
        if further > _RISE / 20:
            return known._replace(incidence=math.degrees(math.atan2(_RISE, further)), look=look % 360)
    return known


def with_control_points(place: Georeference, shape: tuple[int, ...]) -> Georeference:
    """Return a georeference whose control points are made from its sensor model, on both sides of each burst's edge."""
    assert place.sensor is not None
    rows, columns = (np.linspace(0, max(side - 1, 1), _CONTROL_POINTS) for side in shape[-2:])
    edges = np.ceil((place.sensor.burst_tops[1:] - 0.5 - place.sensor.origin[0]) / place.sensor.steps[0])
    edges = edges[(edges > 0) & (edges < shape[-2])]
    rows, columns = (
        each.ravel() for each in np.meshgrid(np.unique([*rows, *edges - 1, *edges]), columns, indexing="ij")
    )
    points = np.column_stack([rows + 0.5, columns + 0.5, *place.sensor.locate(rows, columns)])
    made = Georeference.from_degrees(ControlPoint(*point) for point in points[np.isfinite(points).all(1)].tolist())
    return replace(place, crs=made.crs, control_points=made.control_points)


def _spacing_at(place: Georeference | None, pixel: Point) -> tuple[float, float] | None:
    if (steps := steps_at(place, pixel)) is None:
        return None
    down, across = np.hypot(*steps).tolist()
    own = map_spacing(place)
    return own if own and np.allclose(own, (down, across), _TRUE_TO_SCALE, 0) else (down, across)


def with_track(place: Georeference | None, shape: tuple[int, ...], orbit: Orbit | None) -> Georeference | None:
    """Return the georeference of a zero-Doppler image, or of a map made from one, knowing from where it was seen."""
    if not (place and orbit and is_placed(place)):
        return place
    rows, columns = np.mgrid[0:1:5j, 0:1:5j].reshape(2, -1) * np.array(shape[-2:])[:, None]
    longitude, latitude = locate(place, rows, columns)
    track = Track.abeam(orbit, cartesian(longitude, latitude, 0))
    seen = track and geometry_at(replace(place, track=track), middle_of_grid(shape), None, None).incidence
    return replace(place, track=track) if seen and seen < _FLATTEST else place


def squaring_of(
    place: Georeference | None, shape: tuple[int, ...], spacing: tuple[float, float] | None
) -> tuple[Array, float | None]:
    """Return the matrix that makes pixels square, with the same way up, and their size in metres."""
    if not spacing:
        return np.eye(2), None
    (down, across), cosine = spacing, 0.0
    # The axes of some maps, such as the sinusoidal, are not at right angles on the ground.
    if is_map(place) and (steps := ground_steps(place, shape)) is not None:
        cosine = float(steps[:, 0] @ steps[:, 1] / np.hypot(*steps).prod())
    # The longer side is kept, so that pixels are only ever averaged.
    squaring = np.array([[down, across * cosine], [0, across * math.sqrt(1 - cosine**2)]]) / max(down, across)
    return (
        (np.eye(2), (down + across) / 2)
        if np.abs(squaring - np.eye(2)).max() < _SQUARE
        else (squaring, max(down, across))
    )


def flight_in(
    place: Georeference | None, shape: tuple[int, ...], spacing: tuple[float, float] | None, viewing: Viewing | None
) -> float | None:
    """Return the bearing from image up along which moving targets are displaced, if the file tells."""
    if is_map(place) and (steps := ground_steps(place, shape)) is not None:
        local = geometry_at(place, middle_of_grid(shape), viewing, spacing)
        # That is at right angles to the beam, which is the flight's direction unless the radar squints.
        if (heading := local.heading if local.look is None else local.look - 90) is not None:
            return bearing_of(squaring_of(place, shape, spacing)[0] @ step_towards(heading, steps))
    return 90.0 * viewing.azimuth_axis if viewing else None

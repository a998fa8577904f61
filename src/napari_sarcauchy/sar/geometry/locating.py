"""From pixels to longitude and latitude, and to metres on the ground. Rows and columns count pixel centres."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError
from scipy.interpolate import RBFInterpolator

from ...core.arrays import Array
from .frames import wrapped
from .georeference import Georeference

_ELLIPSOID = pyproj.Geod(ellps="WGS84")
_TRUE_TO_SCALE = 1e-3  # a map's own metres are kept if they are this close to the ground's, as in a UTM zone
_MOST_POINTS = 1500  # of control points in one spline; more add nothing, and take seconds
_FEWEST_POINTS = 3
Locator = Callable[[Array, Array], Array]


def locate(place: Georeference | None, rows: Any, columns: Any) -> Array:
    """Return [(longitude, latitude), ...] in WGS 84."""
    if place is None or (locator := _locator(place)) is None:
        raise ValueError("The image has no place on the Earth: it lacks a CRS, or enough control points.")
    rows, columns = np.broadcast_arrays(np.asarray(rows, float), np.asarray(columns, float))
    longitude, latitude = locator(rows.ravel(), columns.ravel())
    return np.reshape([wrapped(longitude), latitude], (2, *rows.shape))


def is_placed(place: Georeference | None) -> bool:
    return place is not None and _locator(place) is not None


def ground_steps(place: Georeference | None, shape: tuple[int, ...]) -> Array | None:
    """Return [(east, north), (row, column)]: the metres from one pixel to the next, in the middle of an image."""
    if not is_placed(place):
        return None
    rows, columns = (np.subtract(shape[-2:], 1) / 2 + [(0, 0), (0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)]).T
    longitude, latitude = locate(place, rows, columns)
    bearing, _, distance = _ELLIPSOID.inv(longitude[[0] * 4], latitude[[0] * 4], longitude[1:], latitude[1:])
    moves = distance * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    steps = moves[:, :2] - moves[:, 2:]
    return steps if np.isfinite(steps).all() and np.linalg.det(steps) else None


def ground_spacing(place: Georeference | None, shape: tuple[int, ...]) -> tuple[float, float] | None:
    """Return the metres from row to row and from column to column, in the middle of an image."""
    if (steps := ground_steps(place, shape)) is None:
        return None
    down, across = np.hypot(*steps).tolist()
    own = map_spacing(place)
    return own if own and np.allclose(own, (down, across), _TRUE_TO_SCALE, 0) else (down, across)


def map_spacing(place: Georeference | None) -> tuple[float, float] | None:
    """Return the size of a pixel in the metres of a projected map, which may be far from the ground's."""
    if not (place and place.transform and place.crs and (crs := _crs(place.crs)) and crs.is_projected):
        return None
    a, b, _, d, e, _ = np.multiply(place.transform, crs.axis_info[0].unit_conversion_factor)
    return math.hypot(b, e), math.hypot(a, d)


def true_bearing(start: Array, end: Array) -> float:
    """Return the degrees from north, between two places given as (longitude, latitude)."""
    return float(_ELLIPSOID.inv(*start, *end)[0] % 360)


@lru_cache(maxsize=32)
def _crs(text: str) -> pyproj.CRS | None:
    with suppress(ProjError):
        return pyproj.CRS(text)
    return None


@lru_cache(maxsize=32)
def _to_degrees(text: str) -> pyproj.Transformer | None:
    with suppress(ProjError):
        return pyproj.Transformer.from_crs(text, "EPSG:4326", always_xy=True)
    return None


@lru_cache(maxsize=32)
def _locator(place: Georeference) -> Locator | None:
    to_degrees = _to_degrees(place.crs) if place.crs else None
    if place.transform and to_degrees:
        matrix = np.reshape(place.transform, (2, 3))
        return lambda rows, columns: np.array(
            to_degrees.transform(*matrix @ [columns + 0.5, rows + 0.5, np.ones(len(rows))])
        )
    if place.rpcs:
        # Control points know the ground's height better than the middle of the RPCs' range does.
        heights = [point.z for point in place.control_points if point.z] or place.rpcs.offsets[4:]
        return partial(place.rpcs.locate, height=float(np.mean(heights)))
    return _spline(np.array(place.control_points), to_degrees) if to_degrees and place.control_points else None


def _spline(points: Array, to_degrees: pyproj.Transformer) -> Locator | None:
    """Join control points by a thin-plate spline. It runs through the Earth, so no meridian or pole breaks it."""
    points = points[np.unique(points[:, :2], axis=0, return_index=True)[1]]
    points = points[np.isfinite(points[:, :4]).all(1)]
    if len(points) > _MOST_POINTS:
        points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]]
    if len(points) < _FEWEST_POINTS or np.linalg.matrix_rank(points[:, :2] - points[0, :2]) < 2:
        return None
    east, north = np.radians(to_degrees.transform(points[:, 2], points[:, 3]))
    directions = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    spline = RBFInterpolator(points[:, :2] - 0.5, directions)

    def locator(rows: Array, columns: Array) -> Array:
        x, y, z = spline(np.column_stack([rows, columns])).T
        return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])

    return locator

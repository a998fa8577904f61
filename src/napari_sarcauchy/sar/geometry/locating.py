"""From pixels to longitude and latitude in WGS 84, and back. Rows and columns count pixel centres."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Protocol

import numpy as np
import pyproj
import scipy  # which loads each of its modules on first use
from numpy.typing import ArrayLike
from pyproj.exceptions import ProjError

from ...core.arrays import Array
from .frames import inverted, local_axes, up, wrapped
from .georeference import Georeference
from .sensors import RpcModel, Sensor

_MOST_POINTS = 1500  # of control points in one spline; more add nothing, and take seconds
_FEWEST_POINTS = 3
_AT_ONCE = 100_000  # points, which bounds the models' working memory


class _Locator(Protocol):
    """Arrays hold one value for each point."""

    def locate(self, rows: Array, columns: Array, heights: Array | None) -> Array: ...

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array | None, shape: tuple[int, ...]) -> Array: ...


def locate(place: Georeference | None, rows: ArrayLike, columns: ArrayLike, height: ArrayLike | None = None) -> Array:
    """Return [(longitude, latitude), ...]. Only a sensor model or RPCs can use a ``height``."""
    longitude, latitude = _pointwise(_required(place, height).locate, rows, columns, height)
    return np.array([wrapped(longitude), latitude])


def pixel_at(
    place: Georeference | None,
    longitude: ArrayLike,
    latitude: ArrayLike,
    shape: tuple[int, ...],
    height: ArrayLike | None = None,
) -> Array:
    """Return [(row, column), ...], or NaN for a place that the grid cannot reach. ``shape`` is the image's."""
    locator = _required(place, height)
    if (np.abs(latitude) > 90).any():
        raise ValueError("A latitude lies from −90 to 90. Give the longitude first.")
    return _pointwise(lambda *each: locator.pixel_at(each[0], each[1], each[2], shape), longitude, latitude, height)


def is_placed(place: Georeference | None) -> bool:
    return place is not None and _locator(place) is not None


def is_map(place: Georeference | None) -> bool:
    return place is not None and isinstance(_locator(place), _Map)


def sensor_of(place: Georeference | None) -> Sensor | None:
    """Return the model by which an image's pixels can be put on any ground."""
    if place is None or place.sensor or not place.rpcs:
        return place.sensor if place else None
    # Control points know the ground's height better than the middle of the RPCs' range does.
    heights = [point.z for point in place.control_points if point.z] or place.rpcs.offsets[4:]
    return Sensor(RpcModel(place.rpcs, float(np.mean(heights))))


def located_by(place: Georeference | None) -> str:
    """Say how pixels are placed, and how the ground's height is taken."""
    locator = _required(place)
    if isinstance(locator, Sensor):
        means = "RPCs" if isinstance(locator.model, RpcModel) else "the sensor model"
        return f"by {means}, at {locator.model.height_source}"
    return "by the map's transform" if isinstance(locator, _Map) else "by control points, at their own heights"


@lru_cache(maxsize=32)
def crs_of(text: str) -> pyproj.CRS | None:
    with suppress(ProjError):
        return pyproj.CRS(text)
    return None


@lru_cache(maxsize=32)
def to_degrees(text: str) -> pyproj.Transformer | None:
    with suppress(ProjError):
        return pyproj.Transformer.from_crs(pyproj.CRS(text).to_2d(), "EPSG:4326", always_xy=True)
    return None


def _required(place: Georeference | None, height: ArrayLike | None = None) -> _Locator:
    if place is None or (locator := _locator(place)) is None:
        raise ValueError("The image has no place on the Earth: it lacks a CRS, or enough control points.")
    if height is None:
        return locator
    if sensor := sensor_of(place):
        return sensor
    raise ValueError("A height needs a sensor model or RPCs, and this image has neither. Leave the height out.")


def _pointwise(function: Callable[..., Array], first: ArrayLike, second: ArrayLike, height: ArrayLike | None) -> Array:
    given = np.broadcast_arrays(*(np.asarray(each, float) for each in (first, second, 0 if height is None else height)))
    points, results = np.reshape(given, (3, -1)), np.full((2, given[0].size), np.nan)
    known = np.flatnonzero(np.isfinite(points).all(0))
    with np.errstate(all="ignore"):
        for part in (known[start : start + _AT_ONCE] for start in range(0, len(known), _AT_ONCE)):
            results[:, part] = function(*points[:2, part], None if height is None else points[2, part])[:2]
    return np.where(np.isfinite(results), results, np.nan).reshape(2, *given[0].shape)


@lru_cache(maxsize=64)
def _locator(place: Georeference) -> _Locator | None:
    transformer = to_degrees(place.crs) if place.crs else None
    if place.transform and transformer:
        matrix = np.reshape(place.transform, (2, 3))
        return _Map(matrix, transformer) if np.linalg.det(matrix[:, :2]) else None
    if sensor := sensor_of(place):
        return sensor
    if not (transformer and place.control_points):
        return None
    points = np.array(place.control_points)
    points = points[np.unique(points[:, :2], axis=0, return_index=True)[1]]
    points = points[np.isfinite(points[:, :4]).all(1)]
    if len(points) > _MOST_POINTS:
        points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]]
    if len(points) < _FEWEST_POINTS or np.linalg.matrix_rank(points[:, :2] - points[0, :2]) < 2:
        return None
    return _Spline(points[:, :2] - 0.5, up(*transformer.transform(points[:, 2], points[:, 3])).T)


class _Map:
    def __init__(self, matrix: Array, transformer: pyproj.Transformer) -> None:
        self._matrix, self._transformer = matrix, transformer
        self._wraps = bool(transformer.source_crs and transformer.source_crs.is_geographic)

    def locate(self, rows: Array, columns: Array, heights: Array | None) -> Array:
        return np.array(self._transformer.transform(*self._matrix @ [columns + 0.5, rows + 0.5, np.ones(len(rows))]))

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array | None, shape: tuple[int, ...]) -> Array:
        x, y = self._transformer.transform(longitude, latitude, direction="INVERSE") - self._matrix[:, 2:]
        if self._wraps:  # a grid of degrees may run on past 180°, or round the globe
            middle = self._matrix[0, :2] @ [shape[-1], shape[-2]] / 2
            x = middle + wrapped(x - middle)
        return np.linalg.solve(self._matrix[:, :2], [x, y])[::-1] - 0.5


class _Spline:
    """Joins control points by a thin-plate spline. It runs through the Earth, so no meridian or pole breaks it."""

    def __init__(self, pixels: Array, directions: Array) -> None:
        self._spline, self._middle = scipy.interpolate.RBFInterpolator(pixels, directions), pixels.mean(0)

    def locate(self, rows: Array, columns: Array, heights: Array | None) -> Array:
        x, y, z = self._spline(np.column_stack([rows, columns])).T
        return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])

    def pixel_at(self, longitude: Array, latitude: Array, heights: Array | None, shape: tuple[int, ...]) -> Array:
        axes = local_axes(*self.locate(self._middle[:1], self._middle[1:], None)[:, 0])

        def on_plane(directions: Array) -> Array:
            east, north, upward = axes @ directions
            return np.array([east, north]) / np.where(upward > 0, upward, np.nan)

        start = np.multiply.outer(self._middle, np.ones(len(longitude)))
        return inverted(lambda at: on_plane(self._spline(at.T).T), on_plane(up(longitude, latitude)), start, 0.5)

"""The plane, in metres, on which georeferenced layers are laid out.

It is a map's projection, turned so that the first image is upright or so that north is up. A layer has one affine
transform, which is the best fit to its true place.
"""

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ...core.arrays import Array
from ...sar.geocoding import local_zone
from ...sar.geometry.georeference import Georeference
from ...sar.geometry.ground import ELLIPSOID, ground_spacing, map_spacing, middle_of_grid
from ...sar.geometry.locating import crs_of, is_map, locate, pixel_at, to_degrees
from ...sar.image.scene import Scene

_TRUE_TO_SCALE = 0.005  # a map's own projection is the plane, if its metres are this close to the ground's
_REACH = 1_000_000  # metres from a frame's middle, past which its scale is over 1 % off
_SAMPLES = 9  # along each axis of an image
_ONE_GRID = 0.02  # pixels within which two images' rows and columns are the same lines
_MAP_UP = np.array([[0.0, -1], [1, 0]])  # from a map's (x, y) to the canvas's (down, across)


class _Grid(NamedTuple):
    place: Georeference
    shape: tuple[int, ...]
    matrix: Array
    """From (row, column, 1) to the plane."""


@dataclass(eq=False)
class GroundFrame:
    crs: str
    origin: Array
    """The place on the plane that is 0 on the canvas."""
    upright: Array
    northward: Array
    """Each turns, and may mirror, the plane's (x, y) into the canvas's (down, across)."""
    is_north_up: bool = False
    _grids: list[_Grid] = field(default_factory=list)
    """The images that have been laid on it, with the one that the user sees last."""

    @classmethod
    def around(cls, longitude: float, latitude: float, crs: str | None = None) -> Self:
        frame = cls(crs or local_zone(longitude, latitude).to_wkt(), np.zeros(2), _MAP_UP, _MAP_UP)
        here, north = frame._on_plane([longitude] * 2, np.clip([latitude - 1e-4, latitude + 1e-4], -90, 90)).T
        east_of_north, up = (north - here) / math.dist(north, here)
        frame.origin, frame.northward = here, _MAP_UP @ [[up, -east_of_north], [east_of_north, up]]
        frame.upright = frame.northward
        return frame

    @classmethod
    def of(cls, scene: Scene) -> Self:
        """Return a frame in which this scene is upright, with its first pixel at 0."""
        place = scene.georeference
        own, true = map_spacing(place), ground_spacing(place, scene.shape)
        is_true = place and own and true and np.allclose(own, true, _TRUE_TO_SCALE, 0)
        frame = cls.around(*scene.locate(*middle_of_grid(scene.shape)), place.crs if place and is_true else None)
        down, across, frame.origin = frame._matrix_of(scene).T
        across = across / np.hypot(*across)
        down = down - across * (down @ across)
        frame.upright = np.array([down / np.hypot(*down), across])
        if is_true and np.allclose(frame.upright, _MAP_UP) and frame.northward[0, 1] < -0.99:
            frame.northward = (
                frame.upright
            )  # a map's own north is near enough, and keeps its pixels square to the screen
        return frame

    @property
    def axes(self) -> Array:
        return self.northward if self.is_north_up else self.upright

    def reaches(self, longitude: float, latitude: float) -> bool:
        east, north = self._off_plane(self.origin[:, None])[:, 0]
        return bool(ELLIPSOID.inv(east, north, longitude, latitude)[2] < _REACH)

    def placement(self, scene: Scene) -> dict[str, Any]:
        """Return the layer arguments of a scene."""
        matrix = self.axes @ (self._matrix_of(scene) - np.outer(self.origin, (0, 0, 1)))
        scale = np.hypot(*matrix[:, :2])
        affine = np.vstack([matrix / [*scale, 1], (0, 0, 1)])
        return {"scale": tuple(scale.tolist()), "affine": affine.round(12) + 0, "units": ("m", "m")}

    def misfit(self, scene: Scene) -> float:
        """Return the most metres by which a pixel is drawn from its true place."""
        pixels = _pixels_over(scene.shape)
        drawn = self._matrix_of(scene) @ [*pixels, np.ones(pixels.shape[1])]
        return float(np.nanmax(np.hypot(*drawn - self._on_plane(*scene.locate(*pixels)))))

    def prefer(self, scenes: list[Scene]) -> None:
        """Take these, the last above all, as the images that places on the canvas are read from."""
        order = [(scene.georeference, scene.shape[-2:]) for scene in scenes]
        self._grids.sort(key=lambda grid: order.index(grid[:2]) if grid[:2] in order else -1)

    def locate(self, world: Array) -> Array:
        """Return [point, (longitude, latitude)] of what the canvas shows at [point, (down, across)]."""
        plane = self.axes.T @ np.transpose(world) + self.origin[:, None]
        for place, shape, matrix in reversed(self._grids):
            pixels = np.linalg.solve(matrix[:, :2], plane - matrix[:, 2:])
            if _is_within(pixels, shape).any() and np.isfinite(found := locate(place, *pixels)).all():
                return found.T
        return self._off_plane(plane).T

    def world_at(self, places: Array) -> Array:
        """Undo ``locate``."""
        return self.worlds_at([places])[0]

    def worlds_at(self, outlines: Sequence[Array]) -> list[Array]:
        """Return ``world_at`` of each. An outline goes by one image's model, so that it stays in one piece."""
        places, starts = np.concatenate(outlines), np.cumsum([0, *map(len, outlines[:-1])])
        plane, is_left = self._on_plane(*places.T), np.ones(len(outlines), bool)
        for place, shape, matrix in reversed(self._grids):
            pixels = pixel_at(place, places[:, 0], places[:, 1], shape)
            touches = np.logical_or.reduceat(_is_within(pixels, shape), starts)
            is_taken = is_left & touches & np.logical_and.reduceat(np.isfinite(pixels).all(0), starts)
            taken = np.repeat(is_taken, list(map(len, outlines)))
            plane[:, taken] = matrix @ [*pixels[:, taken], np.ones(taken.sum())]
            if not (is_left := is_left & ~is_taken).any():
                break
        return np.split((self.axes @ (plane - self.origin[:, None])).T, starts[1:])

    def shows(self, world: Array) -> bool:
        """Tell whether any of these points lies on an image."""
        plane = self.axes.T @ np.transpose(world) + self.origin[:, None]
        return any(
            _is_within(np.linalg.solve(each.matrix[:, :2], plane - each.matrix[:, 2:]), each.shape).any()
            for each in self._grids
        )

    def _matrix_of(self, scene: Scene) -> Array:
        """An image on the grid of one that is laid already goes exactly with it, and not where it would fit best."""
        place, shape = scene.georeference, scene.shape[-2:]
        assert place is not None
        if known := next((grid for grid in self._grids if grid[:2] == (place, shape)), None):
            return known.matrix
        pixels = _pixels_over(shape)
        design, places = np.vstack([pixels, np.ones(pixels.shape[1])]), locate(place, *pixels)
        is_known = np.isfinite(places).all(0)
        shared = (
            grid.matrix @ relation
            for grid in self._grids
            if (relation := _relation(place, design, places, grid)) is not None
        )
        matrix = next(shared, None)
        if matrix is None:
            matrix = np.linalg.lstsq(design[:, is_known].T, self._on_plane(*places[:, is_known]).T)[0].T
        self._grids.append(_Grid(place, shape, matrix))
        return matrix

    def _on_plane(self, longitude: Any, latitude: Any) -> Array:
        return np.array(self._transformer.transform(longitude, latitude, direction="INVERSE")) * self._metres

    def _off_plane(self, plane: Array) -> Array:
        return np.array(self._transformer.transform(*plane / self._metres))

    @property
    def _transformer(self) -> Any:
        return to_degrees(self.crs)

    @property
    def _metres(self) -> float:
        return self._transformer.source_crs.axis_info[0].unit_conversion_factor


_unowned: list[weakref.ref[GroundFrame]] = []


def shared_frames() -> list[GroundFrame]:
    """Return the frames of layers that were made without knowing their viewer, newest first."""
    _unowned[:] = [each for each in _unowned if each()]
    return [frame for each in reversed(_unowned) if (frame := each())]


def frame_for(scene: Scene, frames: list[GroundFrame] | None = None) -> GroundFrame:
    """Return the first of these frames that reaches a scene, or else a new one. None means the shared frames."""
    middle = scene.locate(*middle_of_grid(scene.shape))
    if near := next((each for each in (shared_frames() if frames is None else frames) if each.reaches(*middle)), None):
        return near
    frame = GroundFrame.of(scene)
    _unowned.extend([weakref.ref(frame)] * (frames is None))
    return frame


def _pixels_over(shape: tuple[int, ...]) -> Array:
    return (
        np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1)
        / (_SAMPLES - 1)
        * np.maximum(np.subtract(shape[-2:], 1), 1)[:, None]
    )


def _is_within(pixels: Array, shape: tuple[int, ...]) -> Array:
    return np.logical_and.reduce((pixels.T >= -0.5) & (np.subtract(shape, 0.5) >= pixels.T), 1)


def _relation(place: Georeference, design: Array, places: Array, grid: _Grid) -> Array | None:
    """Return the matrix from an image's (row, column, 1) to a grid's, if they differ only by a crop and a scale."""
    own, other = place.sensor, grid.place.sensor
    if own and other and not is_map(place) and (own.model, own.bursts) == (other.model, other.bursts):
        steps, starts = np.divide(own.steps, other.steps), np.subtract(own.origin, other.origin) / other.steps
    elif place.crs != grid.place.crs and crs_of(place.crs) != crs_of(grid.place.crs):
        return None
    else:
        pixels = pixel_at(grid.place, places[0], places[1], grid.shape)
        if not np.isfinite(pixels).all() or not _is_within(pixels, grid.shape).any():
            return None
        steps, starts = np.transpose([np.polyfit(design[axis], pixels[axis], 1) for axis in (0, 1)])
        if np.abs(design[:2].T * steps + starts - pixels.T).max() > _ONE_GRID:
            return None
    return np.array([[steps[0], 0, starts[0]], [0, steps[1], starts[1]], [0, 0, 1]])

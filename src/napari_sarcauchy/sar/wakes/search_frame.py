"""The grid on which wakes are sought: square on the ground, with the flight down its rows."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.bearings import Point, as_point, direction
from ..geometry.ground import squaring_of
from ..image.scene import Scene
from .results import Line, Views, Wake

_ALONG_AXIS = 1.5  # degrees; a flight this near to an axis moves no ship aside by more than a few pixels


@dataclass(frozen=True, eq=False)
class SearchFrame:
    shape: tuple[int, ...]
    """The image's."""
    squaring: Array
    """From a step in the image's (row, column) to one in square pixels."""
    spacing: float | None
    """Of those, in metres."""
    is_flipped: bool
    """Whether the flight runs across the image, so that rows and columns then change places."""

    turned: float = 0.0
    """Degrees clockwise by which ``squaring`` also turns the image, for a flight along neither axis."""

    @classmethod
    def of(cls, scene: Scene, spacing: float | None, flight: float) -> Self:
        """A ``spacing`` that is given is that of square pixels. ``flight`` is a bearing from image up."""
        squaring, size = (
            (np.eye(2), spacing) if spacing else squaring_of(scene.georeference, scene.shape, scene.spacing)
        )
        quarters = round(flight / 90)
        if abs(askew := 90 * quarters - flight) < _ALONG_AXIS:
            return cls(scene.shape, squaring, size, bool(quarters % 2))
        cosine, sine = math.cos(math.radians(askew)), math.sin(math.radians(askew))
        return cls(scene.shape, [[cosine, sine], [-sine, cosine]] @ squaring, size, bool(quarters % 2), askew)

    def resampled(self, intensity: Array) -> Array:
        """Return an image with NaN for no-data on this grid."""
        if (self.squaring != np.eye(2)).any():
            valid, inverse = np.isfinite(intensity), np.linalg.inv(self.squaring)
            window, far = (
                np.maximum(np.rint(np.hypot(*inverse.T)), 1).astype(int),
                self._corners.max(0) - self._corners.min(0),
            )
            # A window of even side lies half a pixel early.
            offset = inverse @ self._corners.min(0) + (1 - window % 2) / 2
            total, share = (
                ndimage.affine_transform(
                    ndimage.uniform_filter(each, window),
                    inverse,
                    offset,
                    tuple(far.astype(int) + 1),
                    order=1,
                    mode="grid-constant",
                )
                for each in (np.where(valid, intensity, 0).astype(float), valid * 1.0)
            )
            intensity = np.where(share > 0.5, total / np.maximum(share, 0.5), np.nan)
        return intensity.T if self.is_flipped else intensity

    def place_of(self, pixel: ArrayLike) -> Point:
        return as_point(self._flipped(self.squaring @ np.asarray(pixel) - self._corners.min(0)))

    def pixel_at(self, place: ArrayLike) -> Point:
        return as_point(np.linalg.solve(self.squaring, self._flipped(np.asarray(place)) + self._corners.min(0)))

    def _flipped(self, place: Array) -> Array:
        return place[::-1] if self.is_flipped else place

    def pixels_along_flight(self) -> float:
        """Return this grid's pixels for each of the image's."""
        return float(np.hypot(*self.squaring[:, int(self.is_flipped)]))

    def wake_in_image(self, wake: Wake) -> Wake:
        lines, rejected = (tuple(map(self._line_in_image, group)) for group in (wake.lines, wake.rejected))
        wake = replace(
            wake,
            ship=self.pixel_at(wake.ship),
            lines=lines,
            rejected=rejected,
            views=wake.views and self.views_in_image(wake.views),
        )
        if wake.heading is None:
            return wake
        heading = self._bearing(wake.heading)
        ahead = np.linalg.solve(self.squaring, direction(heading + self.turned))
        return replace(wake, heading=heading, ahead=as_point(ahead / np.hypot(*ahead)))

    def views_in_image(self, views: Views) -> Views:
        if axes := views.axes:
            steps = np.linalg.solve(self.squaring, self._flipped(np.eye(2)))
            views = replace(views, axes=replace(axes, centre=self.pixel_at(axes.centre), steps=steps))
        enhanced, corner = (views.enhanced.T, views.corner[::-1]) if self.is_flipped else (views.enhanced, views.corner)
        if (self.squaring == np.eye(2)).all():
            return replace(views, enhanced=enhanced, corner=corner)
        ends = [
            self.pixel_at(np.add(views.corner, each))
            for each in product(*((0, side - 1) for side in views.enhanced.shape))
        ]
        first, last = np.floor(np.min(ends, 0)).astype(int), np.ceil(np.max(ends, 0)).astype(int)
        offset = self.squaring @ first - self._corners.min(0) - corner
        enhanced = ndimage.affine_transform(enhanced, self.squaring, offset, tuple(last - first + 1), order=1)
        return replace(views, enhanced=enhanced, corner=(int(first[0]), int(first[1])))

    @cached_property
    def _corners(self) -> Array:
        return np.array(list(product((0, self.shape[0] - 1), (0, self.shape[1] - 1)))) @ self.squaring.T

    def _bearing(self, bearing: float) -> float:
        return ((270 - bearing if self.is_flipped else bearing) - self.turned) % 360

    def _line_in_image(self, line: Line) -> Line:
        ground = None if (self.squaring == np.eye(2)).all() else self._bearing(line.bearing)
        return replace(line, start=self.pixel_at(line.start), end=self.pixel_at(line.end), _over_ground=ground)

"""Lengths, bearings and areas of what is drawn, given as [point, (row, column)] of a scene."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ..geometry.bearings import bearing_of
from ..geometry.ground import ELLIPSOID, true_bearing
from ..image.scene import Scene


class Extent(NamedTuple):
    lengths: Array
    """From the first point to each."""
    unit: str
    """Either "m", or "px" if the pixels' size is unknown."""
    bearing: float
    """From the first point to the last, clockwise."""
    reference: str
    """What that is from: "north" or "image up"."""


def extent_of(scene: Scene, points: Array) -> Extent:
    if (places := _places(scene, points)) is not None:
        lengths = np.append(0, np.cumsum(ELLIPSOID.line_lengths(*places)))
        return Extent(lengths, "m", true_bearing(places[:, 0], places[:, -1]), "north")
    steps = np.diff(points, axis=0) * (scene.spacing or 1)
    lengths = np.append(0, np.hypot(*steps.T).cumsum())
    return Extent(lengths, "m" if scene.spacing else "px", bearing_of(steps.sum(0)), "image up")


def area_of(scene: Scene, outline: Array) -> tuple[float, str]:
    """Return the area, and the unit of which it is the square."""
    if (places := _places(scene, outline)) is not None:
        return abs(ELLIPSOID.polygon_area_perimeter(places[0], places[1])[0]), "m"
    rows, columns = ((outline - outline[0]) * (scene.spacing or 1)).T
    return abs(float(rows @ np.roll(columns, 1) - columns @ np.roll(rows, 1))) / 2, "m" if scene.spacing else "px"


def _places(scene: Scene, points: Array) -> Array | None:
    places = np.array(scene.locate(*points.T)) if scene.located_by else None
    return places if places is not None and np.isfinite(places).all() else None

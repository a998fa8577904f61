"""The ground that a pixel covers."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ...core.arrays import Array
from ..geometry.ground import geometry_at, middle_of_grid, steps_at
from ..geometry.locating import is_map, sensor_of
from ..image.scene import Scene

_NODES = 9  # along each axis, between which the area changes evenly


def pixel_area(scene: Scene, row: float, column: float) -> float | None:
    """Return square metres of level ground, or None for an image with no pixel size."""
    place = scene.georeference
    if (spacing := geometry_at(place, (row, column), None, scene.spacing).spacing) is None:
        return None
    # The axes of some maps, and of a radar that squints, are not at right angles on the ground.
    steps = steps_at(place, (row, column)) if is_map(place) or sensor_of(place) else None
    sine = 1 if steps is None else abs(np.linalg.det(steps)) / np.hypot(*steps).prod()
    return float(spacing[0] * spacing[1] * sine)


def pixel_areas(scene: Scene) -> Callable[[Array], Array] | None:
    """Return a function of [point, (row, column)]. A pixel of degrees, or of slant range, varies across a scene."""
    if (usual := pixel_area(scene, *middle_of_grid(scene.shape))) is None:
        return None
    axes = [np.linspace(-0.5, side - 0.5, _NODES) for side in scene.shape]
    areas = [[pixel_area(scene, row, column) or usual for column in axes[1]] for row in axes[0]]
    return RegularGridInterpolator(axes, areas)

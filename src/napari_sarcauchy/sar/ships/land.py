"""Land that the user gives."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import ndimage
from skimage import draw

from ...core.arrays import Array
from ...core.tiling import Window
from ..image.scene import Scene

Land = Callable[[Window], Array]


def land_from(given: Any, scene: Scene, buffer: int) -> Land:
    """``given`` is a mask of the scene's shape, or polygons as [vertex, (row, column)]."""
    if hasattr(given, "shape") and tuple(given.shape) == scene.shape:
        return lambda window: _widened(np.nan_to_num(np.asarray(given[window])) != 0, buffer)
    polygons = (
        [np.asarray(each, float) for each in given] if isinstance(given, Sequence) or np.ndim(given) == 3 else None
    )
    if polygons is None or not all(
        each.ndim == 2 and each.shape[1] == 2 and np.isfinite(each).all() for each in polygons
    ):
        raise ValueError(
            f"land must be a mask of {scene.shape[0]}×{scene.shape[1]} pixels, or a list of polygons as (row, column)."
        )

    def within(window: Window) -> Array:
        first, last = np.array([(axis.start, axis.stop) for axis in window]).T
        mask = np.zeros(last - first, bool)
        for polygon in (each for each in polygons if (each.max(0) >= first).all() and (each.min(0) < last).all()):
            mask[draw.polygon(*(polygon - first).T, mask.shape)] = True
        return _widened(mask, buffer)

    return within


def _widened(mask: Array, buffer: int) -> Array:
    return ndimage.maximum_filter(mask, 2 * buffer + 1) if buffer and mask.any() else mask

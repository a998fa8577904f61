"""Land that is known beforehand."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core.arrays import Array
from ...core.kernels import kernel
from ...core.kernels.smoothing import widened
from ...core.lazy import view
from ...core.progress import SarWarning
from ...core.tiling import Tile, Window
from ..geocoding import is_on, on_grid_of, pixel_in, spread_over
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from .coastline import coastline_in
from .settings import ShipSettings

Land = Callable[[Window], Array]

_MOST = 0.95  # of a scene; a mask that covers less is remarked on
_SIDE = 4096  # the most samples of a scene's land that are kept along an axis


@dataclass(frozen=True, eq=False)
class CoarseLand:
    """Land over a whole scene, at every ``step``-th pixel."""

    mask: Array
    step: int

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> Self:
        step = -(-max(shape) // _SIDE)
        return cls(np.zeros([-(-side // step) for side in shape], bool), step)

    def put(self, window: Window, land: Array) -> None:
        """Take in the land of a window that starts at a multiple of ``step``."""
        own = tuple(slice(axis.start // self.step, -(-axis.stop // self.step)) for axis in window)
        self.mask[own] = land[:: self.step, :: self.step]

    def __call__(self, window: Window) -> Array:
        if self.step == 1:
            return self.mask[window]
        nearest = (
            np.minimum((np.arange(axis.start, axis.stop) + self.step // 2) // self.step, side - 1)
            for axis, side in zip(window, self.mask.shape, strict=True)
        )
        return self.mask[np.ix_(*nearest)]


def land_from(given: Any, scene: Scene, settings: ShipSettings) -> Land | None:
    """``given`` is None, a mask, polygons as [vertex, (row, column)], or a ``Land``."""
    parts = [] if given is None else [_given(given, scene)]
    if settings.coastline:
        parts.append(coastline_in(scene))

    def within(window: Window) -> Array:
        wide = tuple(
            slice(max(axis.start - settings.buffer, 0), min(axis.stop + settings.buffer, side))
            for axis, side in zip(window, scene.shape, strict=True)
        )
        mask = widened(np.logical_or.reduce([each(wide) for each in parts]), 2 * settings.buffer + 1)
        return mask[Tile(window, wide).kept]

    return within if parts else None


def _given(given: Any, scene: Scene) -> Land:
    if callable(given):
        return given
    if isinstance(given, Scene) and given.located_by and scene.located_by and not is_on(given, scene):
        return _placed(given, scene)
    if hasattr(given, "shape") and tuple(given.shape) == scene.shape:
        return lambda window: np.nan_to_num(np.asarray(given[window])) != 0
    polygons = (
        [np.asarray(each, float) for each in given] if isinstance(given, Sequence) or np.ndim(given) == 3 else None
    )
    if polygons is None or not all(
        each.ndim == 2 and each.shape[1] == 2 and np.isfinite(each).all() for each in polygons
    ):
        raise ValueError(
            f"land must be a mask of {scene.shape[0]}×{scene.shape[1]} pixels, or a list of polygons as (row, column)."
        )

    bounds = np.reshape([(each.min(0), each.max(0)) for each in polygons if len(each)], (-1, 2, 2))
    polygons = [each for each in polygons if len(each)]

    def within(window: Window) -> Array:
        first, last = np.array([(axis.start, axis.stop) for axis in window]).T
        mask = np.zeros(last - first, bool)
        for number in np.flatnonzero((bounds[:, 1] >= first).all(1) & (bounds[:, 0] < last).all(1)):
            low, high = np.maximum(np.floor(bounds[number, 0]), first), np.minimum(np.ceil(bounds[number, 1]) + 1, last)
            _fill(
                mask[tuple(map(slice, (low - first).astype(int), (high - first).astype(int)))], polygons[number] - low
            )
        return mask

    return within


def _placed(mask: Scene, scene: Scene) -> Land:
    """A mask with a grid of its own lies where that says. Beyond it there is no land."""
    pixels = np.transpose(pixel_in(mask, scene, *spread_over(scene)))
    covered = ((pixels > -1) & (pixels < mask.shape)).all(1).mean()
    if covered < _MOST:
        note = f"The land mask {mask.name} covers {covered:.0%} of the image. The rest is taken for sea."
        warnings.warn(note, SarWarning, stacklevel=2)
    placed = on_grid_of(scene, replace(mask, domain=PLAIN, data=view(mask.data, slice(None), slice(None))))
    return lambda window: np.nan_to_num(placed[window]) != 0


@kernel
def _fill(mask: Array, polygon: Array) -> None:
    """Mark where each edge crosses each row, and then sweep the rows, so the time is vertices plus pixels."""
    rows, columns = mask.shape
    crossings = np.zeros((rows, columns + 1), np.bool_)
    for number in range(len(polygon)):
        (top, left), (bottom, right) = polygon[number - 1], polygon[number]
        for row in range(max(math.ceil(min(top, bottom)), 0), min(math.ceil(max(top, bottom)), rows)):
            column = left + (row - top) * (right - left) / (bottom - top)
            crossings[row, min(max(math.ceil(column), 0), columns)] ^= True
    for row in range(rows):
        is_inside = False
        for column in range(columns):
            is_inside ^= crossings[row, column]
            mask[row, column] |= is_inside

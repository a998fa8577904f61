"""Dropping a mask's small patches, and filling its small holes."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.ground import middle_of_grid
from ..image.scene import Scene
from .areas import pixel_area
from .settings import TidySettings

_FURTHEST = 256  # pixels


class Tidying(NamedTuple):
    least: float
    holes: float
    """Each is in pixels."""

    @classmethod
    def of(cls, scene: Scene, settings: TidySettings) -> Self:
        area = pixel_area(scene, *middle_of_grid(scene.shape)) or 1
        return cls((settings.least_area or 0) / area, (settings.fill_holes or 0) / area)

    @property
    def reach(self) -> int:
        return min(math.ceil(self.least + self.holes), _FURTHEST)

    @property
    def seams(self) -> str | None:
        if self.least + self.holes <= _FURTHEST:
            return None
        return f"A small patch or hole that is over {_FURTHEST} pixels long may be judged by a part of it."

    def applied(self, mask: Array, is_known: Array) -> Array:
        """A hole is closed in by the mask. What is not known stays unmarked."""
        if self.holes:
            gaps, _ = ndimage.label(~mask)
            is_filled = np.bincount(gaps.ravel()) < self.holes
            is_filled[np.concatenate([gaps[0], gaps[-1], gaps[:, 0], gaps[:, -1]])] = False
            mask = mask | (is_filled[gaps] & is_known)
        if self.least:
            patches, _ = ndimage.label(mask)
            mask = mask & (np.bincount(patches.ravel()) >= self.least)[patches]
        return mask

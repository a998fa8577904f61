"""A small stand-in for a whole scene, in which no large patch is missed."""

import math
from dataclasses import replace

import numpy as np

from ..image.scene import Scene, in_memory
from ..image.thermal_noise import with_noise
from .multilook import multilooked

_COARSEST = 8  # pixels a side that are averaged; more would blur small lakes and fields away
_STRIP = 32  # rows of the overview


def overview_of(scene: Scene, pixels: int) -> Scene:
    """Return a scene that is small enough as it is. Average a larger one, and of a still larger take strips.

    Any thermal noise that was removed is put back, as despeckling needs.
    """
    scene = replace(with_noise(scene), _product=None)
    side = min(math.ceil(math.sqrt(math.prod(scene.shape) / pixels)), _COARSEST, *scene.shape)
    if side == 1:
        return in_memory(scene)
    coarse = multilooked(scene, (side, side))
    rows, columns = coarse.shape
    count = max(pixels // (_STRIP * columns), 1)
    if (count + 1) * _STRIP >= rows:
        return replace(coarse, data=np.asarray(coarse), _part=None)
    tops = ((2 * number + 1) * rows // (2 * count) - _STRIP // 2 for number in range(count))
    strips = np.concatenate([coarse[top : top + _STRIP] for top in tops])
    return replace(coarse, data=strips, georeference=None, _part=None)

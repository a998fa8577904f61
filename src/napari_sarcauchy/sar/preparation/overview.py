"""A small stand-in for a whole scene, in which no large patch is missed."""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ..image.scene import Scene, in_memory
from ..image.thermal_noise import with_noise
from .multilook import multilooked

_COARSEST = 8  # pixels a side that are averaged; more would blur small lakes and fields away
_STRIP = 32  # rows of the overview


def overview_of(scene: Scene, pixels: int) -> Work[Scene]:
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
    is_whole = (count + 1) * _STRIP >= rows
    spread = [(2 * number + 1) * rows // (2 * count) - _STRIP // 2 for number in range(count)]
    tops, strips = range(0, rows, _STRIP) if is_whole else spread, list[Array]()
    for top in tops:
        yield Progress("Measuring", len(strips) / len(tops))  # of a live layer, this can take minutes
        strips.append(coarse[top : top + _STRIP])
    place = coarse.georeference if is_whole else None
    return replace(coarse, data=np.concatenate(strips), georeference=place, _part=None)

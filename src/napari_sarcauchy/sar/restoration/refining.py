"""Passing an image through a network, a window at a time."""

import math
from collections.abc import Callable

from ...core import network
from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import Window, tiles

_SIDES = 128, 576  # pixels. A smaller window is mostly margin, and a larger one leaves the processor's cache.


def refining(image: Array, refined: Callable[[Window], Array]) -> Work[None]:
    """Overwrite an image with what a network makes of each window."""
    # The network holds some fifty values a pixel, so a window is kept to about a quarter of the image.
    side = min(max(math.isqrt(image.size) // 2 + 1, _SIDES[0]), _SIDES[1])
    windows = list(tiles(image.shape, side, network.REACH, network.STRIDE))
    for done, window in enumerate(windows, 1):
        image[window.own] = refined(window.read)[window.kept]
        yield Progress("Refining", done / len(windows), picture=image.copy)

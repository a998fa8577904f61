"""Passing an image through a network, a window at a time."""

from collections.abc import Callable

from ...core import network
from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import Window, tiles

_SIDE = 576  # pixels, which take 60 MB in the network. A smaller window wastes more on its margin.


def refining(image: Array, refined: Callable[[Window], Array]) -> Work[None]:
    """Overwrite an image with what a network makes of each window."""
    windows = list(tiles(image.shape, _SIDE, network.REACH, network.STRIDE))
    for done, window in enumerate(windows, 1):
        image[window.own] = refined(window.read)[window.kept]
        yield Progress("Refining", done / len(windows), picture=image.copy)

"""An image on disk as a pyramid, whose levels keep what was last read so that it can be read ahead."""

import math
from collections import deque
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, for_display

_COARSEST = 1024  # pixels a side, for the top
_KEPT = 2  # windows: the one that is shown, and the one that is to be


class Remembered:
    """Reads an image, from memory where a window was fetched before."""

    def __init__(self, image: LazyImage) -> None:
        self._image = image
        self._windows: deque[tuple[tuple[slice, ...], Array]] = deque(maxlen=_KEPT)

    def __call__(self, *window: slice) -> Array:
        values = self.held(*window)
        return self._image[window] if values is None else values.copy()

    def held(self, *window: slice) -> Array | None:
        for kept, values in tuple(self._windows):
            pairs = list(zip(window, kept, strict=True))
            if all(own.start <= wanted.start and wanted.stop <= own.stop for wanted, own in pairs):
                return values[
                    tuple(
                        slice(wanted.start - own.start, wanted.stop - own.start, wanted.step) for wanted, own in pairs
                    )
                ]
        return None

    def fetch(self, *window: slice) -> None:
        self._windows.append((window, self._image[window]))


def viewable(data: Array) -> Array:
    """Image layers refuse complex data, so that is shown as amplitude."""
    return np.abs(data) if np.iscomplexobj(data) else data


def pyramid_of(image: Any) -> list[Any]:
    """The top is read now."""
    steps = [2**level for level in range(max(math.ceil(math.log2(max(image.shape) / _COARSEST)), 1) + 1)]
    *levels, top = (for_display(image, step, viewable) for step in steps)
    return [*(LazyImage(level.shape, level.dtype, Remembered(level)) for level in levels), np.asarray(top)]

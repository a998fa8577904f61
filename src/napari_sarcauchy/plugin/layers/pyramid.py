"""An image on disk as a pyramid, whose levels keep what was last read so that it can be read ahead."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, for_display
from ...sar.image.colours import with_opacity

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


class Colours:
    """A lazy picture as napari takes one, [row, column, (red, green, blue, opacity)], with a pixel in one word."""

    ndim, dtype = 3, np.dtype(np.uint8)

    def __init__(self, words: LazyImage) -> None:
        self._words, self.read = words, words.read
        self.shape, self.size = (*words.shape, 4), 4 * words.size

    def __getitem__(self, index: Any) -> Array:
        index = index if isinstance(index, tuple) else (index,)
        return _as_bytes(self._words[index[:2]])[..., *index[2:]]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self[:, :]


def colour_pyramid_of(planes: Sequence[Any]) -> list[Any]:
    def read(*window: slice) -> Array:
        return with_opacity(np.array([each[window] for each in planes])).view(np.uint32)[..., 0]

    *levels, top = pyramid_of(LazyImage(planes[0].shape, np.uint32, read))
    return [*map(Colours, levels), _as_bytes(top)]


def _as_bytes(words: Array) -> Array:
    return np.ascontiguousarray(words)[..., None].view(np.uint8)

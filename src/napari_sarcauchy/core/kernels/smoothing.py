"""Separable smoothing in float32, with the image mirrored at its edges as in ``scipy.ndimage``."""

import numpy as np

from ..arrays import Array
from .compiling import inlined, kernel
from .threads import in_bands


def gaussian(image: Array, sigma: float, truncate: float = 4, step: int = 1) -> Array:
    """Only every ``step``-th pixel on each axis is worked out."""
    reach = int(truncate * sigma + 0.5)
    return _smoothed(image, np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2), step)


def box(image: Array, window: int, step: int = 1) -> Array:
    """The ``window`` is odd."""
    return _smoothed(image, np.ones(window), step)


def widened(mask: Array, window: int) -> Array:
    """Return where a square ``window``, which is odd, holds any of a mask."""
    out, reach = np.zeros_like(mask), window // 2
    rows, columns = (np.flatnonzero(mask.any(axis)) for axis in (1, 0))
    if len(rows):
        near = tuple(slice(max(each[0] - reach, 0), each[-1] + reach + 1) for each in (rows, columns))
        out[near] = box(mask[near], window) > 0
    return out


def _smoothed(image: Array, taps: Array, step: int) -> Array:
    out = np.zeros([-(-side // step) for side in image.shape], np.float32)
    in_bands(_smooth_rows, out, np.ascontiguousarray(image, np.float32), (taps / taps.sum()).astype(np.float32), step)
    return out


@inlined
def _mirrored(index: int, side: int) -> int:
    index %= 2 * side
    return index if index < side else 2 * side - 1 - index


@kernel
def _smooth_rows(out: Array, image: Array, taps: Array, step: int, start: int, stop: int) -> None:
    reach, width = len(taps) // 2, image.shape[1]
    padded, line = np.empty(width + 2 * reach, np.float32), np.empty(width, np.float32)
    inner = padded[reach : reach + width]
    for row in range(start, stop):
        inner[:] = 0
        for index, tap in enumerate(taps):
            source = image[_mirrored(row * step + index - reach, len(image))]
            for column in range(width):
                inner[column] += tap * source[column]
        for index in range(reach):
            padded[index] = inner[_mirrored(index - reach, width)]
            padded[reach + width + index] = inner[_mirrored(width + index, width)]
        line[:] = 0
        for index, tap in enumerate(taps):
            source = padded[index : index + width]
            for column in range(width):
                line[column] += tap * source[column]
        for column in range(out.shape[1]):
            out[row, column] = line[column * step]

"""The median of each 3×3 window."""

import numpy as np

from ..arrays import Array
from .compiling import inlined, kernel
from .threads import in_bands


def median_3x3(image: Array) -> Array:
    median = np.empty_like(image)
    in_bands(_median_rows, median, np.pad(image, 1, "symmetric"))
    return median


@inlined
def _middle(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@kernel
def _median_rows(out: Array, padded: Array, start: int, stop: int) -> None:
    """With each column of three sorted, the median of nine is the middle of three candidates."""
    low, mid, high = np.empty((3, padded.shape[1]), padded.dtype)
    for i in range(start, stop):
        for j in range(len(low)):
            a, b, c = padded[i, j], padded[i + 1, j], padded[i + 2, j]
            low[j], mid[j], high[j] = min(a, b, c), _middle(a, b, c), max(a, b, c)
        for j in range(out.shape[1]):
            lows, highs = max(low[j], low[j + 1], low[j + 2]), min(high[j], high[j + 1], high[j + 2])
            out[i, j] = _middle(lows, _middle(mid[j], mid[j + 1], mid[j + 2]), highs)

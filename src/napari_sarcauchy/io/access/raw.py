"""Images that are stored as bare rows of values."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from .errors import check_length, check_size


def raw_image(path: Path, offset: int, shape: tuple[int, ...], dtype: Any) -> LazyImage:
    """Return rows of values stored one after another."""
    check_size(*shape)
    check_length(path, offset + math.prod(shape) * np.dtype(dtype).itemsize)

    def read(rows: slice, columns: slice) -> Array:
        # A map that outlived the read would keep its pages in the process's memory.
        start, count = offset + rows.start * shape[1] * np.dtype(dtype).itemsize, rows.stop - rows.start
        return np.array(np.memmap(path, dtype, "r", start, (count, shape[1]))[:: rows.step, columns])

    return LazyImage((shape[0], shape[1]), dtype, read)

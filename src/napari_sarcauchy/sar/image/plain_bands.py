"""Bands that are not backscatter, such as angles and masks, which jobs carry along unfiltered."""

import numpy as np

from ...core.arrays import Array
from .radiometry import floating


def enlarged(values: Array, kind: str, factor: int) -> Array:
    """Return a copy on a grid ``factor`` times as fine. Angles and heights are interpolated, and the rest repeated."""
    if factor == 1:
        return values.copy()
    for axis in (0, 1):
        places = np.minimum(np.arange(values.shape[axis] * factor) / factor, values.shape[axis] - 1)
        if kind in ("angle", "height"):
            before = floating(values).take(np.floor(places).astype(int), axis)
            after = floating(values).take(np.ceil(places).astype(int), axis)
            values = before + (after - before) * np.expand_dims((places % 1).astype(np.float32), 1 - axis)
        else:
            values = values.take(np.ceil(places - 0.5).astype(int), axis)
    return values

"""From stored numbers to what they stand for."""

from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import view
from ...sar.image.radiometry import floating


def physical(stored: Any, nodata: float | None, scale: float = 1, offset: float = 0) -> Any:
    """Return stored values as what they stand for, with NaN for no-data."""
    # Dark complex speckle rounds to zero, so there the jobs tell data from no-data by the pattern.
    nodata = None if nodata == 0 and stored.dtype.kind == "c" else nodata
    if nodata is None and (scale, offset) == (1, 0):
        return stored

    def convert(values: Array) -> Array:
        scaled = floating(values) if (scale, offset) == (1, 0) else floating(values) * scale + offset
        return scaled if nodata is None else np.where(values == nodata, np.nan, scaled)

    return view(stored, slice(None), slice(None), convert)

"""The filter of Quegan and Yu, "Filtering of multichannel SAR images"."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.kernels.smoothing import box


def quegan(intensities: Sequence[Array], window: int) -> list[Array]:
    """Give each plane's local mean the texture that all the planes have on average. NaN is no-data."""
    levels, texture, count = [], np.zeros_like(intensities[0]), np.zeros_like(intensities[0])
    for intensity in intensities:
        values, is_known = np.nan_to_num(intensity), np.isfinite(intensity)
        level = np.maximum(box(values, window) / np.maximum(box(is_known, window), 1e-6), 1e-12)
        levels.append(np.where(is_known, level, np.nan))
        texture += values / level
        count += is_known
    return [level * texture / np.maximum(count, 1) for level in levels]

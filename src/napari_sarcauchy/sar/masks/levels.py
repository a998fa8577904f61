"""The level that parts values into two classes."""

import numpy as np

from ...core.arrays import Array

_TRIED = 512  # levels


def dividing_level(values: Array, least: float) -> float:
    """Return Otsu's level, among those from ``least`` up that lie half way between the means of their two classes.

    Otsu's rule alone cuts the larger class in two where the smaller is very small. If no level fits, it is ``least``.
    """
    values = np.sort(values[np.isfinite(values)]).astype(float)
    if len(values) < 2 or values[-2] <= least:
        return least
    levels, totals = np.linspace(least, values[-2], _TRIED), np.cumsum(values)
    count = np.searchsorted(values, levels).clip(1, len(values) - 1)
    low, high = totals[count - 1] / count, (totals[-1] - totals[count - 1]) / (len(values) - count)
    excess, separation = (low + high) / 2 - levels, count * (len(values) - count) * (high - low) ** 2
    fitting = np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0))
    return float(levels[fitting[separation[fitting].argmax()]]) if len(fitting) else least

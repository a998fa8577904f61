"""Telling from its level whether backscatter is calibrated, so that absolute levels mean something."""

from collections.abc import Sequence

import numpy as np

from .scene import Scene

CROSS = "VH", "HV"
_CROSS_LOSS = 7.0  # dB by which a cross polarisation of land lies under a like one
_CALIBRATED = -35, -3  # dB, between which the median of a like polarisation lies if its values are σ⁰ or γ⁰


def under_like(bands: Sequence[Scene]) -> float:
    """Return the dB by which the mean of these bands usually lies under a like polarisation."""
    return _CROSS_LOSS * float(np.mean([each.polarisation in CROSS for each in bands]))


def is_calibrated(like_median: float) -> bool:
    return _CALIBRATED[0] < like_median < _CALIBRATED[1]

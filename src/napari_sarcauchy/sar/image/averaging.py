"""A boxcar that minds no-data, and the window that gives enough looks."""

import numpy as np

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from .measured import measured
from .patches import survey
from .provenance import is_despeckled
from .radiometry import PLAIN
from .scene import Scene
from .speckle_estimation import estimate_speckle

_WIDEST = 15  # pixels


def averaged(values: Array, window: int) -> Array:
    """Return the mean of the pixels that have data, real or complex. No-data stays NaN."""
    if window == 1:
        return values
    if np.iscomplexobj(values):
        return averaged(values.real, window) + np.complex64(1j) * averaged(values.imag, window)
    if (is_known := np.isfinite(values)).all():
        return box(values, window)
    return np.where(
        is_known, box(np.where(is_known, values, 0), window) / np.maximum(box(is_known, window), 1e-6), np.nan
    )


def window_for(scene: Scene, looks: float) -> int:
    """Return the least odd side that holds so many looks."""
    if scene.domain == PLAIN or is_despeckled(scene) or np.isnan(sample := survey(measured(scene))).all():
        return 1
    speckle = estimate_speckle(sample)
    return next((side for side in range(1, _WIDEST, 2) if speckle.looks_in(side) >= looks), _WIDEST)

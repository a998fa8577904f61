"""The places that may be ships, by a liberal CFAR test. Nothing over a hundred pixels away bears on it."""

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels import kernel
from ...core.kernels.smoothing import gaussian
from .clutter import BLOCK, block_quantiles

_AROUND = 7  # blocks a side, over which the clutter is measured
_DARKER = 30  # the percentile of those blocks that stands for it, so that a ship beside land is set against the water
_NINTH_DECILE = 1.2816  # standard deviations
_SIGMAS = 4.5  # of the smoothed amplitude
_LEAST_CONTRAST = 0.2  # of the clutter's amplitude, by which a candidate exceeds it however smooth it is
_LEAST_LEVEL = 0.02  # of the amplitude, for the level of a sea that was clipped to black
_APART = 3  # pixels each way, within which a candidate is the highest
_WIDE = 0.25  # the weight of a wider smoothing, which gives a clipped hull's flat top a highest place


def candidates_in(amplitude: Array, sensitivity: float = 1.0) -> Array:
    """Return [candidate, (row, column)]. The amplitude has NaN for no-data."""
    valid = np.isfinite(amplitude)
    filled = amplitude if valid.all() else np.where(valid, amplitude, 0)
    smooth = gaussian(filled, 1, 2)
    smooth[~valid] = np.nan
    middle, upper = block_quantiles(smooth[::2, ::2], [0.5, 0.9], BLOCK // 2)
    if not np.isfinite(middle).any():
        return np.zeros((0, 2), int)
    nearest = ndimage.distance_transform_edt(np.isnan(middle), return_distances=False, return_indices=True)
    level, spread = (
        ndimage.percentile_filter(each[*nearest], _DARKER, _AROUND, mode="mirror")
        for each in (middle, (upper - middle) / _NINTH_DECILE)
    )
    threshold = level + np.maximum(_SIGMAS * spread, _LEAST_CONTRAST * level) / np.float32(sensitivity**0.5)
    # A black sea has no level of its own, and the specks that compression leaves in it are no candidates.
    brightest = ndimage.maximum_filter(np.nan_to_num(upper), _AROUND, mode="mirror")
    threshold = np.maximum(threshold, np.where(level > 0, 0, _LEAST_LEVEL * brightest))
    return _peaks(smooth, smooth + np.float32(_WIDE) * gaussian(filled, 3, 2), threshold).reshape(-1, 2)


@kernel
def _peaks(smooth: Array, height: Array, threshold: Array) -> Array:
    found = []
    for row in range(len(smooth)):
        for column in range(smooth.shape[1]):
            if smooth[row, column] > threshold[row // BLOCK, column // BLOCK] and _is_peak(height, row, column):
                found.extend([row, column])
    return np.array(found, np.int64)


@kernel
def _is_peak(height: Array, row: int, column: int) -> bool:
    """Within a flat top, only its rim counts."""
    own, is_flat = height[row, column], True
    for i in range(max(row - _APART, 0), min(row + _APART + 1, len(height))):
        for j in range(max(column - _APART, 0), min(column + _APART + 1, height.shape[1])):
            if height[i, j] > own:
                return False
            is_flat &= height[i, j] == own or abs(i - row) + abs(j - column) > 1
    return not is_flat

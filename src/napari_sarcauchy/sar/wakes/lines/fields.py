"""The two images in which lines are sought: the sea's brightness, and its roughness."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....core.arrays import Array
from ....core.kernels.smoothing import box, gaussian

_CLIP = 3  # standard deviations; no one pixel counts for more
_WAVES = 1.2, 13  # pixels: the σ and the window between which variation counts as waves
_SLICKS = 2, 25  # pixels: likewise for slicks and internal waves
_UNREST_STEP = 6  # pixels between the samples of the slicks' strength
_UNREST_SPAN = 11  # samples along each side of its median
_CALM = 1.3  # times the typical strength of slicks; up to here brightness is not discounted


def fields(relative: Array, usable: Array) -> Array:
    """Return [(brightness, roughness, 1), row, column] in robust standard deviations, and 0 where unusable."""

    def standard(values: Array) -> Array:
        sample = np.sort(values[::2, ::2][usable[::2, ::2]]) if usable[::2, ::2].any() else np.zeros(1)
        low, middle, high = (float(sample[round(share * (len(sample) - 1))]) for share in (0.16, 0.5, 0.84))
        return np.clip((values - middle) / max((high - low) / 2, 1e-3), -_CLIP, _CLIP) * usable

    brightness = standard(relative)
    waves = _band_passed(brightness, *_WAVES)
    # Among slicks and internal waves a line means less. The median is not moved by a wake, which is narrow.
    slicks, is_sampled = (
        np.abs(_band_passed(brightness, *_SLICKS, _UNREST_STEP)),
        usable[::_UNREST_STEP, ::_UNREST_STEP],
    )
    typical = max(np.median(slicks[is_sampled]) if is_sampled.any() else 1, 1e-6)
    around = sliding_window_view(np.pad(slicks, _UNREST_SPAN // 2, "symmetric"), (_UNREST_SPAN, _UNREST_SPAN))[::2, ::2]
    medians = np.sort(around.reshape(*around.shape[:2], -1))[..., _UNREST_SPAN**2 // 2]
    unrest = (
        np.maximum(medians / np.float32(typical * _CALM), 1).repeat(2 * _UNREST_STEP, 0).repeat(2 * _UNREST_STEP, 1)
    )
    brightness /= box(unrest, 2 * _UNREST_STEP + 1)[: len(usable), : usable.shape[1]]
    return np.stack([brightness, standard(np.abs(waves)), usable], dtype=np.float32)


def _band_passed(image: Array, sigma: float, window: int, step: int = 1) -> Array:
    return gaussian(image, sigma, step=step) - box(image, window, step)

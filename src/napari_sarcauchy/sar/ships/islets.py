"""Islets and rocks, told from hulls by being ragged and grey, or by lying beside others that are."""

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels.smoothing import widened

_SMALLEST = 60  # pixels; a smaller target has no shape to judge
_CORE = 0.45  # of the way from the sea to a target's top
_RAGGED = 0.62  # of its ellipse; an islet fills less, and a hull more
_BROAD = 2.5  # pixels of σ across, which an islet exceeds
_SLENDER = 4.5  # length over width, past which a target is a hull however ragged
_VERY_BROAD = 6, 2.5  # σ across, and length over width, past which its outline does not matter
_WHITE = 0.25  # of a hull's pixels that are at a clipped image's ceiling
_STEEL = 7  # a hull's top over the sea's amplitude, in an image that is not clipped
_REEF = 55  # pixels from an islet, within which a grey target is a rock
_CHAIN = 2  # links from an islet to a rock, and from that to the next


def islets_in(amplitude: Array, smooth: Array, level: Array, groups: Array, ceiling: float | None) -> Array:
    """``groups`` are the labels of the bright targets."""
    islets, grey = np.zeros(groups.shape, bool), []
    for label, box in enumerate(ndimage.find_objects(groups), 1):
        own = (groups[box] == label) & np.isfinite(smooth[box])
        values, sea = smooth[box][own], float(level[box].mean())
        top = np.partition(values, len(values) * 19 // 20)[len(values) * 19 // 20]
        core = own & (smooth[box] >= sea + _CORE * (top - sea))
        if (amplitude[box][core] > 0.94 * ceiling).mean() > _WHITE if ceiling else top > _STEEL * sea:
            continue
        if (own & (smooth[box] > 2 * sea)).sum() >= _SMALLEST and _is_ragged(np.argwhere(core)):
            islets[box] |= ndimage.binary_fill_holes(own)
        else:
            grey.append((box, own))
    for _ in range(_CHAIN if islets.any() else 0):
        reef = widened(islets, 2 * _REEF + 1)
        for box, own in grey:
            islets[box] |= own & reef[box][own].any()
    return islets


def _is_ragged(pixels: Array) -> bool:
    across, along = np.sqrt(np.linalg.eigvalsh(np.cov(pixels.T, bias=True) + np.eye(2) / 12))
    is_ragged = len(pixels) < _RAGGED * 4 * np.pi * across * along and across > _BROAD and along < _SLENDER * across
    return bool(is_ragged or (across > _VERY_BROAD[0] and along < _VERY_BROAD[1] * across))

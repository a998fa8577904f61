"""The fringe of faint values that a GRD from before March 2018 has along its edges."""

import numpy as np
import scipy  # which loads each of its modules on first use

from ....core.arrays import Array
from ....core.lazy import LazyImage

_WIDEST = 2000  # pixels from an edge
_RUN = 9  # pixels along the edge that are averaged
_FAINT = 15  # their mean number; thermal noise alone gives the image itself over 20
_BRIGHTEST = 30  # of one pixel of the fringe


def without_fringe(band: LazyImage) -> LazyImage:
    """The fringe becomes zero, as the border beyond it is."""

    def read(*window: slice) -> Array:
        down, across = (
            np.minimum(np.r_[axis], side - np.r_[axis]) < _WIDEST for axis, side in zip(window, band.shape, strict=True)
        )
        if not (down.any() or across.any()):
            return band[window]
        if window[0].step > 1 or window[1].step > 1:  # an overview has no neighbours to ask
            return np.where((down[:, None] | across) & ((values := band[window]) < _FAINT), 0, values)
        wide = tuple(slice(max(axis.start - _RUN, 0), axis.stop + _RUN) for axis in window)
        kept = tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(window, wide, strict=True))
        values = band[wide]
        is_faint = np.zeros(values[kept].shape, bool)
        for axis, is_near in ((0, across), (1, down[:, None])):
            if is_near.any():
                is_faint |= is_near & (scipy.ndimage.uniform_filter1d(values, _RUN, axis, np.float32)[kept] < _FAINT)
        return np.where(is_faint & (values[kept] <= _BRIGHTEST), 0, values[kept])

    return LazyImage(band.shape, band.dtype, read)

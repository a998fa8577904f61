"""Choosing how to look for the source's grid."""

import numpy as np

from ....core.arrays import Array
from ..speckle import Speckle
from .grids import Grid
from .interpolated import interpolated_grid
from .nearest import repeated_grid

_WHITE = 0.1  # correlation of neighbours, below which nothing was interpolated


def may_be_resampled(speckle: Speckle) -> bool:
    return speckle.repeats or max(speckle.correlation) > _WHITE


def source_grid(image: Array, missing: Array | None, speckle: Speckle) -> Grid | None:
    """Return the grid that a positive image was resampled from, if one gives it back."""
    valid = np.ones(image.shape, bool) if missing is None else ~missing
    repeated = repeated_grid(image, valid) if speckle.repeats else None
    return repeated or interpolated_grid(image, valid, speckle)

"""Undoing an export's resampling: finding the grid on which the speckle was born, or else one like it."""

from .finding import Resampling, may_be_resampled, source_grid
from .grids import Grid, coarsening, whitened, whitening_grids
from .periods import has_local_periods

__all__ = [
    "Grid",
    "Resampling",
    "coarsening",
    "has_local_periods",
    "may_be_resampled",
    "source_grid",
    "whitened",
    "whitening_grids",
]

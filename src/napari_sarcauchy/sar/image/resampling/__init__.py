"""Undoing an export's resampling: finding the grid on which the speckle was born, or else one like it."""

from .finding import may_be_resampled, source_grid
from .grids import Grid, coarsening, whitening_grids
from .periods import has_local_periods

__all__ = ["Grid", "coarsening", "has_local_periods", "may_be_resampled", "source_grid", "whitening_grids"]

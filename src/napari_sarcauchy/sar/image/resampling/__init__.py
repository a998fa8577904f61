"""Undoing an export's resampling: finding the grid on which the speckle was born, or else one like it."""

from .finding import may_be_resampled, source_grid
from .grids import Grid, coarsening, whitening_grids

__all__ = ["Grid", "coarsening", "may_be_resampled", "source_grid", "whitening_grids"]

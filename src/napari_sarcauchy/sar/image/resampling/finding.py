"""Finding the source's grid in one window of an image, and carrying it to others."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....core.arrays import Array
from ..speckle import Speckle
from .grids import Interpolated, Lattice, Repeated
from .interpolated import interpolated_grid
from .nearest import repeated_grid, repeated_lines, repeated_on

_WHITE = 0.1  # correlation of neighbours, below which nothing was interpolated


def may_be_resampled(speckle: Speckle) -> bool:
    return speckle.repeats or max(speckle.correlation) > _WHITE


def source_grid(image: Array, valid: Array, speckle: Speckle) -> Interpolated | Repeated | None:
    """Return the grid that a positive image was resampled from, if one gives it back."""
    repeated = repeated_grid(image, valid) if speckle.repeats else None
    return repeated or interpolated_grid(image, valid, speckle)


@dataclass(frozen=True, eq=False)
class Resampling:
    """How an image was resampled, as one window of it shows. It holds no pixels."""

    corner: tuple[int, int]
    """Of that window, in the image."""
    lattice: Lattice | None
    """Over that window. None if whole rows and columns are repeated."""
    domain: str | None
    """In which the image was interpolated. None if its pixels are repeated."""
    speckle: Speckle
    """As it is on the image's own grid."""

    @classmethod
    def of(cls, grid: Interpolated | Repeated, corner: tuple[int, int], speckle: Speckle) -> Self:
        lattice = grid.lattice and replace(grid.lattice)  # a copy, with nothing cached
        return cls(corner, lattice, grid.domain if isinstance(grid, Interpolated) else None, speckle)

    def grid_of(self, image: Array, valid: Array, corner: tuple[int, int]) -> Interpolated | Repeated | None:
        """Return the source's grid under any window of the image, or None if the window shows none."""
        return self._carried(image, valid, corner) or source_grid(image, valid, self.speckle)

    def _carried(self, image: Array, valid: Array, corner: tuple[int, int]) -> Interpolated | Repeated | None:
        if self.lattice is None:
            return repeated_lines(image, valid)
        first = np.subtract(corner, self.corner)
        last = first + image.shape
        lattice = self.lattice.within(tuple(map(slice, first.tolist(), last.tolist())))
        if self.domain is None:
            return repeated_on(image, valid, lattice)
        # Terrain and projections bend a grid, so it is trusted only where it was measured.
        is_inside = (first >= 0).all() and (last <= self.lattice.shape).all()
        return Interpolated(lattice, self.domain, valid) if is_inside else None

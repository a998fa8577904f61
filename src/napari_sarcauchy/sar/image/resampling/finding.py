"""Finding the source's grid in one window of an image, and carrying it to others."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ....core.arrays import Array
from ....core.network import STRIDE
from ....core.tiling import Tile, Window
from ..speckle import Speckle
from .grids import Interpolated, Lattice, Repeated
from .interpolated import interpolated_grid
from .nearest import repeated_grid, repeated_on

_WHITE = 0.1  # correlation of neighbours, below which nothing was interpolated
_ALIKE = 0.01  # nodes a pixel, within which two grids have the same steps


def may_be_resampled(speckle: Speckle) -> bool:
    return speckle.repeats or max(speckle.correlation) > _WHITE


def source_grid(image: Array, valid: Array, speckle: Speckle) -> Interpolated | Repeated | None:
    """Return the grid that a positive image was resampled from, if one gives it back."""
    repeated = repeated_grid(image, valid) if speckle.repeats else None
    return repeated or interpolated_grid(image, valid, speckle)


class Placed(NamedTuple):
    grid: Interpolated | Repeated
    corner: tuple[int, int]
    """Of its nodes, among those of the window that was measured."""


@dataclass(frozen=True, eq=False)
class Resampling:
    """How an image was resampled, as one window of it shows. It holds no pixels.

    The networks and the coarser grids treat a node by its number, so every window numbers its nodes as that one does.
    """

    window: Window
    nodes: Lattice | tuple[Array, Array]
    """Where they lie in that window; or if whole lines are repeated, the node of each row and of each column."""
    domain: str | None
    """In which the image was interpolated. None if its pixels are repeated."""
    speckle: Speckle
    """As it is on the image's own grid."""

    @classmethod
    def of(cls, grid: Interpolated | Repeated, window: Window, speckle: Speckle) -> Self:
        if isinstance(grid, Interpolated):
            return cls(window, replace(grid.lattice), grid.domain, speckle)  # a copy, with nothing cached
        lines = grid.nodes[:, 0] // grid.pixels.shape[1], grid.nodes[0].copy()
        return cls(window, replace(grid.lattice) if grid.lattice else lines, None, speckle)

    @property
    def step(self) -> float:
        """The pixels between the source's, in the direction where they are the most."""
        if isinstance(self.nodes, Lattice):
            return float(np.linalg.norm(np.linalg.inv(self.nodes.matrix), 2))
        return max(len(each) / (each[-1] + 1) for each in self.nodes)

    def covers(self, window: Window) -> bool:
        pairs = zip(self.window, window, strict=True)
        return all(own.start <= axis.start and axis.stop <= own.stop for own, axis in pairs)

    def under(self, image: Array, valid: Array, window: Window) -> Placed | None:
        """Return the source's grid under any window of the image, or None if the window shows none."""
        within = Tile(window, self.window).kept
        if not isinstance(self.nodes, Lattice):
            if self.covers(window):
                return _lines_in(self.nodes, within)
            found = source_grid(image, valid, self.speckle)
            return None if found is None else Placed(found, (0, 0))
        carried = self.nodes.within(within)
        grid: Interpolated | Repeated | None = None
        if self.domain is None:  # it fails unless it gives the pixels back
            grid = repeated_on(image, valid, carried)
        elif self.covers(window):  # terrain and projections bend a grid, so it is trusted only where it was measured
            grid = Interpolated(carried, self.domain, valid)
        grid = grid or _numbered_as(carried, source_grid(image, valid, self.speckle), image, valid)
        if grid is None or grid.lattice is None:
            return None if grid is None else Placed(grid, (0, 0))
        top, left = (grid.lattice.first - self.nodes.first).astype(int).tolist()
        return Placed(grid, (top, left))


def _lines_in(nodes: tuple[Array, Array], window: Window) -> Placed:
    down, across = (each[axis] for each, axis in zip(nodes, window, strict=True))
    top, left = int(down[0]) // STRIDE * STRIDE, int(across[0]) // STRIDE * STRIDE
    return Placed(Repeated.of_lines(down - top, across - left), (top, left))


def _numbered_as(
    expected: Lattice, found: Interpolated | Repeated | None, image: Array, valid: Array
) -> Interpolated | Repeated | None:
    """Return a grid that was found anew, moved by whole nodes to where the ``expected`` one has them."""
    if found is None or found.lattice is None or not np.allclose(found.lattice.matrix, expected.matrix, 0, _ALIKE):
        return found
    middle = np.divide(image.shape, 2)
    shift = np.rint((expected.matrix - found.lattice.matrix) @ middle + expected.offset - found.lattice.offset)
    lattice = replace(found.lattice, offset=found.lattice.offset + shift)
    return replace(found, lattice=lattice) if isinstance(found, Interpolated) else repeated_on(image, valid, lattice)

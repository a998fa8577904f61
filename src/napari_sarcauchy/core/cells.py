"""Keeping track of which parts of a window have been worked out."""

import numpy as np

from .tiling import Window, coarser, finer, inside, shape_of, shared_by

CELL = 32  # pixels a side


def whole_cells(window: Window, shape: tuple[int, ...]) -> Window:
    """Return the cells of an image that a window touches."""
    cells = finer(coarser(window, CELL), CELL)
    return tuple(slice(max(axis.start, 0), min(axis.stop, side)) for axis, side in zip(cells, shape, strict=True))


class Cells:
    """The cells of one window, all due at first. Every window here counts from the image's corner."""

    def __init__(self, window: Window) -> None:
        self.window, self._cells = window, coarser(window, CELL)
        self._is_due = np.ones(shape_of(self._cells), bool)

    def finish(self, part: Window) -> None:
        """The part must cover its cells, as far as they lie in the window."""
        if cells := shared_by(coarser(part, CELL), self._cells):
            self._is_due[inside(cells, self._cells)] = False

    def carry_over(self, earlier: "Cells") -> None:
        if cells := shared_by(earlier._cells, self._cells):
            self._is_due[inside(cells, self._cells)] &= earlier._is_due[inside(cells, earlier._cells)]

    def due_in(self, part: Window) -> Window | None:
        """Return the least window of whole cells that holds all that is due in a part."""
        cells = shared_by(coarser(part, CELL), self._cells)
        if cells is None or not len(due := np.argwhere(self._is_due[inside(cells, self._cells)])):
            return None
        due += [axis.start for axis in cells]
        return shared_by(finer(tuple(map(slice, due.min(0).tolist(), (due.max(0) + 1).tolist())), CELL), self.window)

"""What reads one level of a pyramid for the canvas. Its slow parts are for other threads than the window's."""

import math
from collections import deque
from collections.abc import Iterable
from contextlib import suppress

from ...core.arrays import Array
from ...core.cells import CELL, Cells
from ...core.kernels import taking_a_core
from ...core.lazy import LazyImage, blank, displaying
from ...core.tiling import Window, coarser, finer, inside, shape_of, shared_by, split

DRAFT_STEP = 4  # the finest level that a band's overviews hold, and so the finest that is quick
_KEPT = 2  # windows: the one that is shown, and the one that is to be
_PIECE = 512  # pixels a side, that are worked out and then shown
_NOTHING = slice(0, 0), slice(0, 0)


class Level:
    """It holds the windows that were last fetched."""

    def __init__(self, image: LazyImage) -> None:
        self.image = image
        self._windows: deque[tuple[Window, Array]] = deque(maxlen=_KEPT)

    def fetch(self, window: Window) -> Array:
        return self.image[window]

    def hold(self, window: Window, values: Array) -> None:
        self._windows.append((window, values))

    def held(self, window: Window) -> Array | None:
        for kept, values in reversed(tuple(self._windows)):
            if shared_by(window, kept) == tuple(slice(each.start, each.stop) for each in window):
                return values[inside(window, kept)]
        return None

    def forget(self) -> None:
        self._windows.clear()


class Progressive(Level):
    """The finest level of a costly image. It fetches only a draft, which is then replaced piece by piece.

    Its windows are made of whole cells.
    """

    def __init__(self, image: LazyImage, draft: LazyImage) -> None:
        """The ``draft`` is DRAFT_STEP times as coarse."""
        super().__init__(image)
        self._draft, self._cells = draft, Cells(_NOTHING)

    def fetch(self, window: Window) -> Array:
        with suppress(OSError, ValueError):  # the pieces will say what is wrong, and some of them may be sound
            return enlarged_from(self._draft, DRAFT_STEP, window)
        return blank(shape_of(window), self.image.dtype).copy()

    def hold(self, window: Window, values: Array) -> None:
        """What was worked out for the last window stays."""
        earlier, self._cells = self._cells, Cells(window)
        if (both := shared_by(earlier.window, window)) and (kept := self.held(both)) is not None:
            values[inside(both, window)] = kept
            self._cells.carry_over(earlier)
        self._windows.clear()
        super().hold(window, values)

    def forget(self) -> None:
        super().forget()
        self._cells = Cells(_NOTHING)

    def due_in(self, view: Window, begun: Iterable[Window] = ()) -> list[Window]:
        """Return the pieces of a view that are still drafts, from its middle outwards."""
        cells = Cells(self._cells.window)
        cells.carry_over(self._cells)
        for piece in begun:
            cells.finish(piece)
        if (due := cells.due_in(view)) is None:
            return []
        pieces = filter(None, map(cells.due_in, split(due, _PIECE, CELL)))
        return sorted(pieces, key=lambda each: math.dist(_middle(each), _middle(view)))

    def work_out(self, piece: Window) -> Array:
        with displaying(), taking_a_core():
            return self.image[piece]

    def take(self, piece: Window, values: Array | None) -> None:
        """None is for a piece that failed, which is shown as no-data and not as its draft."""
        if (part := shared_by(piece, self._cells.window)) and (held := self.held(part)) is not None:
            held[...] = blank(held.shape, held.dtype) if values is None else values[inside(part, piece)]
            self._cells.finish(part)


def enlarged_from(coarse: LazyImage | Array, step: int, window: Window) -> Array:
    """Return a window of the image that is ``step`` times as fine, by repeating pixels."""
    around = coarser(window, step)
    return coarse[around].repeat(step, 0).repeat(step, 1)[inside(window, finer(around, step))]


def _middle(window: Window) -> list[float]:
    return [(axis.start + axis.stop) / 2 for axis in window]

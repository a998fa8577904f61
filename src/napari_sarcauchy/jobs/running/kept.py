"""The tiles of a result that is read a window at a time, as far as they have been worked out."""

import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.cells import Cells
from ...core.tiling import Window, inside, shape_of
from .journal import Journal

BUDGET = 256e6  # bytes


class _Kept(NamedTuple):
    bands: list[Array]
    cells: Cells | None
    """For a tile that is worked out in parts."""
    is_passing: bool = False

    @property
    def size(self) -> int:
        return sum(each.nbytes for each in self.bands)


class KeptTiles:
    """Those last used are in memory, unless a journal holds them all."""

    def __init__(self) -> None:
        self.journal: Journal | None = None
        self._tiles: OrderedDict[int, _Kept] = OrderedDict()
        self._lock = threading.Lock()

    def band(self, tile: int, band: int, part: Window) -> tuple[Array | None, Window | None]:
        """Return what there is of a tile's band, and the window that is still due in a part of it."""
        if self.journal:
            return self.journal.band(tile, band), None
        with self._lock:
            if tile not in self._tiles:
                return None, part
            self._tiles.move_to_end(tile)
            bands, cells, _ = self._tiles[tile]
            return bands[band], cells.due_in(part) if cells else None

    def put(self, tile: int, bands: list[Array], is_passing: bool = False) -> None:
        """Passing tiles push out only half of the others, so that saving can use those when it reaches them."""
        with self._lock:
            self._add(tile, _Kept(bands, None, is_passing))

    def put_part(self, tile: int, own: Window, part: Window, bands: list[Array]) -> None:
        """``own`` is the tile's window, and ``part`` that of the values, which is made of whole cells."""
        with self._lock:
            if (kept := self._tiles.get(tile)) is None:
                kept = _Kept([np.zeros(shape_of(own), each.dtype) for each in bands], Cells(own))
                self._add(tile, kept)
            if kept.cells:
                for held, values in zip(kept.bands, bands, strict=True):
                    held[inside(part, own)] = values
                kept.cells.finish(part)

    def clear(self) -> None:
        with self._lock:
            self.journal, self._tiles = None, OrderedDict()

    def _add(self, tile: int, kept: _Kept) -> None:
        self._tiles[tile] = kept
        self._tiles.move_to_end(tile)
        while len(self._tiles) > 1 and sum(each.size for each in self._tiles.values()) > BUDGET:
            has_too_many_passing = sum(each.size for each in self._tiles.values() if each.is_passing) > BUDGET / 2
            del self._tiles[next(n for n, each in self._tiles.items() if each.is_passing == has_too_many_passing)]

"""The finished tiles of a result that is read a window at a time."""

import threading
from collections import OrderedDict

from ...core.arrays import Array
from .journal import Journal

BUDGET = 256e6  # bytes


class KeptTiles:
    """Those last used are in memory, unless a journal holds them all."""

    def __init__(self) -> None:
        self.journal: Journal | None = None
        self._tiles: OrderedDict[int, list[Array]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def band(self, tile: int, band: int) -> Array | None:
        if self.journal:
            return self.journal.band(tile, band)
        with self._lock:
            if tile not in self._tiles:
                return None
            self._tiles.move_to_end(tile)
            return self._tiles[tile][band]

    def has(self, tile: int) -> bool:
        return tile in self._tiles

    def put(self, tile: int, bands: list[Array], is_passing: bool = False) -> None:
        """A passing tile is the first to go, so that saving does not push out tiles that it has yet to reach."""
        with self._lock:
            if tile not in self._tiles:
                self._tiles[tile] = bands
                self._tiles.move_to_end(tile, last=not is_passing)
                self._bytes += sum(each.nbytes for each in bands)
            while self._bytes > BUDGET and len(self._tiles) > 1:
                _, oldest = self._tiles.popitem(last=False)
                self._bytes -= sum(each.nbytes for each in oldest)

    def clear(self) -> None:
        with self._lock:
            self.journal, self._tiles, self._bytes = None, OrderedDict(), 0

"""A plan: images that are yet to be made, cut into tiles, with the task that makes each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.progress import Work, at_once, part
from ...core.tiling import Tile, Window, all_of, finer, tiles
from ...io.export.geotiff import BLOCK
from ...sar.image.plain_bands import enlarged
from ...sar.image.scene import Scene, whole_of
from .kept import KeptTiles
from .workers import Task

Values = Array | list[Array]
"""One window of a result, or of each of several."""

_STRIDE = 32  # pixels. Tiles start at its multiples, so that networks and wavelets fall alike in all of them.
_COPIED = 4 * BLOCK  # pixels a side, of a tile that is only copied


class Piece(NamedTuple):
    """One window of a band, in memory."""

    values: Array
    corner: tuple[int, int]
    """Where it starts in the image that the band was cut from."""

    @classmethod
    def of(cls, scene: Scene, window: Window) -> Self:
        top, left = whole_of(scene)[1]
        return cls(np.asarray(scene.data[window]), (top + window[0].start, left + window[1].start))


@dataclass(frozen=True, eq=False)
class Plan:
    stage: str
    results: list[Scene]
    """With their place and their provenance, but with no values. All have one shape."""
    windows: list[Window]
    """Each tile's, in the results. Together they cover them once."""
    task: Callable[[Window], Task[list[Array]]]
    """Reads what one of those windows needs."""
    measured: object = None
    is_quick: bool = False
    """Whether working a tile out again is about as quick as reading it back, so that none is kept on disk."""
    takes_any_window: bool = False
    """Whether a part of a tile can be worked out by itself, with the same values."""
    before: tuple["Plan", ...] = ()
    """Those whose lazy results the tasks read. They are best finished first."""
    views: list[Scene] | None = None
    """The results themselves, if they are lazy already."""
    glimpse: Callable[[Window], list[Array]] | None = None
    """Gives a likeness of every nth pixel of a window, for display, without working out all that lie between."""
    has_drafts: bool = False
    """Whether the glimpse is quick for every pixel of a window too, and can be shown until its tiles are done."""
    kept: KeptTiles = field(default_factory=KeptTiles)

    @property
    def size(self) -> int:
        """The bytes that the results take."""
        return sum(each.data.size * each.dtype.itemsize for each in self.results)

    def followed_by(self, change: Callable[[Array], Array], results: list[Scene]) -> Self:
        """Return the plan of these ``results``, which are its own after a ``change`` that works pixel by pixel."""

        def task(window: Window) -> Task[list[Array]]:
            return partial(_changed, self.task(window), change)

        return replace(self, results=results, task=task, views=None, glimpse=None, has_drafts=False, kept=KeptTiles())


def tiled(
    stage: str,
    results: list[Scene],
    read: Callable[[Window], Task[Values]],
    side: int | None,
    reach: int | None,
    factor: int = 1,
) -> Plan:
    """Return the plan of results that lie on their source's grid, or on one ``factor`` times as fine.

    ``read`` gives the task for a window of the source. With no ``side``, or no ``reach``, there is one tile.
    """
    shape = tuple(length // factor for length in results[0].shape)
    if side is None or reach is None:
        cuts = [Tile(all_of(shape), all_of(shape))]
    else:
        margin = -(-reach // _STRIDE) * _STRIDE
        side = max(side, 2 * margin)  # a smaller tile would be mostly margin
        cuts = list(tiles(shape, side, margin, BLOCK if side % BLOCK == 0 or side > 2 * BLOCK else _STRIDE))

    by_corner = {(factor * tile.own[0].start, factor * tile.own[1].start): tile for tile in cuts}

    def task(window: Window) -> Task[list[Array]]:
        tile = by_corner[window[0].start, window[1].start]
        return partial(_without_margin, read(tile.read), finer(tile.kept, factor))

    return Plan(stage, results, [finer(each.own, factor) for each in cuts], task)


def copying(scene: Scene, factor: int = 1) -> Plan:
    """Return the plan of a scene as it is, or of a plain band on a grid ``factor`` times as fine."""
    dtype = enlarged(np.zeros((1, 1), scene.dtype), scene.kind, factor).dtype
    data = blank([factor * side for side in scene.shape], dtype)
    result = replace(scene, data=data) if factor == 1 else scene.regridded(data, factor)

    def read(window: Window) -> Task[Values]:
        return partial(_enlarging, np.asarray(scene.data[window]), scene.kind, factor)

    plan = tiled("Copying", [result], read, _COPIED, factor - 1, factor)
    return replace(plan, is_quick=True, views=[scene] if factor == 1 else None)


def _enlarging(values: Array, kind: str, factor: int) -> Work[Values]:
    return at_once(enlarged(values, kind, factor))


def _without_margin(task: Task[Values], kept: Window) -> Work[list[Array]]:
    def cut(values: Values) -> list[Array]:
        return [np.ascontiguousarray(each[kept]) for each in (values if isinstance(values, list) else [values])]

    return cut((yield from part(task(), (0, 1), cut)))


def _changed(task: Task[list[Array]], change: Callable[[Array], Array]) -> Work[list[Array]]:
    def changed(bands: list[Array]) -> list[Array]:
        return list(map(change, bands))

    return changed((yield from part(task(), (0, 1), changed)))

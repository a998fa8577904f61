"""A plan: images that are yet to be made, cut into tiles, with the task that makes each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.progress import Work, at_once, part
from ...core.tiling import Window, all_of, coarser, finer, inside, tiles
from ...io.export.geotiff import BLOCK
from ...sar.image.plain_bands import enlarged
from ...sar.image.scene import Scene, corner_of
from .kept import KeptTiles
from .workers import Task

Values = Array | list[Array]
"""One window of a result, or of each of several."""

Glimpse = Callable[[int, Window], Array]
"""Gives a likeness of every nth pixel of a window of one result, without working out all that lie between."""

_STRIDE = 32  # pixels. Tiles start at its multiples, so that networks and wavelets fall alike in all of them.
_COPIED = 4 * BLOCK  # pixels a side, of a tile that is only copied


class Piece(NamedTuple):
    """One window of a band, in memory."""

    values: Array
    corner: tuple[int, int]
    """Where it starts in the image that the band was cut from."""

    @classmethod
    def of(cls, scene: Scene, window: Window) -> Self:
        return cls(np.asarray(scene.data[window]), corner_of(scene, window))


@dataclass(frozen=True, eq=False)
class Plan:
    stage: str
    results: list[Scene]
    """With their place and their provenance, but with no values. All have one shape."""
    windows: list[Window]
    """Each tile's, in the results. Together they cover them once."""
    task: Callable[[Window], Task[list[Array]]]
    """Reads what a window needs."""
    measured: object = None
    is_quick: bool = False
    """Whether working a tile out again is about as quick as reading it back, so that none is kept on disk."""
    takes_any_window: bool = False
    """Whether a part of a tile needs no margin, so that just what is read is worked out, and nothing is kept."""
    has_seams: bool = False
    """Whether its values depend on where it is cut, so that only whole tiles may be worked out."""
    before: tuple["Plan", ...] = ()
    """Those whose lazy results the tasks read. They are best finished first."""
    views: list[Scene] | None = None
    """The results themselves, if they are lazy already."""
    glimpse: Glimpse | None = None
    """It is for display."""
    kept: KeptTiles = field(default_factory=KeptTiles)

    @property
    def size(self) -> int:
        """The bytes that the results take."""
        return sum(each.data.size * each.dtype.itemsize for each in self.results)

    def followed_by(self, change: Callable[[Array], Array], results: list[Scene]) -> Self:
        """Return the plan of these ``results``, which are its own after a ``change`` that works pixel by pixel."""

        def task(window: Window) -> Task[list[Array]]:
            return partial(_changed, self.task(window), change)

        def glimpse(band: int, window: Window) -> Array:
            assert self.glimpse
            return change(self.glimpse(band, window))

        return replace(self, results=results, task=task, views=None, glimpse=self.glimpse and glimpse, kept=KeptTiles())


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
    margin = max(shape) if reach is None else -(-reach // _STRIDE) * _STRIDE
    if side is None or reach is None:
        cuts = [all_of(shape)]
    else:
        side = max(side, 2 * margin)  # a smaller tile would be mostly margin
        stride = BLOCK if side % BLOCK == 0 or side > 2 * BLOCK else _STRIDE
        cuts = [tile.own for tile in tiles(shape, side, 0, stride)]

    def task(window: Window) -> Task[list[Array]]:
        wide = tuple(
            slice(max(axis.start // _STRIDE * _STRIDE - margin, 0), min(axis.stop + margin, length))
            for axis, length in zip(coarser(window, factor), shape, strict=True)
        )
        return partial(_without_margin, read(wide), inside(window, finer(wide, factor)))

    return Plan(stage, results, [finer(each, factor) for each in cuts], task, has_seams=reach is None)


def copying(scene: Scene, factor: int = 1) -> Plan:
    """Return the plan of a scene as it is, or of a plain band on a grid ``factor`` times as fine."""
    dtype = enlarged(np.zeros((1, 1), scene.dtype), scene.kind, factor).dtype
    data = blank([factor * side for side in scene.shape], dtype)
    result = replace(scene, data=data) if factor == 1 else scene.regridded(data, factor)

    def read(window: Window) -> Task[Values]:
        return partial(_enlarging, np.asarray(scene.data[window]), scene.kind, factor)

    plan = tiled("Copying", [result], read, _COPIED, factor - 1, factor)
    if factor > 1:
        return replace(plan, is_quick=True)
    return replace(plan, is_quick=True, views=[scene], glimpse=lambda _, window: np.asarray(scene.data[window]))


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

"""A plan's results as scenes that work out only the tiles that are sliced from them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.cells import CELL, whole_cells
from ...core.lazy import LazyImage, current_display
from ...core.progress import complete, stoppable
from ...core.tiling import Window, around, inside, shape_of, shared_by, split
from ...sar.image.scene import Scene
from .executor import executing
from .plan import Plan
from .workers import Finished, workers_at

_MANY = 9  # tiles; a read of more is on its way through the whole image, as saving is
_ROOMIER = 1.25  # times a tile's side, for a window that is worked out in one piece


def lazy_results(plan: Plan, scheduler: str | None = None) -> list[Scene]:
    if plan.views:
        return plan.views
    mosaic = _Mosaic(plan, scheduler)
    results = []
    for band, scene in enumerate(plan.results):
        image = LazyImage((scene.shape[0], scene.shape[1]), scene.dtype, partial(mosaic.read, band), mosaic.is_costly)
        results.append(replace(scene, data=image))
    return results


class _Answer:
    """The array for a read, which may take every nth pixel."""

    def __init__(self, window: Window, dtype: np.dtype) -> None:
        self.window, self.values = window, np.empty(shape_of(window), dtype)

    def wanted_in(self, own: Window) -> Window | None:
        """Return the pixels of the read that lie in a window."""
        spans = []
        for axis, limits in zip(self.window, own, strict=True):
            start = axis.start + max(-((axis.start - limits.start) // axis.step), 0) * axis.step
            if not (span := range(start, min(axis.stop, limits.stop), axis.step)):
                return None
            spans.append(slice(span[0], span[-1] + 1, axis.step))
        return tuple(spans)

    def paste(self, own: Window, values: Array) -> None:
        """``values`` are all the pixels of ``own``."""
        if wanted := self.wanted_in(own):
            firsts = (axis.start // axis.step for axis in inside(wanted, self.window))
            places = (slice(first, first + count) for first, count in zip(firsts, shape_of(wanted), strict=True))
            self.values[*places] = values[inside(wanted, own)]


class _Mosaic:
    def __init__(self, plan: Plan, scheduler: str | None) -> None:
        self._plan, self._scheduler = plan, scheduler
        self.is_costly = not plan.is_quick or bool(plan.before)
        self._starts = np.array([[axis.start for axis in window] for window in plan.windows])
        self._stops = np.array([[axis.stop for axis in window] for window in plan.windows])

    def read(self, band: int, *window: slice) -> Array:
        plan, display, is_thinned = self._plan, current_display(), max(axis.step for axis in window) > 1
        if display and is_thinned and plan.glimpse:
            display.has_likeness |= self.is_costly
            return plan.glimpse(band, window)
        answer, due = _Answer(window, plan.results[band].dtype), {}
        for tile in self._tiles_under(window):
            if wanted := answer.wanted_in(plan.windows[tile]):
                values, lacking = plan.kept.band(tile, band, wanted)
                if values is not None:
                    answer.paste(plan.windows[tile], values)
                if lacking:
                    due[tile] = tuple(slice(axis.start, axis.stop) for axis in lacking)
        if plan.takes_any_window:
            self._work_out(list(due.values()), answer, band, lambda *_: None)
        elif due and display and not (is_thinned or plan.has_seams):
            self._work_out(self._pieces_of(around(due.values())), answer, band, self._keep_piece)
        else:
            tiles = list(due)

            def keep(number: int, _: Window, bands: list[Array]) -> None:
                plan.kept.put(tiles[number], bands, is_passing=len(tiles) > _MANY)

            self._work_out([plan.windows[tile] for tile in tiles], answer, band, keep)
        return answer.values

    def _work_out(
        self, windows: list[Window], answer: _Answer, band: int, keep: Callable[[int, Window, list[Array]], None]
    ) -> None:
        def take(number: int, finished: Finished[list[Array]]) -> None:
            keep(number, windows[number], finished.result)
            answer.paste(windows[number], finished.result[band])

        if windows:
            with workers_at(self._scheduler) as workers:
                work = executing(
                    self._plan.stage, range(len(windows)), lambda n: self._plan.task(windows[n]), take, workers
                )
                complete(stoppable(work))

    def _tiles_under(self, window: Window) -> list[int]:
        starts, stops = np.transpose([(axis.start, axis.stop) for axis in window])
        return np.flatnonzero(((self._starts < stops) & (self._stops > starts)).all(1)).tolist()

    def _pieces_of(self, window: Window) -> list[Window]:
        """Return windows of whole cells that cover one. They cut across tiles, which saves those tiles' margins."""
        cells = whole_cells(window, self._plan.results[0].shape)
        return split(cells, round(_ROOMIER * (self._stops - self._starts).max()), CELL)

    def _keep_piece(self, _: int, piece: Window, bands: list[Array]) -> None:
        for tile in self._tiles_under(piece):
            if part := shared_by(piece, own := self._plan.windows[tile]):
                self._plan.kept.put_part(tile, own, part, [each[inside(part, piece)] for each in bands])

"""A plan's results as scenes that work out only the tiles that are sliced from them."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, Tiling, is_for_display
from ...core.progress import complete
from ...core.tiling import Window
from ...sar.image.scene import Scene
from .executor import executing
from .plan import Plan
from .workers import Finished, Task, workers_at

_MANY = 9  # tiles; a read of more is on its way through the whole image, as saving is


def lazy_results(plan: Plan, scheduler: str | None = None) -> list[Scene]:
    if plan.views:
        return plan.views
    mosaic, is_costly = _Mosaic(plan, scheduler), not plan.is_quick or bool(plan.before)
    results = []
    for band, scene in enumerate(plan.results):
        tiling = Tiling(plan.windows, plan.kept.has, partial(mosaic.draft, band)) if plan.has_drafts else None
        image = LazyImage((scene.shape[0], scene.shape[1]), scene.dtype, partial(mosaic.read, band), is_costly, tiling)
        results.append(replace(scene, data=image))
    return results


class _Mosaic:
    def __init__(self, plan: Plan, scheduler: str | None) -> None:
        self._plan, self._scheduler = plan, scheduler
        self._glimpsed: tuple[Window, list[Array]] = (), []
        self._starts = np.array([[axis.start for axis in window] for window in plan.windows])
        self._stops = np.array([[axis.stop for axis in window] for window in plan.windows])

    def draft(self, band: int, window: Window) -> Array:
        assert self._plan.glimpse
        return self._plan.glimpse(tuple(slice(each.start, each.stop, 1) for each in window))[band]

    def read(self, band: int, *window: slice) -> Array:
        plan = self._plan
        if plan.glimpse and is_for_display() and max(axis.step for axis in window) > 1:
            if (glimpsed := self._glimpsed)[0] != window:  # the bands of a picture are read one after another
                self._glimpsed = glimpsed = window, plan.glimpse(window)
            return glimpsed[1][band]
        origin, step = np.array([(axis.start, axis.step) for axis in window]).T
        shape = [len(range(axis.start, axis.stop, axis.step)) for axis in window]
        # The pixels of the answer that lie in each tile, and the part of the tile that holds them.
        firsts, lasts = (np.clip(-((origin - edges) // step), 0, shape) for edges in (self._starts, self._stops))
        starts, stops = self._starts, self._stops
        if plan.takes_any_window:
            starts, stops = origin + firsts * step, origin + (lasts - 1) * step + 1
        answer = np.empty(shape, plan.results[band].dtype)

        def paste(tile: int, values: Array) -> None:
            top, left = origin + firsts[tile] * step - starts[tile]
            rows, columns = lasts[tile] - firsts[tile]
            answer[*map(slice, firsts[tile], lasts[tile])] = values[top :: step[0], left :: step[1]][:rows, :columns]

        def task(tile: int) -> Task[list[Array]]:
            return plan.task(tuple(map(slice, starts[tile].tolist(), stops[tile].tolist())))

        def take(tile: int, finished: Finished[list[Array]]) -> None:
            if not plan.takes_any_window:
                plan.kept.put(tile, finished.result, is_passing=len(unknown) > _MANY)
            paste(tile, finished.result[band])

        unknown = []
        for tile in np.flatnonzero((lasts > firsts).all(1)).tolist():
            if (values := plan.kept.band(tile, band)) is None:
                unknown.append(tile)
            else:
                paste(tile, values)
        if unknown:
            with workers_at(self._scheduler) as workers:
                complete(executing(plan.stage, unknown, task, take, workers))
        return answer

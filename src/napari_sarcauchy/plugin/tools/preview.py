"""Showing the effect of each change at once, in a passing layer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core.progress import relayed
from ...sar.image.scene import Scene
from ..frame.controls import Rows
from ..frame.runner import Runner
from ..frame.subscriptions import Subscriptions
from ..frame.task import Task
from ..layers.metadata import AUXILIARY
from ..layers.names import SEPARATOR
from ..layers.results import Results
from .bound_job import Bind, BoundJob
from .result_layer import ResultLayer, StreamingTask

_SETTLE = 15  # ms without a change before a preview starts


class Preview:
    def __init__(self, rows: Rows, bind: Bind, runner: Runner, results: Results, subscriptions: Subscriptions) -> None:
        self._bind, self._runner, self._results, self._subscriptions = bind, runner, results, subscriptions
        self.tick = rows.add_tick("Live preview", "Show the effect of each change at once, in a passing layer.")
        self._target: ResultLayer | None = None
        self._settling = runner.delayed(self._start, _SETTLE)
        self.tick.changed.connect(self.restart)
        runner.starting.connect(self._stop)

    def request(self, *_: Any) -> None:
        if self.tick.value and self._subscriptions.is_open:
            self._settling.start()

    def restart(self) -> None:
        """Drop the layer, which may be of another image, and make a new one if the preview is on."""
        target, self._target = self._target, None
        self._results.remove(target.layer if target else None)
        self.request()

    def _stop(self, _: Any = None) -> None:
        self.tick.value = False

    def _start(self) -> None:
        if self._target and self._results.has_lost(self._target.layer):
            self._stop()
        if self.tick.value:
            self._runner.start(self._task)

    def _task(self) -> Task:
        bound = self._bind()
        target = self._target or ResultLayer(
            self._results, f"Preview{SEPARATOR}{bound.name}", False, **{AUXILIARY: True}
        )
        self._target = target
        return _PreviewTask(bound, self._results, target, lambda: self.tick.value and self._target is target)


class _PreviewTask(StreamingTask):
    is_live = True

    def __init__(self, bound: BoundJob, results: Results, layer: ResultLayer, is_wanted: Callable[[], bool]) -> None:
        super().__init__(bound, results, layer)
        self._is_wanted = is_wanted
        # The last preview stays until this one is done, and no time goes on pictures or on the plot.
        self.job = relayed(bound.running(bound.settings), lambda each: replace(each, picture=None, step=None))

    def finish(self, result: Scene) -> list[str]:
        if self._is_wanted():
            self.show(result)
        return [f"Preview of {result.shape[-2]}×{result.shape[-1]} pixels. Run makes the result."]

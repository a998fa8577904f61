"""A dock whose job makes an image, and so can be previewed, replayed, swept, compared and sampled."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from magicgui import widgets
from qtpy.QtCore import QTimer

from ..sar.job import Job, relayed
from ..sar.scene import Scene
from ..sar.settings import Settings
from ..sar.uncertainty import DEFAULT_SAMPLES, SAMPLES, Posterior
from .compare import Comparison
from .dock import Task
from .image_dock import ImageDock
from .layers import AUXILIARY, contrast
from .replay import Recording, Replay
from .sweep import Sweep
from .trial import Output, Trial

_SETTLE = 15  # ms without a change before a preview starts


class TrialDock(ImageDock):
    """A subclass adds its layer boxes, calls ``add_controls``, and makes a ``Trial``."""

    SETTINGS: ClassVar[type[Settings]]

    def trial(self, preview: bool = False) -> Trial:
        raise NotImplementedError

    def add_controls(self, follows_view: bool) -> None:
        self.form = self.add_form(self.SETTINGS)
        self.live = self.main.add_tick("Live preview", "Show the effect of each change at once, in a passing layer.")
        self.comparison = Comparison(self)
        self.compare_button, self.uncertainty_button = self.tools.add_buttons(
            (
                "Compare",
                "Run each penalty and the classical method, and show them side by side.",
                self.comparison.start,
            ),
            ("Uncertainty", "Sample the posterior with MYULA, for its mean and standard deviation.", self._sample),
        )
        self.keep = self.tools.add_tick("Replay", "Keep the iterations of each Run, as a stack on the slider.")
        self.replay, self.sweep = Replay(self), Sweep(self)
        self.samples = widgets.SpinBox(min=20, max=1_000_000, value=DEFAULT_SAMPLES, step=500)
        self.folded.add(SAMPLES.label, self.samples, f"For Uncertainty. {SAMPLES.help}")
        self._preview: Output | None = None
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE)
        self._settling.timeout.connect(self._start_preview)
        self.form.on_change(self.request_preview)
        self.image.changed.connect(self._restart_preview)
        self.live.changed.connect(self._restart_preview)
        if follows_view:
            self.listen(self.viewer.scene.camera.events.center, self.request_preview)
            self.listen(self.viewer.scene.camera.events.zoom, self.request_preview)

    def prepare(self) -> Task:
        task = _RunTask(self)
        self.take_over(self.plot)
        return task

    def take_over(self, *outputs: Any) -> None:
        """Make way for a task that the user asked for, and show only these of the plots and tables."""
        self.live.value = False
        self.comparison.end()
        self._show_only(*outputs)

    def request_preview(self, *_: Any) -> None:
        if self.live.value and self.parent() is not None:
            self._settling.start()

    def _show_only(self, *outputs: Any) -> None:
        for widget in (self.plot, self.sweep.plot, self.comparison.table, self.comparison.plot):
            widget.setVisible(widget in outputs)

    def _restart_preview(self) -> None:
        preview, self._preview = self._preview, None
        if preview and preview.layer in self.viewer.layers:
            self.viewer.layers.remove(preview.layer)
        self.request_preview()

    def _start_preview(self) -> None:
        if self._preview and self.has_lost(self._preview.layer):
            self.live.value = False
        if self.live.value:
            self.start(self._preview_task)

    def _preview_task(self) -> Task:
        trial = self.trial(preview=True)
        self._preview = self._preview or Output(self, f"{trial.name} preview", select=False, **{AUXILIARY: True})
        self._show_only()
        return _PreviewTask(self, trial, self._preview)

    def _sample(self) -> None:
        self.start(lambda: _SamplingTask(self))


class _StreamingTask(Task):
    def __init__(self, dock: TrialDock, trial: Trial, output: Output) -> None:
        self._dock, self._trial, self._output = dock, trial, output

    def show(self, picture: Scene) -> None:
        self._output.display(self._trial, picture)

    def is_orphaned(self) -> bool:
        return self._dock.has_lost(*self._trial.inputs, self._output.layer)

    def _add(self, scene: Scene, name: str, **style: Any) -> None:
        """Add an image on the result's grid that is not to be looked at as the result is."""
        look = contrast(scene.data, scene.domain) | {"picture": scene.data} | style
        Output(self._dock, name, select=False).display(self._trial, scene, **look)


class _RunTask(_StreamingTask):
    def __init__(self, dock: TrialDock) -> None:
        trial, settings = dock.trial(), dock.settings()
        super().__init__(dock, trial, Output(dock, trial.title(settings)))
        self._recording = Recording(trial) if dock.keep.value else None
        self.job = self._assessed(trial.running(settings))

    def finish(self, result: tuple[Scene, list[str], list[Scene]]) -> list[str]:
        scene, report, extras = result
        self.show(scene)
        for extra in extras:
            self._add(extra, f"{self._trial.name} {extra.name}", visible=False)
        if self._recording:
            report = [*report, self._dock.replay.add(self._recording, scene, self._output.layer.name)]
        return report

    def _assessed(self, job: Job[Scene]) -> Job[tuple[Scene, list[str], list[Scene]]]:
        scene = yield from (self._recording.of(job) if self._recording else job)
        return scene, *(yield from self._trial.assessing(scene))


class _PreviewTask(_StreamingTask):
    is_live = True

    def __init__(self, dock: TrialDock, trial: Trial, output: Output) -> None:
        super().__init__(dock, trial, output)
        # The last preview stays until this one is done, and no time goes on pictures or on the plot.
        self.job = relayed(trial.running(dock.settings()), lambda each: replace(each, picture=None, step=None))

    def finish(self, result: Scene) -> list[str]:
        if self._dock.live.value and self._output is self._dock._preview:
            self.show(result)
        return [f"Preview of {result.shape[-2]}×{result.shape[-1]} pixels. Run makes the result."]


class _SamplingTask(_StreamingTask):
    def __init__(self, dock: TrialDock) -> None:
        trial = dock.trial()
        super().__init__(dock, trial, Output(dock, f"{trial.name} posterior mean"))
        self.job = trial.sampling(dock.settings(), dock.samples.value)
        dock.take_over()

    def finish(self, result: Posterior) -> list[str]:
        self.show(result.mean)
        low, typical, high = np.nanquantile(result.deviation.data, [0.01, 0.5, 0.995]).tolist()
        style = {"colormap": "magma", "gamma": 1, "contrast_limits": (low, max(high, 1.001 * low, 1e-30))}
        self._add(result.deviation, f"{self._trial.name} posterior deviation", **style)
        return [f"The median standard deviation is {typical:.3g}, in the mean's unit."]

"""Running a job over a range of one setting."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from magicgui import widgets
from pyqtgraph import InfiniteLine

from ...core.memory import require_memory
from ...core.progress import Progress, Work, part, share
from ...sar.image.scene import Scene
from ..frame.controls import Rows
from ..frame.plot import COLOURS, ThemedPlot
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm
from ..frame.task import Task
from ..layers.names import SEPARATOR
from ..layers.results import Results
from .bound_job import Bind, BoundJob
from .linked_stack import LinkedStack

_CHANGE_THE_GRID = ("factor", "spacing", "subapertures")
_STEPS, _MOST_STEPS = 7, 50


class Sweep:
    """The controls, the plot and the latest results."""

    def __init__(
        self,
        rows: Rows,
        form: SettingsForm,
        bind: Bind,
        runner: Runner,
        results: Results,
        stack_on: Callable[[InfiniteLine], LinkedStack],
    ) -> None:
        self._form, self._bind, self._runner, self._results = form, bind, runner, results
        self.plot = ThemedPlot()
        self.setting, self.span = widgets.ComboBox(choices=self._choices), widgets.LineEdit()
        self.span.native.setPlaceholderText("from, to, steps")
        rows.add("Sweep", self.setting, "The setting to vary.")
        rows.add("Range", self.span, "The first value, the last, and how many. Empty spans the present value.")
        self.button, self.adopt_button = rows.add_buttons(
            ("Sweep", "Run at each value, and stack the results on the slider.", lambda: runner.start(self._task)),
            ("Adopt", "Take the value that the slider shows. A click in the plot also takes one.", self.adopt),
        )
        self.adopt_button.setEnabled(False)
        runner.add_output("Sweep", self.plot)
        self.plot.setToolTip("Click to adopt a value.")
        self.curve = self.plot.curve([], [], COLOURS[0], symbol="o", symbolSize=6)
        self.stack = stack_on(self.plot.add_cursor())
        self.name, self.values = "", list[Any]()
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        if (selector := form.controls.get(form.kind.SELECTOR)) is not None:
            selector.changed.connect(self.setting.reset_choices)

    def adopt(self) -> None:
        if (index := self.stack.index) is not None:
            self._form.set(self.name, self.values[index])
            self._runner.say([f"{self._form.kind.specs()[self.name].label} is now {self.values[index]:g}."])

    def _choices(self, _: Any = None) -> list[tuple[str, str]]:
        return [(spec.label, name) for name, spec in self._form.sweepable().items() if name not in _CHANGE_THE_GRID]

    def _clicked(self, event: Any) -> None:
        self.stack.go_to(self.plot.getViewBox().mapSceneToView(event.scenePos()).x())
        self.adopt()

    def _task(self) -> Task:
        bound, name = self._bind(), self.setting.value
        settings = bound.settings
        spec, text = settings.specs()[name], self.span.value.strip()
        if text:
            try:
                first, last, steps = (*map(float, re.split(r"[\s,;]+", text)), _STEPS)[:3]
            except ValueError:
                raise ValueError(f"The range must be two or three numbers, as in 0.5, 2, 7, not {text!r}.") from None
        elif middle := getattr(settings, name) or np.mean(self._runner.last_chosen.get(name, 0)):
            first, last, steps = max(middle / 3, spec.limits[0]), min(middle * 3, spec.limits[1]), _STEPS
        else:
            raise ValueError(f"{spec.label} has no value to go by yet. Type a range, or press Run first.")
        if not 2 <= steps <= _MOST_STEPS:
            raise ValueError(f"A sweep takes from 2 to {_MOST_STEPS} steps, not {steps:g}.")
        spaced = (np.geomspace if min(first, last) > 0 else np.linspace)(first, last, int(steps))
        rounded = (round(value) | (name == "window") if spec.kind is int else float(f"{value:.3g}") for value in spaced)
        variants = [replace(settings, **{name: value}) for value in sorted(set(rounded))]
        return _SweepTask(self, bound, self._results, name, variants)


class _SweepTask(Task):
    tool = "Sweep"

    def __init__(self, sweep: Sweep, bound: BoundJob, results: Results, name: str, variants: list[Any]) -> None:
        self._sweep, self._bound, self._results, self._name = sweep, bound, results, name
        self._values, self._label = [getattr(each, name) for each in variants], variants[0].specs()[name].label
        self._frames: list[Any] = []
        self._scores: list[float] = []
        self.job = self._sweeping(variants)
        self.output = sweep.plot
        sweep.curve.setData([], [])
        sweep.plot.set_logarithmic(self._values[0] > 0, False)
        sweep.plot.setLabels(left=self._bound.measure, bottom=self._label)

    def show(self, picture: list[float]) -> None:
        self._sweep.curve.setData(self._values[: len(picture)], picture)

    def finish(self, result: Scene) -> list[str]:
        sweep, bound = self._sweep, self._bound
        self.show(self._scores)
        sweep.name, sweep.values = self._name, self._values
        places = np.log10(self._values) if self._values[0] > 0 else self._values
        title = f"{self._label} sweep{SEPARATOR}{bound.name}"
        sweep.stack.show(bound, result, self._frames, places, title, self._name, self._values)
        sweep.stack.go_to(places[len(places) // 2])
        sweep.adopt_button.setEnabled(True)
        return [f"{self._label}: {', '.join(f'{value:g}' for value in self._values)}. Click the plot to adopt one."]

    def is_orphaned(self) -> bool:
        return self._results.has_lost(*self._bound.inputs)

    def _sweeping(self, variants: list[Any]) -> Work[Scene]:
        for number, settings in enumerate(variants):
            span = share(number, len(variants))
            scene = yield from part(self._bound.running(settings), span, None)
            self._frames.append(self._bound.picture(scene))
            require_memory(
                self._frames[0].nbytes * (2 * len(variants) - number), "This sweep", "Draw a smaller region."
            )
            self._scores.append(self._bound.quality(scene))
            yield Progress("Sweeping", span[1], picture=self._scores.copy)
        return scene

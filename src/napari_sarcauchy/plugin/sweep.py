"""Running a job over a range of one setting."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from magicgui import widgets

from ..sar.job import Job, Progress, part
from ..sar.memory import require_memory
from ..sar.scene import Scene
from .dock import Task
from .plot import COLOURS, ThemedPlot
from .stacks import LinkedStack

_CHANGE_THE_GRID = ("factor", "spacing", "subapertures")
_STEPS, _MOST_STEPS = 7, 50


class Sweep:
    """The controls, the plot and the latest results."""

    def __init__(self, dock: Any) -> None:
        self.dock, self.plot = dock, ThemedPlot(130)
        self.setting, self.span = widgets.ComboBox(choices=self._choices), widgets.LineEdit()
        self.span.native.setPlaceholderText("from, to, steps")
        dock.tools.add("Sweep", self.setting, "The setting to vary.")
        dock.tools.add("Range", self.span, "The first value, the last, and how many. Empty spans the present value.")
        self.button, self.adopt_button = dock.tools.add_buttons(
            ("Sweep", "Run at each value, and stack the results on the slider.", lambda: dock.start(self._task)),
            ("Adopt", "Take the value that the slider shows. A click in the plot also takes one.", self.adopt),
        )
        self.adopt_button.setEnabled(False)
        dock.add_output(self.plot)
        self.plot.hide()
        self.plot.setToolTip("Click to adopt a value.")
        self.curve, self.stack = (
            self.plot.curve([], [], COLOURS[0], symbol="o", symbolSize=6),
            LinkedStack(dock, self.plot.add_cursor()),
        )
        self.name, self.values = "", list[Any]()
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        dock.form.controls[dock.SETTINGS.SELECTOR].changed.connect(self.setting.reset_choices)

    def adopt(self) -> None:
        if (index := self.stack.index) is not None:
            self.dock.form.set(self.name, self.values[index])
            self.dock.say([f"{self.dock.SETTINGS.specs()[self.name].label} is now {self.values[index]:g}."])

    def _choices(self, _: Any = None) -> list[tuple[str, str]]:
        return [(spec.label, name) for name, spec in self.dock.form.sweepable().items() if name not in _CHANGE_THE_GRID]

    def _clicked(self, event: Any) -> None:
        self.stack.go_to(self.plot.getViewBox().mapSceneToView(event.scenePos()).x())
        self.adopt()

    def _task(self) -> Task:
        settings, name = self.dock.settings(), self.setting.value
        spec, text = settings.specs()[name], self.span.value.strip()
        if text:
            try:
                first, last, steps = (*map(float, re.split(r"[\s,;]+", text)), _STEPS)[:3]
            except ValueError:
                raise ValueError(f"The range must be two or three numbers, as in 0.5, 2, 7, not {text!r}.") from None
        elif middle := getattr(settings, name) or np.mean(self.dock.last_chosen.get(name, 0)):
            first, last, steps = max(middle / 3, spec.limits[0]), min(middle * 3, spec.limits[1]), _STEPS
        else:
            raise ValueError(f"{spec.label} has no value to go by yet. Type a range, or press Run first.")
        if not 2 <= steps <= _MOST_STEPS:
            raise ValueError(f"A sweep takes from 2 to {_MOST_STEPS} steps, not {steps:g}.")
        spaced = (np.geomspace if min(first, last) > 0 else np.linspace)(first, last, int(steps))
        rounded = (round(value) | (name == "window") if spec.kind is int else float(f"{value:.3g}") for value in spaced)
        return _SweepTask(self, name, [replace(settings, **{name: value}) for value in sorted(set(rounded))])


class _SweepTask(Task):
    def __init__(self, sweep: Sweep, name: str, variants: list[Any]) -> None:
        self._sweep, self._name, self._trial = sweep, name, sweep.dock.trial()
        self._values, self._label = [getattr(each, name) for each in variants], variants[0].specs()[name].label
        self._frames: list[Any] = []
        self._scores: list[float] = []
        self.job = self._sweeping(variants)
        sweep.dock.take_over(sweep.plot)
        sweep.curve.setData([], [])
        sweep.plot.set_logarithmic(self._values[0] > 0, False)
        sweep.plot.setLabels(left=self._trial.measure, bottom=self._label)

    def show(self, picture: list[float]) -> None:
        self._sweep.curve.setData(self._values[: len(picture)], picture)

    def finish(self, result: Scene) -> list[str]:
        sweep, trial = self._sweep, self._trial
        self.show(self._scores)
        sweep.name, sweep.values = self._name, self._values
        places = np.log10(self._values) if self._values[0] > 0 else self._values
        sweep.stack.show(trial, result, self._frames, places, f"{trial.name}, {self._label} sweep", self._name)
        sweep.stack.go_to(places[len(places) // 2])
        sweep.adopt_button.setEnabled(True)
        return [f"{self._label}: {', '.join(f'{value:g}' for value in self._values)}. Click the plot to adopt one."]

    def is_orphaned(self) -> bool:
        return self._sweep.dock.has_lost(*self._trial.inputs)

    def _sweeping(self, variants: list[Any]) -> Job[Scene]:
        for number, settings in enumerate(variants):
            span = number / len(variants), (number + 1) / len(variants)
            scene = yield from part(self._trial.running(settings), span, None)
            self._frames.append(self._trial.picture(scene))
            require_memory(
                self._frames[0].nbytes * (2 * len(variants) - number), "This sweep", "Draw a smaller region."
            )
            self._scores.append(self._trial.quality(scene))
            yield Progress("Sweeping", span[1], picture=self._scores.copy)
        return scene

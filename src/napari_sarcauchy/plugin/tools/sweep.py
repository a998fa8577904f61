"""Running a job over a range of one setting."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from magicgui import widgets
from napari.layers import Layer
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


class Swept(NamedTuple):
    name: str
    """That of the setting."""
    values: list[Any]
    measure: str
    scores: list[float]
    layer: Layer | None

    @property
    def places(self) -> Any:
        """Where the values are along the plot."""
        return np.log10(self.values) if self.values[0] > 0 else self.values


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
        help = "Take the value that the slider shows. A click in the plot also takes one."
        (self.adopt_button,) = rows.add_buttons(("Adopt the swept value", help, self.adopt))
        self.adopt_button.setEnabled(False)
        runner.add_output("Sweep", self.plot)
        self.plot.setToolTip("Click to adopt a value.")
        self.curve = self.plot.curve([], [], COLOURS[0], symbol="o", symbolSize=6)
        self.stack = stack_on(self.plot.add_cursor())
        self.name, self.values = "", list[Any]()
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        if (selector := form.controls.get(form.kind.SELECTOR)) is not None:
            selector.changed.connect(self.setting.reset_choices)

    def start(self) -> None:
        self._runner.start(self._task)

    def draw(self, swept: Swept) -> None:
        """Plot the scores, which may be those of the first few values."""
        self.plot.set_logarithmic(swept.values[0] > 0, False)
        self.plot.setLabels(left=html.escape(swept.measure), bottom=self._form.kind.specs()[swept.name].label)
        self.curve.setData(swept.values[: len(swept.scores)], swept.scores)

    def show_kept(self, kept: Swept) -> None:
        self.name, self.values = kept.name, kept.values
        self.draw(kept)
        self.stack.tie(kept.layer, kept.places, kept.name, kept.values)
        self.adopt_button.setEnabled(kept.layer is not None)
        self.plot.show()

    def stored(self, kept: Swept, layers: Sequence[Layer]) -> dict[str, Any]:
        return kept._asdict() | {"layer": layers.index(kept.layer) if kept.layer in layers else None}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Swept:
        layer = None if work["layer"] is None else layers[work["layer"]]
        return Swept(work["name"], list(work["values"]), str(work["measure"]), list(work["scores"]), layer)

    def adopt(self) -> None:
        if (index := self.stack.index) is not None:
            self._form.set(self.name, self.values[index])
            self._runner.say([f"{self._form.kind.specs()[self.name].label} is now {self.values[index]:g}."])

    def _choices(self, _: Any = None) -> list[tuple[str, str]]:
        choices = [(spec.label, name) for name, spec in self._form.sweepable().items() if name not in _CHANGE_THE_GRID]
        return sorted(choices, key=lambda choice: choice[1] != "strength")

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
        self._sweep, self._bound, self._results = sweep, bound, results
        self._swept = Swept(name, [getattr(each, name) for each in variants], bound.measure, [], None)
        self._label = variants[0].specs()[name].label
        self._frames: list[Any] = []
        self._scores: list[float] = []
        self.job = self._sweeping(variants)
        self.output = sweep.plot
        sweep.draw(self._swept)

    def show(self, picture: list[float]) -> None:
        self._sweep.draw(self._swept._replace(scores=picture))

    def finish(self, result: Scene) -> list[str]:
        swept, stack = self._swept, self._sweep.stack
        title = f"{self._label} sweep{SEPARATOR}{self._bound.name}"
        stack.show(self._bound, result, self._frames, swept.places, title, swept.name, swept.values)
        self.kept = swept._replace(scores=self._scores, layer=stack.layer)
        self._sweep.show_kept(self.kept)
        stack.go_to(swept.places[len(swept.values) // 2])
        return [f"{self._label}: {', '.join(f'{value:g}' for value in swept.values)}. Click the plot to adopt one."]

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

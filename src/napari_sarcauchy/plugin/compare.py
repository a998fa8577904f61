"""Running each penalty and the classical method side by side."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.penalties import PENALTIES
from ..sar.job import Job, part
from ..sar.scene import Scene
from .dock import Task
from .plot import COLOURS, ThemedPlot
from .table import Table
from .trial import Output

_NAMES = {"cauchy": "Cauchy"}


class Comparison:
    """The table, the plot of the penalties, and the state of the viewer to go back to."""

    def __init__(self, dock: Any) -> None:
        self.dock, self.table, self.plot = dock, Table(("method", "quality", "time"), 132), ThemedPlot(120)
        self.plot.setToolTip("Solid: each penalty. Dashed: what it shrinks a value to. TV is L1 on the gradient.")
        for widget in (self.table, self.plot):
            dock.add_output(widget)
            widget.hide()
        self._hidden: list[Any] = []
        self._shown: list[Any] = []
        dock.form.controls["gamma"].changed.connect(self.draw_penalties)

    def start(self) -> None:
        self.dock.start(lambda: _CompareTask(self))

    def arrange(self, layers: list[Any]) -> None:
        """Show these alone, in a grid, each under its name and all with one contrast."""
        viewer = self.dock.viewer
        self._shown, self._hidden = layers, [each for each in viewer.layers if each.visible and each not in layers]
        for layer in self._hidden:
            layer.visible = False
        for layer in layers:
            layer.name_overlay.visible = True
        viewer.layers.link_layers(layers, ("contrast_limits", "gamma", "colormap"))
        viewer.canvas.grid.enabled = True
        viewer.reset_view()

    def end(self) -> None:
        """Leave the grid, and show again what was shown before."""
        if self._shown:
            self.dock.viewer.canvas.grid.enabled = False
            for layer in (*self._shown, *self._hidden):
                layer.visible = layer in self._hidden
            self._shown, self._hidden = [], []
            self.dock.viewer.reset_view()

    def draw_penalties(self) -> None:
        try:
            gamma = self.dock.settings().gamma or self.dock.last_chosen.get("gamma", 1.0)
        except ValueError:  # half typed
            return
        x = np.linspace(0, 8 * gamma, 120)
        self.plot.clear()
        for (name, family), colour in zip(PENALTIES.items(), COLOURS, strict=False):
            if family.pools_edges:
                # The weight is the largest at which the Cauchy map is still continuous.
                penalty = family.like_cauchy(4 * gamma**2, gamma)
                heights = np.array([penalty.value(value) for value in x[:, None]]) / (3 * gamma)
                self.plot.curve(x, heights, colour, _NAMES.get(name, name.upper()))
                self.plot.curve(x, penalty.prox(x, 1.0), colour, width=1).opts["pen"].setDashPattern([4, 3])
        self.plot.legend.setOffset((4, 1))
        self.plot.setLabel("bottom", f"value, with γ = {gamma:.3g}")


class _CompareTask(Task):
    def __init__(self, comparison: Comparison) -> None:
        dock = comparison.dock
        self._comparison, self._trial, settings = comparison, dock.trial(), dock.settings()
        if "method" in settings.specs() and settings.method not in settings.specs()["penalty"].methods:
            settings = replace(settings, method="adaptive")
        variants = {_NAMES.get(name, name.upper()): replace(settings, penalty=name) for name in PENALTIES}
        variants[self._trial.YARDSTICK[0]] = replace(settings, **self._trial.YARDSTICK[1])
        self.job = self._comparing(variants)
        dock.take_over(comparison.table, comparison.plot)
        comparison.table.setHorizontalHeaderLabels(["method", self._trial.measure, "time"])
        comparison.table.fill([])

    def finish(self, result: dict[str, tuple[Scene, float, float]]) -> list[str]:
        comparison, trial = self._comparison, self._trial
        look = trial.look(next(iter(result.values()))[0])

        layers = [Output(comparison.dock, name).display(trial, result[name][0], **look) for name in result]
        comparison.arrange(layers)
        comparison.table.fill(
            ([name, f"{score:.2f}", f"{taken:.2f} s"], name) for name, (_, score, taken) in result.items()
        )
        comparison.draw_penalties()
        return ["The next run leaves the grid."]

    def is_orphaned(self) -> bool:
        return self._comparison.dock.has_lost(*self._trial.inputs)

    def _comparing(self, variants: dict[str, Any]) -> Job[dict[str, tuple[Scene, float, float]]]:
        results = {}
        for number, (name, settings) in enumerate(variants.items()):
            start, span = time.perf_counter(), (number / len(variants), (number + 1) / len(variants))
            scene = yield from part(self._trial.running(settings), span, None)
            taken = time.perf_counter() - start
            results[name] = scene, self._trial.quality(scene), taken
        return results

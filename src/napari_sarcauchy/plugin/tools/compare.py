"""Running each penalty and the classical method side by side."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ...core.penalties import PENALTIES
from ...core.progress import Work, part, share
from ...core.settings import unread_in, with_defaults
from ...sar.image.scene import Scene
from ..frame.plot import COLOURS, ThemedPlot
from ..frame.runner import Runner, Task
from ..frame.settings_form import SettingsForm
from ..frame.table import Table
from ..layers.results import Results
from .bound_job import Bind, BoundJob
from .result_layer import ResultLayer

_NAMES = {"cauchy": "Cauchy"}


class Comparison:
    """The table, the plot of the penalties, and the state of the viewer to go back to."""

    def __init__(self, viewer: Viewer, form: SettingsForm, bind: Bind, runner: Runner, results: Results) -> None:
        self._viewer, self._form, self._bind, self._runner, self._results = viewer, form, bind, runner, results
        self.table, self.plot = Table(("method", "quality", "time"), 132), ThemedPlot(120)
        self.plot.setToolTip("Solid: each penalty. Dashed: what it shrinks a value to. TV is L1 on the gradient.")
        for widget in (self.table, self.plot):
            runner.add_output(widget, shown=False)
        self._hidden: list[Layer] = []
        self._shown: list[Layer] = []
        if "gamma" in form.controls:
            form.controls["gamma"].changed.connect(self.draw_penalties)
        runner.starting.connect(self.end)
        runner.cleared.connect(lambda: self.table.fill([]))

    def start(self) -> None:
        self._runner.start(lambda: _CompareTask(self, self._bind(), self._results))

    def arrange(self, layers: list[Layer], made: list[Layer]) -> None:
        """Show these alone, in a grid, each under its name. Those that were ``made`` for it share one contrast."""
        viewer = self._viewer
        self._shown, self._hidden = layers, [each for each in viewer.layers if each.visible and each not in made]
        for layer in viewer.layers:
            layer.visible = layer in layers
        for layer in layers:
            layer.name_overlay.visible = True
        viewer.layers.link_layers(made, ("contrast_limits", "gamma", "colormap"))
        viewer.canvas.grid.enabled = True
        viewer.reset_view()

    def end(self) -> None:
        """Leave the grid, and show again what was shown before."""
        if self._shown:
            self._viewer.canvas.grid.enabled = False
            for layer in (*self._shown, *self._hidden):
                layer.visible, layer.name_overlay.visible = layer in self._hidden, False
            self._shown, self._hidden = [], []
            self._viewer.reset_view()

    def draw_penalties(self) -> None:
        try:
            gamma = self._form.read().gamma or self._runner.last_chosen.get("gamma", 1.0)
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
        self.plot.setLabel("bottom", f"value, with γ = {gamma:.3g}")


class _CompareTask(Task):
    def __init__(self, comparison: Comparison, bound: BoundJob, results: Results) -> None:
        self._comparison, self._bound, self._results, settings = comparison, bound, results, bound.settings
        if "method" in settings.specs() and settings.method not in settings.specs()["penalty"].methods:
            settings = replace(settings, method="adaptive")
        variants = {_NAMES.get(name, name.upper()): replace(settings, penalty=name) for name in PENALTIES}
        if bound.YARDSTICK:
            name, choice = bound.YARDSTICK
            variants[name] = replace(settings, **choice)
        self.job = self._comparing({name: with_defaults(each, unread_in(each)) for name, each in variants.items()})
        self.outputs = comparison.table, comparison.plot
        comparison.table.setHorizontalHeaderLabels(["method", self._bound.measure, "time"])
        comparison.table.fill([])

    def finish(self, result: dict[str, tuple[Scene, float, float]]) -> list[str]:
        comparison, bound = self._comparison, self._bound
        look = bound.look(next(iter(result.values()))[0])

        layers = [ResultLayer(self._results, name).display(bound, result[name][0], **look) for name in result]
        comparison.arrange([*filter(None, [bound.original()]), *layers], layers)
        comparison.table.fill(
            ([name, f"{score:.2f}", f"{taken:.2f} s"], name) for name, (_, score, taken) in result.items()
        )
        comparison.draw_penalties()
        return ["The next run leaves the grid."]

    def is_orphaned(self) -> bool:
        return self._results.has_lost(*self._bound.inputs)

    def _comparing(self, variants: dict[str, Any]) -> Work[dict[str, tuple[Scene, float, float]]]:
        results = {}
        for number, (name, settings) in enumerate(variants.items()):
            start, span = time.perf_counter(), share(number, len(variants))
            scene = yield from part(self._bound.running(settings), span, None)
            taken = time.perf_counter() - start
            results[name] = scene, self._bound.quality(scene), taken
        return results

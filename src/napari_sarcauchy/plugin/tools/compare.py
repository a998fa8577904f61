"""Running each penalty and the classical method side by side."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from napari.layers import Layer

from ...core.penalties import BUILT_IN, PENALTIES
from ...core.progress import Progress, Work, part, share
from ...core.settings import unread_in, with_defaults
from ...sar.image.scene import Scene
from ..frame.controls import Rows
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm
from ..frame.table import Table
from ..frame.task import Task
from ..layers.results import Results
from ..view import GroundView
from .bound_job import Bind, BoundJob
from .penalty_view import NAMES
from .result_layer import ResultLayer


class Comparison:
    def __init__(
        self, rows: Rows, view: GroundView, form: SettingsForm, bind: Bind, runner: Runner, results: Results
    ) -> None:
        self.view, self._bind, self._runner, self._results = view, bind, runner, results
        self.table = Table(("method", "quality", "time"))
        help = "Compare the penalties with no network after them, which would make them look much alike."
        self.solvers_alone = rows.add_tick("Solvers alone", help) if "refine" in form.controls else None
        runner.add_output("Compare", self.table)

    def start(self) -> None:
        self._runner.start(lambda: _CompareTask(self, self._bind(), self._results))

    def show_kept(self, kept: list[list[str]]) -> None:
        """``kept`` is the table's text, with its headings first."""
        self.table.setHorizontalHeaderLabels(kept[0])
        self.table.fill((cells, cells[0]) for cells in kept[1:])
        self.table.show()

    def stored(self, kept: list[list[str]], layers: Sequence[Layer]) -> dict[str, Any]:
        return {"table": kept}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> list[list[str]]:
        return [list(map(str, cells)) for cells in work["table"]]


class _CompareTask(Task):
    tool = "Compare"

    def __init__(self, comparison: Comparison, bound: BoundJob, results: Results) -> None:
        self._comparison, self._bound, self._results, settings = comparison, bound, results, bound.settings
        if settings.SELECTOR == "method" and "penalty" in unread_in(settings):
            settings = replace(settings, method="adaptive")
        if comparison.solvers_alone is not None and comparison.solvers_alone.value:
            settings = replace(settings, refine=False)
        self._is_refined = getattr(settings, "refine", False) and "refine" not in unread_in(settings)
        variants: dict[str, dict[str, object]] = {NAMES.get(name, name): {"penalty": name} for name in PENALTIES}
        if bound.YARDSTICK:
            name, choice = bound.YARDSTICK
            variants[name] = choice
        self.job = self._comparing(settings, variants)
        self.output = comparison.table
        self._headings = ["method", bound.measure, "time"]
        comparison.show_kept([self._headings])

    def finish(self, result: dict[str, tuple[Scene, float, float]]) -> list[str]:
        view, bound = self._comparison.view, self._bound
        look = bound.look(next(iter(result.values()))[0])
        layers = [ResultLayer(self._results, name).display(bound, result[name][0], **look) for name in result]
        view.viewer.layers.link_layers(layers, ("contrast_limits", "gamma", "colormap"))
        view.grid.show([*filter(None, [bound.original()]), *layers], layers)
        rows = [[name, f"{score:.2f}", f"{taken:.2f} s"] for name, (_, score, taken) in result.items()]
        self.kept = [self._headings, *rows]
        self._comparison.show_kept(self.kept)
        refined = "A network refined each penalty's picture. Tick Solvers alone to see them without it."
        return [refined] * self._is_refined + ["The next run leaves the grid."]

    def is_orphaned(self) -> bool:
        return self._results.has_lost(*self._bound.inputs)

    def _comparing(
        self, settings: Any, variants: dict[str, dict[str, object]]
    ) -> Work[dict[str, tuple[Scene, float, float]]]:
        results = {}
        for number, (name, choice) in enumerate(variants.items()):
            start, span = time.perf_counter(), share(number, len(variants))
            try:
                own = replace(settings, **choice)
                scene = yield from part(self._bound.running(with_defaults(own, unread_in(own))), span, None)
            except ValueError as error:
                if choice.get("penalty", "none") in (*BUILT_IN, "none"):
                    raise
                yield Progress("Comparing", span[1], note=f"{name} is left out. {error}")
                continue
            taken = time.perf_counter() - start
            results[name] = scene, self._bound.quality(scene), taken
        return results

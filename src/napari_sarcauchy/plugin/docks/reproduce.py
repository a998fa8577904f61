"""The dock that runs the papers' experiments."""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from napari import Viewer
from napari.layers import Image, Layer
from qtpy.QtWidgets import QPlainTextEdit

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...jobs.as_python import as_python
from ...jobs.experiments import Report
from ...jobs.experiments.report import cells_of
from ...jobs.reproduce import REPRODUCE, ReproduceSettings
from ..frame.saving import NOTHING_YET, Saveable
from ..frame.table import Table
from ..frame.task import Task
from ..layers.metadata import AUXILIARY, HISTORY, is_image, is_offered
from ..layers.source import Source
from ..workbench.job_dock import JobDock

_KINDS = "Figure (*.png);;Drawing (*.svg);;Document (*.pdf);;Table (*.csv);;Table and remarks (*.txt)"
_GAP = 0.05  # of the other layers' width, between them and the figure


class _Shown(NamedTuple):
    cells: list[list[str]]
    """With the headings first."""
    remarks: list[str]
    report: Report | None = None
    """Unless it came from a project."""


class ReproduceDock(JobDock):
    TITLE = "Reproduce"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, REPRODUCE)
        self.form = self.add_form(ReproduceSettings)
        help = "Your own image, of which the middle is used. Formation needs a phase history."
        self.image = self.pickers.add(
            "Input", help, lambda layer: is_image(layer) and is_offered(layer), "a simulated scene"
        )
        self.table, self.remarks = Table(()), QPlainTextEdit(readOnly=True)
        self._shown: _Shown | None = None
        self.runner.add_output("Table", self.table)
        self.runner.add_output("Remarks", self.remarks)

    def prepare(self) -> Task:
        layer, settings = self.image.value, self.settings()
        return _ExperimentTask(self, layer and Source.of(layer, None), self._history(), settings)

    def as_python(self) -> str:
        if (layer := self.image.value) is None:
            return as_python(self.settings())
        history = f"viewer.layers[{layer.name!r}].metadata[{HISTORY!r}]"
        return as_python(self.settings(), f"image={history if self._history() else Source.of(layer, None).as_python()}")

    def as_command(self) -> str:
        layer, settings, inputs = self.image.value, self.settings(), []
        if history := self._history():
            if not (inputs := list(map(str, history.sources))):
                raise ValueError("The phase history is in no file.")
        elif layer is not None:
            path, flags = Source.of(layer, None).as_flags()
            inputs = [path, *flags]
        return shlex.join(["sarcauchy", "reproduce", settings.experiment, *inputs, "--seed", str(settings.seed)])

    def result_to_save(self) -> Saveable:
        if self._shown is None or self._shown.report is None:
            raise ValueError(NOTHING_YET)
        return Saveable("report.png", _KINDS, self._shown.report.save)

    def show_kept(self, kept: _Shown) -> None:
        self._shown = kept
        self.table.setColumnCount(len(kept.cells[0]))
        self.table.setHorizontalHeaderLabels(kept.cells[0])
        self.table.fill((row, ", ".join(filter(None, row))) for row in kept.cells[1:])
        self.remarks.setPlainText("\n\n".join(kept.remarks))
        self.remarks.show()
        self.runner.panel.turn_to(self.table)

    def stored(self, kept: _Shown, layers: Sequence[Layer]) -> dict[str, Any]:
        return {"table": kept.cells, "remarks": kept.remarks}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> _Shown:
        return _Shown([list(map(str, row)) for row in work["table"]], list(map(str, work["remarks"])))

    def add_figure(self, pixels: Array, name: str) -> None:
        """It lies beside the other layers, so that it hides none."""
        layers, place = self.viewer.layers, {}
        if len(layers):
            (top, left), (bottom, right) = layers.extent.world[:, -2:]
            size = (bottom - top) / len(pixels) or 1
            place = {
                "scale": (size, size),
                "translate": (top, right + _GAP * (right - left)),
                "units": layers[-1].units[-2:],
            }
        figure = Image(pixels, name=name, rgb=True, interpolation2d="linear", metadata={AUXILIARY: True}, **place)
        self.view.fit_to(self.results.add(figure))

    def _history(self) -> Any:
        layer = self.image.value
        return layer.metadata.get(HISTORY) if layer and self.settings().experiment == "formation" else None


class _ExperimentTask(Task):
    def __init__(
        self, dock: ReproduceDock, source: Source | None, history: object, settings: ReproduceSettings
    ) -> None:
        self._show, self._add_figure, self._name = dock.show_kept, dock.add_figure, f"Figure, {settings.experiment}"
        self.job = _reproducing(source, history, settings)

    def finish(self, result: tuple[Report, Array]) -> list[str]:
        report, pixels = result
        self.kept = _Shown(cells_of(report.rows), [report.title, *report.remarks], report)
        self._add_figure(pixels, self._name)
        self._show(self.kept)
        return [f"{len(report.rows)} rows.", "The Remarks tab says what reproduces, and how the data differ."]


def _reproducing(source: Source | None, history: object, settings: ReproduceSettings) -> Work[tuple[Report, Array]]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    yield Progress("Reading", 0)
    report = (yield from REPRODUCE.running(history or (source and source.load()), settings)).result
    yield Progress("Drawing", 1)
    canvas = FigureCanvasAgg(report.figure())
    canvas.draw()
    return report, np.array(canvas.buffer_rgba())[..., :3].copy()

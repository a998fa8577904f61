"""The dock: its controls, its table, and refitting as regions change."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Labels, Layer, Shapes

from ....io.access.atomic import write_text
from ....io.export.tables import csv_text
from ....jobs.as_python import as_python
from ....jobs.fit_amplitude import FIT_AMPLITUDE
from ....sar.statistics import Fit, FitSettings, Fitted
from ....sar.statistics.models import PAPER_MODELS
from ...dialogs import ask_where_to_save
from ...frame.controls import side_by_side
from ...frame.exporting import export
from ...frame.saving import Saveable, saveable_images
from ...frame.table import Table
from ...frame.task import Task
from ...layers.metadata import is_region, scene_of
from ...layers.regions import MOST_REGIONS, regions_of
from ...layers.source import Source
from ...tools.stated_values import StatedValues
from ...workbench.job_dock import JobDock
from .curves import brief_parameters
from .fitting import FitTask
from .images import MapsTask, ThresholdTask
from .inset import Inset
from .plot import VIEWS, FitPlot

_REFIT, _REDRAW = 60, 120  # ms after a change of a region, and of the zoom
_EXPORTS = "Table (*.csv);;Plot (*.png);;Plot (*.svg)"
_WHOLE = 25e6  # pixels; of a larger image, maps and thresholds cover only the chosen region

TableRows = list[tuple[list[str], str]]


class StatisticsDock(JobDock):
    TITLE = "Fit statistics"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, FIT_AMPLITUDE)
        self.image = self.add_input()
        help = f"A Shapes or a Labels layer. Up to {MOST_REGIONS} regions are fitted, and again as they change."
        self.regions = self.pickers.add_drawing("Regions", help, self._is_regions, "whole image")
        self.models = widgets.ComboBox(
            choices=[("all", None), ("the paper's five", PAPER_MODELS), ("Cauchy-Rician", PAPER_MODELS[:1])]
        )
        self.panel.main.add("Models", self.models, "Fewer models refit sooner.")
        self.plot_choice = widgets.ComboBox(choices=VIEWS)
        self.panel.main.add("Plot", self.plot_choice, "The tail is the chance of exceeding each amplitude.")
        self.form = self.add_form(FitSettings)
        self.on_canvas = self.panel.folded.add_tick("On the canvas", "Also draw the fits beside the region.", True)
        self.values = StatedValues(self.panel, self.image, self.runner, self.viewer.layers)
        self._add_tools()
        self.fit_plot, self.table = FitPlot(), Table(("", "model", "ΔAICc", "KS", "parameters"))
        self._outputs = side_by_side(self.table, self.fit_plot)
        self._outputs.layout().setStretch(0, 5)
        self._outputs.layout().setStretch(1, 4)
        self.runner.add_output("Fits", self._outputs, stays=True)
        self.inset, self.results_by_region, self._rows = (
            Inset(self.viewer, self.results),
            dict[str, Fitted](),
            list[tuple[str, Fit]](),
        )
        self.latest: FitTask | None = None
        self._watched: Any = None
        self._refit = self.runner.delayed(self._fit_live, _REFIT)
        self._redraw = self.runner.delayed(self._draw_inset, _REDRAW)
        self.regions.changed.connect(self._watch)
        self.plot_choice.changed.connect(self._draw_plot)
        self.on_canvas.changed.connect(self._draw_inset)
        self.table.itemSelectionChanged.connect(self._draw)
        self.subscriptions.listen(self.viewer.scene.camera.events.zoom, self._redraw_soon)
        self.subscriptions.listen(self.view.changed, self._redraw_soon)
        self.subscriptions.listen(self.viewer.layers.events.inserted, self._redraw_soon)  # to stay on top
        self.subscriptions.listen(self.viewer.layers.events.removed, self._forget)

    def settings(self) -> FitSettings:
        return self.form.read(models=self.models.value)

    def apply(self, settings: FitSettings) -> None:
        super().apply(settings)
        if settings.models not in self.models.choices:
            self.models.set_choice("as loaded", settings.models)
        self.models.value = settings.models

    def as_python(self) -> str:
        self.image.source()
        regions = regions_of(self.image.value, self.regions.drawn)
        region = next((each for each in regions if self._rows and each.name == self.selection()[0]), regions[0])
        if region.mask is None:
            return as_python(self.settings(), region.source.as_python(bare=True))
        # The mask goes as the places where its runs start and end.
        flips = np.flatnonzero(np.diff(region.mask(1).ravel(), prepend=False)).tolist()
        mask = f"np.searchsorted({flips}, np.arange({np.prod(region.source.shape)}), 'right') % 2 == 1"
        settings = self.form.read(
            models=self.models.value, domain=self.settings().domain or self.runner.last_chosen.get("domain")
        )
        samples = f"np.asarray({region.source.as_python(bare=True)})[..., inside.reshape{region.source.shape}]"
        return f"import numpy as np\n\ninside = {mask}\n{as_python(settings, samples)}"

    def prepare(self) -> Task:
        return self._fit_task(live=False)

    def _fit_task(self, live: bool) -> Task:
        self.image.source()
        task = FitTask(
            self.image.value, self.regions.drawn, self.settings(), self.results, self._display, live, self.latest
        )
        task.output = self._outputs
        return task

    def stored(self, kept: FitTask | TableRows, layers: Sequence[Layer]) -> dict[str, Any]:
        return {"rows": kept if isinstance(kept, list) else _rows_of(kept.results)}

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> TableRows:
        return [(list(map(str, cells)), str(details)) for cells, details in work["rows"]]

    def show_kept(self, kept: FitTask | TableRows) -> None:
        """A project keeps the table. The plot needs the samples, which Run reads again."""
        if isinstance(kept, list):
            self._clear()
            self.table.fill(kept)
            self._outputs.show()
        elif kept.results and kept.image in self.viewer.layers:
            self._display(kept, kept.results, True)
            self._outputs.show()

    def _display(self, task: FitTask, results: dict[str, Fitted], finished: bool) -> str:
        previous = self._rows and self.table.selected() is not None and self.selection()
        self.latest, self.results_by_region = task, results
        self._rows = [(name, fit) for name, fitted in results.items() for fit in fitted.fits]
        self.table.blockSignals(True)
        self.table.fill(_rows_of(results))
        self.table.setColumnHidden(0, len(task.regions) == 1)
        wanted = (task.changed, None) if task.changed else (previous[0], previous[1].model) if previous else ("", None)
        rows = [
            row for row, (name, fit) in enumerate(self._rows) if name == wanted[0] and wanted[1] in (None, fit.model)
        ]
        if rows and finished:
            self.table.selectRow(rows[0])
        self.table.blockSignals(False)
        if sampled := [name for name, fitted in results.items() if fitted.chain]:
            self.fit_plot.draw("chain", results, sampled[0], None, None)
        elif self._rows:
            self._draw() if finished else self._draw_plot()
        return self.selection()[0] if self._rows else ""

    def selection(self) -> tuple[str, Fit]:
        """Return the region and the fit in the selected row, or else in the first."""
        if not self._rows:
            raise ValueError("Nothing is fitted yet. Press Run first.")
        return self._rows[self.table.selected() or 0]

    def export(self, path: Path) -> None:
        def action() -> None:
            self.selection()
            self._write(path)
            self.runner.say([f"Saved {path.name}."])

        self.runner.attempt(action)

    def result_to_save(self) -> Saveable:
        """A map or a threshold is saved if it is selected, and otherwise the table."""
        active = self.viewer.layers.selection.active
        if active in self.results and scene_of(active):
            return saveable_images([active])
        self.selection()
        return Saveable("fits.csv", _EXPORTS, self._write)

    def _write(self, path: Path) -> None:
        if path.suffix.lower() != ".csv":
            return export(self.fit_plot, path)
        assert self.latest is not None
        write_text(
            path, csv_text([{"image": self.latest.name, "region": name} | fit.as_row() for name, fit in self._rows])
        )

    def _add_tools(self) -> None:
        self.maps_button, self.threshold_button, self.export_button = self.panel.tools.add_buttons(
            ("δ, γ maps", "Add maps of Cauchy-Rician's parameters.", lambda: self.runner.start(self._maps_task)),
            (
                "Threshold",
                "Mark what exceeds the selected fit's threshold.",
                lambda: self.runner.start(self._threshold_task),
            ),
            ("Export…", "Save the table as CSV, or the plot as PNG or SVG.", self._ask_to_export),
        )
        self.window_side, self.rate = widgets.SpinBox(min=5, max=101, value=17, step=2), widgets.LineEdit(value="1e-4")
        self.panel.tools.add("Window (px)", self.window_side, "The side of the sliding window of the maps.")
        self.panel.tools.add(
            "False alarms", self.rate, "The chance that a pixel of the selected model exceeds the threshold."
        )

    def _ask_to_export(self) -> None:
        if path := ask_where_to_save(self, "fits", _EXPORTS):
            self.export(path)

    def _area(self) -> Source:
        source = self.image.source()
        is_large = np.prod(source.shape, dtype=float) > _WHOLE and self._is_fitted()
        return self.latest.regions[self.selection()[0]].source if is_large and self.latest else source

    def _is_fitted(self) -> bool:
        """The table stays when another image is chosen, but is not of that one."""
        return bool(self._rows) and self.latest is not None and self.latest.image is self.image.value

    def _maps_task(self) -> Task:
        return MapsTask(
            self.image.value, self.results, self._area(), self.settings().domain, self.window_side.value | 1
        )

    def _threshold_task(self) -> Task:
        try:
            rate = float(self.rate.value)
        except ValueError:
            rate = 0
        if not 1e-12 <= rate < 1:
            raise ValueError(f"The false-alarm rate must be a number from 1e-12 to below 1, not {self.rate.value!r}.")
        if (fit := self.selection()[1]).message:
            raise ValueError(fit.message)
        if not self._is_fitted():
            raise ValueError("The fits are of another image. Press Run first.")
        return ThresholdTask(self.image.value, self.results, self._area(), self.settings().domain, fit, rate)

    def _is_regions(self, layer: Any) -> bool:
        return is_region(layer, Shapes | Labels) and layer not in self.results

    def _watch(self) -> None:
        for layer, change in ((self._watched, "disconnect"), (self.regions.value, "connect")):
            if layer is not None:
                getattr(layer.events.set_data, change)(self._refit_soon)
                getattr(layer.events.paint if isinstance(layer, Labels) else layer.events.data, change)(
                    self._refit_soon
                )
        self._watched = self.regions.value
        self._refit_soon()

    def _refit_soon(self, _: Any = None) -> None:
        if not self._refit.isActive() and self.subscriptions.is_open:
            self._refit.start()

    def _redraw_soon(self, _: Any = None) -> None:
        if self.inset.layer is not None and self.subscriptions.is_open:
            self._redraw.start()

    def _fit_live(self) -> None:
        layer = self.regions.drawn
        if layer is not None and len(layer.data) and (self.latest is None or self.latest.is_stale(layer)):
            self.runner.start(lambda: self._fit_task(live=True))

    def _forget(self, event: Any) -> None:
        if event.value is self.inset.layer:
            self.inset.layer = None
        if self.latest and event.value is self.latest.image:
            self._clear()

    def _clear(self) -> None:
        self.latest, self._rows = None, []
        self.table.fill([])
        self.fit_plot.clear()
        self._outputs.hide()
        self._redraw_soon()

    def _draw(self) -> None:
        self._draw_plot()
        self._draw_inset()

    def _draw_plot(self) -> None:
        if self._rows and self.latest:
            name, fit = self.selection()
            self.fit_plot.draw(
                self.plot_choice.value, self.results_by_region, name, fit.model, self.latest.parts.get(name)
            )

    def _draw_inset(self) -> None:
        if not (self.on_canvas.value and self._rows):
            self.inset.remove()
        elif self._rows and self.latest:
            (name, fit), image = self.selection(), self.latest.image
            rows, columns = ((axis.start, axis.stop) for axis in self.latest.regions[name].source.window)
            lead = [0] * (image.ndim - 2)
            corners = np.array([image.data_to_world([*lead, i, j])[-2:] for i in rows for j in columns])
            title = f"{'whole image' if name == 'all' else f'region {name}'}, {fit.samples:,} pixels"
            bounds = np.array([corners.min(0), corners.max(0)])
            self.inset.draw(title, self.results_by_region[name], fit.model, bounds, image.units[-2:])


def _rows_of(results: dict[str, Fitted]) -> TableRows:
    return [_row(name, fit, fitted.fits[0]) for name, fitted in results.items() for fit in fitted.fits]


def _row(region: str, fit: Fit, best: Fit) -> tuple[list[str], str]:
    if fit.message:
        return [region, fit.model, "", "", fit.message], fit.message
    values = brief_parameters(fit)
    details = ", ".join(f"{name} {value:.6g}" for name, value in fit.as_row().items() if isinstance(value, float))
    return [region, fit.model, f"{fit.aicc - best.aicc:.0f}", f"{fit.ks:.3f}", values], details

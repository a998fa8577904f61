"""The dock: the readout, the view's controls, and measuring what is drawn."""

from functools import partial
from pathlib import Path
from typing import Any

from napari import Viewer
from napari.layers import Points, Shapes

from ....io.access.atomic import write_text
from ....io.export.tables import csv_text
from ... import projects
from ...frame.controls import side_by_side
from ...frame.exporting import export
from ...frame.plot import COLOURS, ThemedPlot
from ...frame.saving import Saveable, saveable_vectors
from ...frame.table import Table
from ...frame.task import Task
from ...layers.metadata import AUXILIARY, RESULT
from ...workbench.job_dock import JobDock
from .measuring import Measurement, MeasuringTask, drawn_in
from .probes import probes_of
from .readout import Readout
from .view_controls import ViewControls

_SETTLE = 30  # ms between a change of a shape and its measurement
_LONGEST_LABEL = 16  # letters, of which three fit across the legend
_EXPORTS = "Table (*.csv);;Plot (*.png);;Plot (*.svg);;What is drawn (*.geojson)"
_TOOLS = {
    "Line": (Shapes, "add_line", "Draw a line, for its length, its bearing and each image's profile."),
    "Region": (Shapes, "add_rectangle", "Draw a region, for its area, mean, deviation and looks."),
    "Point": (Points, "add", "Click on a bright point, for its resolution and its sidelobes."),
}


class InspectDock(JobDock):
    TITLE = "Inspect"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, None)
        rows, runner = self.panel.main, self.runner
        self.readout = Readout(self.view, runner)
        rows.add_wide(self.readout.native)
        self.controls = ViewControls(self.view, rows, runner, self.subscriptions)
        self.tool_buttons = rows.add_buttons(
            *((name, tool[2], partial(self._draw, name)) for name, tool in _TOOLS.items())
        )
        self.project_buttons = rows.add_buttons(
            (
                "Save project…",
                "Save the layers, the view and every dock's settings.",
                partial(self._project, projects.ask_to_save),
            ),
            (
                "Open project…",
                "Open a saved project, in place of these layers.",
                partial(self._project, projects.ask_to_open),
            ),
        )
        self.plot, self.table = ThemedPlot(), Table(())
        self._outputs = side_by_side(self.plot, self.table)
        runner.add_output("Measurement", self._outputs, stays=True)
        for unused in (
            self.panel.more_button,
            self.panel.tools_button,
            runner.progress,
            runner.run_button,
            runner.pause_button,
            runner.cancel_button,
        ):
            unused.hide()
        self.measurement: Measurement | None = None
        self._watched: Any = None
        self._measured: Any = None
        self._settling = runner.delayed(self._measure, _SETTLE)

        self.subscriptions.listen(self.viewer.cursor.events.position, self.readout.follow)
        self.subscriptions.listen(self.viewer.layers.selection.events.active, self._watch)
        for event in (self.view.changed, self.viewer.dims.events.current_step):
            self.subscriptions.listen(event, self._measure_soon)
        self.subscriptions.listen(self.view.changed, self.readout.refresh)
        self.subscriptions.listen(self.viewer.layers.events.removed, self._forget)
        self._watch()

    def prepare(self) -> Task:
        if not (drawn := self._watched is not None and drawn_in(self._watched)):
            raise ValueError("Draw a line, a region or a point to measure it.")
        return MeasuringTask(probes_of(self.view), *drawn, self._display)

    def result_to_save(self) -> Saveable:
        if not (self.measurement or self.readout.values):
            raise ValueError("Nothing is measured yet. Draw a line, a region or a point.")
        return Saveable("measurement.csv", _EXPORTS, self._write)

    def paintEvent(self, event: Any) -> None:
        """A tab that comes to the front gets no other event."""
        super().paintEvent(event)
        if self._measured is None:
            self._measure_soon()

    def closed(self) -> None:
        self.controls.swipe_tick.value = False

    def _write(self, path: Path) -> None:
        if path.suffix.lower() == ".csv":
            write_text(path, csv_text(self.measurement.rows if self.measurement else [self.readout.values]))
        elif path.suffix.lower() == ".geojson":
            saveable_vectors([self._watched] if self.measurement else []).write(path)
        elif self.measurement and self.measurement.curves:
            export(self.plot, path)
        else:
            raise ValueError("There is no plot to save. Save the table, as .csv.")

    def _project(self, action: Any) -> None:
        if report := self.runner.attempt(lambda: action(self.viewer)):
            self.runner.say(report)

    def _draw(self, name: str) -> None:
        """Measuring has layers of its own, which no dock takes for a region or for ships."""
        kind, mode, _ = _TOOLS[name]
        title, layers = f"measured {kind.__name__.lower()}", self.viewer.layers
        if not self.view.images:
            return self.runner.say(["Open an image first."], failed=True)
        layer = next((each for each in layers if each.name == title and isinstance(each, kind)), None)
        if layer is None:
            size = 16 / self.viewer.scene.camera.zoom
            look: dict[str, Any] = (
                {"face_color": "transparent", "border_color": "orange", "size": size} if kind is Points else {}
            )
            look["units"] = self.view.images[0].units[-2:]
            layers.append(layer := kind(ndim=2, name=title, metadata={AUXILIARY: True}, **look))
        layers.move(layers.index(layer), len(layers))
        layer.visible, layers.selection.active, layer.mode = True, layer, mode

    def _watch(self, _: Any = None) -> None:
        """The last layer of shapes or points that was selected is the one that is measured."""
        layer = self.viewer.layers.selection.active
        if (
            isinstance(layer, Shapes | Points)
            and layer is not self._watched
            and not (layer.metadata.get(RESULT) and layer.metadata.get(AUXILIARY))
        ):
            for each, change in ((self._watched, "disconnect"), (layer, "connect")):
                for event in (
                    (each.events.set_data, each.events.data, each.events.highlight) if each is not None else ()
                ):
                    getattr(event, change)(self._measure_soon)
            self._watched = layer
            self._measure_soon()

    def _forget(self, event: Any) -> None:
        """The tab is in sight even while the dock is not, and must not outlive the drawing."""
        if event.value is self._watched:
            self._display(None)
            self.runner.clear()

    def _measure_soon(self, _: Any = None) -> None:
        if self.subscriptions.is_open and not self._settling.isActive():
            self._settling.start()

    def _measure(self) -> None:
        drawn = self._watched is not None and self._watched in self.viewer.layers and drawn_in(self._watched)
        images = [(id(each), id(each.data), each.name) for each in self.view.images]
        state = (drawn[0], drawn[1].tobytes(), images, self.viewer.dims.point[:-2]) if drawn and images else ()
        if self.visibleRegion().isEmpty():
            self._measured = None
        elif state != self._measured:
            self._measured, had = state, self.measurement
            if state:
                self.runner.start(self.prepare)
            elif had:
                self._display(None)
                self.runner.clear()

    def _display(self, found: Measurement | None) -> None:
        self.measurement = found
        self.plot.clear()
        self.plot.setVisible(bool(found and found.curves))
        self.table.setVisible(bool(found and found.cells))
        self._outputs.setVisible(found is not None)
        if found:
            self.runner.panel.turn_to(self._outputs)
            for name, (x, y), colour in zip(_brief(list(found.curves)), found.curves.values(), COLOURS, strict=False):
                self.plot.curve(x, y, colour, name, 1, connect="finite")
            self.plot.setLabel("bottom", f"dB against {found.axis}")
            self.table.setColumnCount(len(found.header))
            self.table.setHorizontalHeaderLabels(list(found.header))
            self.table.fill((cells, cells[-1]) for cells in found.cells)


def _brief(names: list[str]) -> list[str]:
    """Return names without the words that they all have, and cut short."""
    common = set.intersection(*(set(name.split()) for name in names)) if len(names) > 1 else set()
    own = (" ".join(word for word in name.split() if word not in common) or name for name in names)
    return [name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…" for name in own]

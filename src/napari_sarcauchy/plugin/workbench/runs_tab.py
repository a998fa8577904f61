"""The Runs tab: a row for each run, and what can be done with the chosen ones."""

from collections.abc import Callable, Sequence

from napari.layers import Layer
from qtpy.QtCore import QSignalBlocker, Signal
from qtpy.QtWidgets import QAbstractItemView, QApplication, QFileDialog, QHBoxLayout, QMenu, QPushButton, QWidget

from ..frame.controls import column_of
from ..frame.results_panel import ResultsPanel
from ..frame.settings_buttons import as_script
from ..frame.table import Table
from ..layers.metadata import PLUGIN, is_image, is_offered
from ..layers.results import Results
from ..view import GroundView
from .chooser import LISTED
from .comparing import Comparing, difference_layer
from .runs import RunRecord, Runs

_COLUMNS = "run", "job", "input", "settings", "input → result", "time", "notes"


class RunsTab(QWidget):
    chose = Signal(object)
    """Gives the one run that the user has chosen."""
    repeating = Signal(object, object)
    """Gives a run, and the layers to repeat it on."""

    def __init__(self, runs: Runs, view: GroundView, panel: ResultsPanel, comparing: Comparing) -> None:
        super().__init__()
        self._runs, self._view, self._panel, self.comparing = runs, view, panel, comparing
        self.table = Table(_COLUMNS)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._row = QHBoxLayout()
        self.swipe_button = self._button("Swipe", "For two rows: turn the divider on or off.", self._swipe)
        self.difference_button = self._button(
            "Difference", "For two rows: the later over the earlier, in dB.", self._subtract
        )
        self.grid_button = self._button("Grid", "For several rows. Ctrl-click adds a row to the choice.", self._grid)
        self._row.addStretch()
        self.repeat_button = self._menu(
            "Repeat", {"On the selected layers": self.repeat_on_selection, "On files…": self._ask_for_files}
        )
        self.copy_button = self._menu("Copy", {"As Python": self.copy_python, "As a command": self.copy_command})
        self.delete_button = self._button("Delete", "Delete the chosen runs, and their layers.", self._delete)
        column_of(self, 0, self.table).addLayout(self._row)
        self.table.itemSelectionChanged.connect(self._take_choice)
        runs.changed.connect(self._list)
        self._enable()

    @property
    def chosen(self) -> list[RunRecord]:
        return [self._runs[index] for index in self.table.all_selected()]

    def mark(self, record: RunRecord) -> None:
        """Select a run's row, which the user did not click."""
        with QSignalBlocker(self.table):
            self.table.clearSelection()
            self.table.selectRow(list(self._runs).index(record))
        self._enable()

    def copy_python(self) -> None:
        self._copy(self.chosen[0].python and as_script(self.chosen[0].python), "No call")

    def copy_command(self) -> None:
        self._copy(self.chosen[0].command, "No command")

    def repeat_on_selection(self) -> None:
        layers = self._view.viewer.layers
        self.repeating.emit(self.chosen[0], [each for each in layers if each in layers.selection])

    def repeat_on_files(self, paths: Sequence[str]) -> None:
        record = self.chosen[0]
        self.repeating.emit(record, [each for path in paths for each in self._view.viewer.open(path, plugin=PLUGIN)])

    def _ask_for_files(self) -> None:
        if paths := QFileDialog.getOpenFileNames(self, "Repeat on")[0]:
            self.repeat_on_files(paths)

    def _copy(self, text: str, nothing: str) -> None:
        if not text:
            raise ValueError(f"{nothing} gives this run's result, since it used a tool, or a layer that is in no file.")
        QApplication.clipboard().setText(text)

    def _list(self) -> None:
        with QSignalBlocker(self.table):
            self.table.fill(map(self._cells, self._runs))
        self._enable()

    def _cells(self, record: RunRecord) -> tuple[list[str], str]:
        job = record.tool or (LISTED[record.title].label if record.title in LISTED else record.title)
        outcome = str(record.scores[0]) if record.scores else next(iter(record.report[1:]), "")
        settings = self._runs.distinction(record)
        cells = [str(record.number), job, record.source, settings, outcome if record.how == "done" else record.how]
        cells += [f"{record.seconds:.1f} s", f"⚠ {len(record.notes)}" if record.notes else ""]
        return cells, " ".join([f"{job} of {record.source}: {settings}.", *record.report, *record.notes])

    def _take_choice(self) -> None:
        self.comparing.end()
        self._enable()
        if len(chosen := self.chosen) == 1:
            # A run that made no image, such as a search for ships, is seen on its input.
            figures = [each for each in self._runs.layers_of(chosen[0]) if getattr(each, "rgb", False)]
            inputs = [
                each for each in chosen[0].picked().values() if each in self._view.viewer.layers and is_image(each)
            ]
            for layer in [*self._images(), *figures, *inputs][:1]:
                self.comparing.bring_up(layer)
                self._view.bring_into_view(layer)
            # What is saved goes by the selection, so no other run's layer may stay selected.
            self._view.viewer.layers.selection.active = next(
                iter(self._images() or self._runs.layers_of(chosen[0])), None
            )
            self.chose.emit(chosen[0])
            self._panel.turn_to(self)  # so that a second row can be chosen
            return
        if traces := {f"run {each.number}": each.trace for each in chosen if each.trace.changes}:
            self._panel.convergence.display(traces)
            self._panel.convergence.show()
        if self.swipe_button.isEnabled():
            self._panel.attempt(self._swipe)
        elif self.grid_button.isEnabled():
            self._grid()

    def _images(self) -> list[Layer]:
        """Return the main image of each chosen run that has one."""
        shown = ([layer for layer in self._runs.layers_of(each) if _is_picture(layer)] for each in self.chosen)
        return [max(layers, key=lambda layer: layer.visible) for layers in shown if layers]

    def _enable(self) -> None:
        chosen, images = self.chosen, len(self._images())
        self.swipe_button.setEnabled(len(chosen) == images == 2)
        self.difference_button.setEnabled(len(chosen) == images == 2)
        self.grid_button.setEnabled(images >= 2)
        self.repeat_button.setEnabled(len(chosen) == 1 and not chosen[0].tool)
        self.copy_button.setEnabled(len(chosen) == 1)
        self.delete_button.setEnabled(bool(chosen))

    def _pair(self) -> list[Layer]:
        if len(images := self._images()) != 2:
            raise ValueError("Choose two runs whose images are still there.")
        return images

    def _swipe(self) -> None:
        if self.comparing.swipe.isHidden():
            self.comparing.swipe_between(*self._pair())
        else:
            self.comparing.end()

    def _grid(self) -> None:
        if self._view.grid.shown:
            self.comparing.end()
        else:
            self.comparing.in_grid(self._images())

    def _subtract(self) -> None:
        (first, second), (earlier, later) = self._pair(), self.chosen
        self.comparing.end()
        layer = difference_layer(first, second, f"Run {later.number} over run {earlier.number} (dB)")
        results = Results(self._view.viewer.layers)
        results.mark = later.mark  # so that it is deleted with that run
        self.comparing.difference = results.add(layer)

    def _delete(self) -> None:
        self._runs.delete(self.chosen)

    def _button(self, text: str, help: str, action: Callable[[], None]) -> QPushButton:
        self._row.addWidget(button := QPushButton(text, toolTip=help))
        button.clicked.connect(lambda: self._panel.attempt(action))
        return button

    def _menu(self, text: str, actions: dict[str, Callable[[], None]]) -> QPushButton:
        self._row.addWidget(button := QPushButton(f"{text}    "))  # with room for the menu's arrow
        button.setMenu(menu := QMenu(button))
        for entry, action in actions.items():
            menu.addAction(entry).triggered.connect(lambda _=False, action=action: self._panel.attempt(action))
        return button


def _is_picture(layer: Layer) -> bool:
    return is_image(layer) and is_offered(layer)

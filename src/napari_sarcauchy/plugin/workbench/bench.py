"""What a viewer's docks share: their one place in the window, the results panel, and the runs."""

from collections.abc import Sequence
from typing import Any

from napari.layers import Layer
from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QDockWidget

from ...core.penalties import missing_note
from ..frame.results_panel import HEIGHT, ResultsPanel
from ..layers.metadata import HISTORY, OPENED, PLUGIN, RESULT, STACKED, TOUR, is_image, is_offered
from ..layers.results import Results
from ..view import GroundView, view_of
from ..view.napari_private import restyle_layer_list
from ..view.swipe import Swipe
from .about_tab import AboutTab
from .comparing import Comparing
from .layer_list import shorten_name
from .quitting import QuitGuard
from .runs import RunRecord, Runs
from .runs_tab import RunsTab

_NOT_FOR_PLAIN_IMAGES = "Form image", "Simulate sea"


def bench_of(viewer: Any) -> "Bench":
    view = view_of(viewer)
    if view.bench is None:
        view.bench = Bench(view)
    return view.bench


class Bench:
    """Each job has a dock of napari's, made on first use, and only the one in ``front`` is shown."""

    def __init__(self, view: GroundView) -> None:
        self.view, viewer = view, view.viewer
        self.panel, self.runs = ResultsPanel(viewer.theme), Runs(viewer.layers)
        self.swipe = Swipe(view)
        self.runs_tab = RunsTab(self.runs, view, self.panel, Comparing(view, self.swipe))
        self.docks: dict[str, Any] = {}
        """The ``JobDock``s that are open, by their titles."""
        self.front: Any = None
        self._is_removing = False
        self.about = AboutTab(viewer.layers)
        self.panel.add("About", self.about)
        self.panel.add("Runs", self.runs_tab, is_first=True)
        self.runs_tab.chose.connect(self._choose)
        self.runs_tab.repeating.connect(self._repeat)
        QuitGuard(self.swipe.window(), self.runs)
        restyle_layer_list(viewer, shorten_name)
        viewer.events.theme.connect(self._follow_theme)
        viewer.layers.events.inserted.connect(self._welcome, position="last")
        viewer.layers.selection.events.active.connect(self._follow_selection)
        viewer.layers.events.removing.connect(self._note_removal)
        viewer.layers.events.removed.connect(self._note_removal)

    def dock(self, title: str) -> Any:
        """Return a job's dock, which is made, but not shown, if it is not open."""
        if title not in self.docks:
            frame, _ = self.view.viewer.window.add_plugin_dock_widget(PLUGIN, title)
            frame.hide()
        return self.docks[title]

    def show(self, title: str) -> Any:
        """Put a job's dock in the place of the one in front, and return it."""
        dock = self.dock(title)
        if self.front is not None and self.front is not dock:
            _take_place(dock.parent(), self.front.parent())
        dock.parent().show()
        self.came_forward(dock)
        dock.parent().parent().layout().activate()  # so that a view is fitted to the canvas that is left
        return dock

    def came_forward(self, dock: Any) -> None:
        """However it came, as from napari's menus, the others make way."""
        if self.front is None:
            dock.parent().parent().resizeDocks([dock.parent()], [dock.minimumWidth()], Qt.Orientation.Horizontal)
        self.front = dock
        for other in self.docks.values():
            if other is not dock:
                other.parent().hide()
        self.panel.put_in_front(dock.runner)
        if self.panel.parent() is None:
            self._dock_panel()

    def closed(self, dock: Any) -> None:
        self.docks.pop(dock.title, None)
        self.panel.remove_tabs_of(dock.runner)
        self.front = None if self.front is dock else self.front
        if not self.docks and self.panel.parent() is not None:
            self.view.viewer.window.remove_dock_widget(self.panel.parent())

    def starting(self) -> None:
        """A run's result needs the whole canvas, and the panel, which the user may have closed."""
        self.runs_tab.comparing.end()
        if self.panel.parent() is None:
            self._dock_panel()

    def offer(self, layer: Layer) -> None:
        """Make a result the input of every other job that can take it, since it was made to be one."""
        for dock in self.docks.values():
            if dock is not self.front:
                dock.take_input(layer)

    def record(self, run: RunRecord) -> None:
        self.runs.add(run)
        self.runs_tab.mark(run)
        if not run.trace.changes:  # an earlier run's curves would pass for this one's
            self.panel.convergence.hide()

    def _dock_panel(self) -> None:
        frame = self.view.viewer.window.add_dock_widget(
            self.panel, name="SAR results", area="bottom", add_vertical_stretch=False
        )
        frame.show()
        window = frame.parent()
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        window.resizeDocks([frame], [HEIGHT], Qt.Orientation.Vertical)

    def _choose(self, run: RunRecord) -> None:
        self.show(run.title)
        self._recall(run)

    def _recall(self, run: RunRecord) -> None:
        self.dock(run.title).recall(run)
        self.panel.convergence.display({"": run.trace})
        self.panel.convergence.setVisible(bool(run.trace.changes))

    def _repeat(self, run: RunRecord, layers: Sequence[Layer]) -> None:
        self._choose(run)
        if run.settings is None and run.unusable_settings:
            note = missing_note(run.unusable_settings["settings"]["penalty"]) or "Open the project again to use it."
            self.front.runner.say([f"Run {run.number} cannot be repeated. {note}"], failed=True)
        else:
            self.front.run_on(layers)

    def _follow_selection(self, _: Any) -> None:
        """A click on a result brings back its run, but not its job, since the result may be wanted as an input."""
        layer = self.view.viewer.layers.selection.active
        if layer is None or self._is_removing or Results.is_adding:
            return
        if (run := self.runs.that_made(layer)) and self.runs_tab.chosen != [run]:
            self.runs_tab.mark(run)
            self._recall(run)

    def _note_removal(self, event: Any) -> None:
        """napari selects a neighbour of a layer that goes, which is no choice of the user's."""
        self._is_removing = event.type == "removing"

    def _welcome(self, event: Any) -> None:
        layer = event.value
        if tour := layer.metadata.pop(TOUR, None):
            self._tour(*tour)
        elif self.front and is_image(layer) and is_offered(layer) and not layer.metadata.get(RESULT):
            if HISTORY in layer.metadata:
                self.show("Form image")
            elif STACKED in layer.metadata:
                self.show("Time series")
            elif OPENED in layer.metadata and self.front.title in _NOT_FOR_PLAIN_IMAGES:
                self.show("Despeckle")
            self.front.leave_tour()

    def _tour(self, title: str, hint: str, count: int) -> None:
        """The sample is the last ``count`` layers."""
        layers = list(self.view.viewer.layers)
        self.runs_tab.table.clearSelection()  # so that a click on any row brings its run back
        self.runs_tab.comparing.end()
        for layer in layers[:-count]:
            layer.visible = False
        shown = [each for each in layers[-count:] if is_image(each) and each.visible][-1]
        self.show(title).start_tour(shown, hint)
        self.view.fit_to(shown)
        # napari selects the last layer once it is in, and that may be a hidden truth.
        QTimer.singleShot(0, self.panel, lambda: self._select_if_last(layers[-1], shown))

    def _select_if_last(self, last: Layer, shown: Layer) -> None:
        layers = self.view.viewer.layers
        if layers.selection.active is last and shown in layers:
            layers.selection.active = shown

    def _follow_theme(self, _: Any) -> None:
        self.panel.set_theme(self.view.viewer.theme)


def _take_place(new: QDockWidget, old: QDockWidget) -> None:
    window, geometry = old.parent(), old.geometry()
    new.setFloating(old.isFloating())
    if old.isFloating():
        new.setGeometry(geometry)
        return
    if window.dockWidgetArea(new) != window.dockWidgetArea(old):
        window.addDockWidget(window.dockWidgetArea(old), new)
    old.hide()
    new.show()
    window.resizeDocks([new], [geometry.width()], Qt.Orientation.Horizontal)

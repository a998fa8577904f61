"""The frame that every job's dock is built on: a panel of controls, above a runner."""

from typing import Any

from napari import Viewer
from qtpy.QtCore import QEvent, QSize
from qtpy.QtOpenGLWidgets import QOpenGLWidget
from qtpy.QtWidgets import QWidget

from ...sar.jobs.catalogue import as_python, job_of
from ...sar.jobs.settings import Settings
from ..layers.results import Results
from .controls import ControlPanel, column_of
from .pickers import LayerPickers
from .runner import Runner, Task
from .settings_buttons import SettingsButtons
from .settings_form import SettingsForm
from .subscriptions import Subscriptions
from .worker import Worker

_WIDTH = 290  # screen pixels


class JobDock(QWidget):
    """A subclass adds its controls, and says in ``prepare`` what Run does."""

    def __init__(self, viewer: Viewer, kind: type[Settings]) -> None:
        super().__init__()
        self.viewer, self.subscriptions, self.results = viewer, Subscriptions(), Results(viewer.layers)
        self.panel, self.runner = ControlPanel(), Runner(viewer.theme)
        self.pickers = LayerPickers(viewer.layers, self.panel.main, self.subscriptions, self.results)
        self.settings_buttons = SettingsButtons(
            self.panel.tools, self.runner, job_of(kind()), self.settings, self.apply, self.as_python
        )
        self.run_button, self.message = self.runner.run_button, self.runner.message
        self._forms: list[SettingsForm] = []
        self.run_button.clicked.connect(self.run)
        for event in (viewer.layers.events.inserted, viewer.layers.events.removed, viewer.layers.events.renamed):
            self.subscriptions.listen(event, self.reset_choices)
        self.subscriptions.listen(viewer.layers.events.removing, self._make_canvas_current)
        self.subscriptions.listen(viewer.events.theme, self._follow_theme)
        column_of(self, 4, self.panel, self.runner).setStretch(0, 1)
        self.setMinimumWidth(_WIDTH - 20)

    @property
    def worker(self) -> Worker | None:
        return self.runner.worker

    def prepare(self) -> Task:
        """Read the controls and return the task, or raise a ``ValueError`` that says what is wrong."""
        raise NotImplementedError

    def run(self) -> None:
        self.runner.start(self.prepare)

    def settings(self) -> Any:
        return self._forms[0].read()

    def apply(self, settings: Any) -> None:
        """Put saved settings into the controls."""
        self._forms[0].show(settings)

    def as_python(self) -> str:
        """Return the call that does what Run would."""
        return as_python(self.settings())

    def add_form(self, kind: type[Settings], in_view: tuple[str, ...] | None = None) -> SettingsForm:
        self._forms.append(form := SettingsForm(kind, self.panel, in_view))
        self.runner.chose.connect(form.show_chosen)
        return form

    def reset_choices(self, _: Any = None) -> None:
        """napari connects a method of this name too, and leaves it to us to disconnect."""
        self.pickers.reset_choices()

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, 600)

    def event(self, event: QEvent) -> bool:
        # Closing a dock sends its widget no close event; napari only takes the widget out of it.
        if event.type() == QEvent.Type.ParentChange:
            self.subscriptions.set_open(self.parent() is not None)
            if self.parent() is None:
                self.runner.cancel()
        return super().event(event)

    def _make_canvas_current(self, _: Any = None) -> None:
        """napari frees a layer's graphics in whichever OpenGL context is current, and crashes later if it is wrong."""
        window = self
        while window.parent() is not None:
            window = window.parent()
        for canvas in window.findChildren(QOpenGLWidget):
            canvas.makeCurrent()

    def _follow_theme(self, _: Any = None) -> None:
        self.runner.set_theme(self.viewer.theme)

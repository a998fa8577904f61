"""The frame that every job's dock is built on: a panel of controls, above a runner."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from napari import Viewer
from napari.layers import Layer
from qtpy.QtCore import QEvent, QSize
from qtpy.QtOpenGLWidgets import QOpenGLWidget
from qtpy.QtWidgets import QWidget

from ...core.settings import Settings
from ...jobs.as_python import as_python
from ...jobs.declaring import Job
from ...jobs.running import Options
from ..dialogs import ask_where_to_save
from ..layers.metadata import AUXILIARY, is_image
from ..layers.results import Results
from ..view import view_of
from .controls import ControlPanel, column_of
from .pickers import Accepts, InputPicker, LayerPickers
from .runner import Runner, Task
from .saving import Saveable, saveable_images
from .settings_buttons import SettingsButtons
from .settings_form import SettingsForm
from .subscriptions import Subscriptions
from .worker import Worker

_WIDTH = 290  # screen pixels


class JobDock(QWidget):
    """A subclass adds its controls, and says in ``prepare`` what Run does."""

    def __init__(self, viewer: Viewer, job: Job[Any] | None) -> None:
        super().__init__()
        self.view, self.job = view_of(viewer), job.name if job else None
        self.viewer, self.subscriptions, self.results = viewer, Subscriptions(), Results(viewer.layers, self.job)
        self.panel, self.runner = ControlPanel(), Runner(viewer.theme)
        self.pickers = LayerPickers(viewer.layers, self.panel.main, self.subscriptions, self.results)
        if self.job:
            self.settings_buttons = SettingsButtons(
                self.panel.tools, self.runner, self.job, self.settings, self.apply, self.as_python
            )
        self.run_button, self.message = self.runner.run_button, self.runner.message
        self._forms: list[SettingsForm] = []
        self._option_names = job.options if job else ()
        self.options_form: SettingsForm | None = None
        self.run_button.clicked.connect(self.run)
        self.runner.save_button.clicked.connect(self._ask_to_save)
        self.runner.starting.connect(self.results.start_run)
        self.subscriptions.listen(viewer.layers.events.removed, self._forget_result)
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

    def options(self, output: Path | None = None) -> Options:
        return self.options_form.read(output=output) if self.options_form else Options(output=output)

    def apply(self, settings: Any) -> None:
        """Put saved settings into the controls."""
        self._forms[0].show(settings)

    def as_python(self) -> str:
        """Return the call that does what Run would."""
        return as_python(self.settings())

    def work_to_keep(self, layers: Sequence[Layer]) -> dict[str, Any] | None:
        """Return what a project should hold beyond settings and layers. A layer is named by its place in ``layers``."""
        return None

    def resume(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> None:
        """Take up what ``work_to_keep`` gave. A layer that could not be opened is None."""

    def result_to_save(self) -> Saveable:
        """Return the result, or raise a ``ValueError`` if there is none."""
        images, active = list(filter(is_image, self.results.to_save)), self.viewer.layers.selection.active
        is_chosen = active in images and active not in self.results.latest
        return saveable_images([active] if is_chosen else images[:1])

    def save_result(self, path: Path) -> None:
        def action() -> None:
            self.result_to_save().write(path)
            self.runner.say([f"Saved {path.name}."])

        self.runner.attempt(action)

    def add_input(self, label: str = "Image", accepts: Accepts = is_image) -> InputPicker:
        """A report is of one image, and goes when the dock leaves that."""
        picker = self.pickers.add_input(label, accepts)
        picker.changed.connect(self.runner.clear)
        return picker

    def add_form(self, kind: type[Settings], in_view: tuple[str, ...] | None = None) -> SettingsForm:
        self._forms.append(form := SettingsForm(kind, self.panel, in_view))
        self.runner.chose.connect(form.show_chosen)
        if self._option_names and self.options_form is None:
            self.options_form = SettingsForm(Options, self.panel, only=self._option_names)
        return form

    def reset_choices(self, _: Any = None) -> None:
        """napari connects a method of this name too, and leaves it to us to disconnect."""
        self.pickers.reset_choices()

    def closed(self) -> None:
        """Take away whatever the dock keeps on the canvas."""

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, 600)

    def event(self, event: QEvent) -> bool:
        # Closing a dock sends its widget no close event; napari only takes the widget out of it.
        if event.type() == QEvent.Type.ParentChange:
            self.subscriptions.set_open(self.parent() is not None)
            if self.parent() is None:
                self.runner.cancel()
                self.closed()
        return super().event(event)

    def _ask_to_save(self) -> None:
        result = self.runner.attempt(self.result_to_save)
        if result and (path := ask_where_to_save(self, result.name, result.kinds)):
            self.save_result(path)

    def _forget_result(self, event: Any) -> None:
        if event.value in self.results and not event.value.metadata.get(AUXILIARY) and not self.results.to_save:
            self.runner.clear()

    def _make_canvas_current(self, _: Any = None) -> None:
        """napari frees a layer's graphics in whichever OpenGL context is current, and crashes later if it is wrong."""
        window = self
        while window.parent() is not None:
            window = window.parent()
        for canvas in window.findChildren(QOpenGLWidget):
            canvas.makeCurrent()

    def _follow_theme(self, _: Any = None) -> None:
        self.runner.set_theme(self.viewer.theme)

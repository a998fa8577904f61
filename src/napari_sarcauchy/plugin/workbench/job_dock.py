"""The frame that every job's dock is built on: the chooser, a panel of controls, and a runner."""

import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from napari import Viewer
from napari.layers import Layer
from qtpy.QtCore import QEvent, QSize
from qtpy.QtOpenGLWidgets import QOpenGLWidget
from qtpy.QtWidgets import QWidget

from ...core.settings import Settings
from ...jobs.as_command import as_command
from ...jobs.as_python import as_python
from ...jobs.declaring import Job
from ...jobs.running import Options
from ..dialogs import ask_where_to_save
from ..frame.controls import ControlPanel, column_of
from ..frame.keeper import Keeper
from ..frame.pickers import Accepts, InputPicker, LayerPickers
from ..frame.runner import Runner
from ..frame.saving import Saveable, saveable_images
from ..frame.settings_buttons import SettingsButtons
from ..frame.settings_form import SettingsForm
from ..frame.subscriptions import Subscriptions
from ..frame.task import Ending, Task
from ..frame.worker import Worker
from ..layers.metadata import AUXILIARY, is_image, is_offered
from ..layers.results import Results
from ..layers.source import Source
from .bench import bench_of
from .chooser import Chooser
from .renewal import Renewal
from .runs import RunRecord

_WIDTH = 320  # screen pixels
_NEEDS_IMAGE = "It needs an image. Open one, or take one from File > Open Sample."


class JobDock(QWidget):
    """A subclass adds its controls, and says in ``prepare`` what Run does."""

    TITLE: ClassVar[str] = ""
    """Its name in the manifest."""

    def __init__(self, viewer: Viewer, job: Job[Any] | None) -> None:
        super().__init__()
        self.bench, self.job = bench_of(viewer), job.name if job else None
        self.view, self.title = self.bench.view, self.TITLE or str(self.job)
        self.viewer, self.subscriptions, self.results = viewer, Subscriptions(), Results(viewer.layers, self.job)
        self.chooser, self.panel, self.runner = Chooser(self.title), ControlPanel(), Runner(self.bench.panel)
        self.pickers = LayerPickers(viewer.layers, self.panel.main, self.subscriptions, self.results)
        if self.job:
            self.settings_buttons = SettingsButtons(
                self.panel.tools, self.runner, self.job, self.settings, self.apply, self.as_python
            )
        self.run_button, self.message = self.runner.run_button, self.runner.message
        self.options_form: SettingsForm | None = None
        self.keepers: dict[str, Keeper] = {"": self}
        """By the name of the tool that made a run, which is empty for Run itself."""
        self._forms: list[SettingsForm] = []
        self._option_names = job.options if job else ()
        self._input: InputPicker | None = None
        self._queue: list[Layer] = []
        self._begun: RunRecord | None = None
        self._is_touring = False
        self.runner.watch.hide()  # a toolbox shows it, since only an image can be watched
        self._connect()
        self._renewal = Renewal(
            viewer.layers,
            self.runner,
            self.results,
            self.prepare,
            self.settings,
            lambda: self._input and self._input.value,
        )
        column_of(self, 4, self.chooser, self.panel, self.runner).setStretch(1, 1)
        self.setMinimumWidth(_WIDTH)

    @property
    def worker(self) -> Worker | None:
        return self.runner.worker

    def prepare(self) -> Task:
        """Read the controls and return the task, or raise a ``ValueError`` that says what is wrong."""
        raise NotImplementedError

    def run(self) -> None:
        self.runner.start(self.prepare)

    def run_on(self, layers: Sequence[Layer]) -> None:
        """Run on each of these layers that the job can take, one after another."""
        if not (taken := [each for each in layers if self._input and each in self._input.choices]):
            self.runner.say(["This job can take none of those layers. Select some in the layer list."], failed=True)
        elif self.worker is None:
            self._queue = taken
            self._run_next()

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

    def as_command(self) -> str:
        """Return the command that does what Run would, or raise a ``ValueError`` if there is none."""
        if self._input is None:
            return as_command(self.settings(), [])
        if self.pickers.in_use() - {self._input.name, "region", "reference"}:
            raise ValueError("It reads a layer that is in no file.")
        path, flags = self._input.source(self.pickers.region()).as_flags()
        return as_command(self.settings(), [path], flags)

    def recall(self, run: RunRecord) -> None:
        """Bring back a run's layers, settings, report and tables, unless another is under way."""
        if self.worker is not None:
            return
        for name, layer in run.picked().items():
            if name in self.pickers.boxes:
                self.pickers.boxes[name].recall(layer)
        if self.bench.runs.layers_of(run) != self.results.latest:
            self._renewal.forget()
        self.results.adopt(self.bench.runs.layers_of(run))  # which Save result then writes
        if run.settings is not None:
            self.apply(run.settings)
        if run.kept is not None:
            self.keepers[run.tool].show_kept(run.kept)
        self.runner.recall(run.report, run.notes, run.chosen)

    def show_kept(self, kept: Any) -> None:
        """This and the next two make a dock a ``Keeper``. One that has tables overrides them."""

    def stored(self, kept: Any, layers: Sequence[Layer]) -> dict[str, Any] | None:
        return None

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Any:
        return None

    def start_tour(self, sample: Layer, hint: str) -> None:
        for name, box in self.pickers.boxes.items():
            if name != "reference":
                box.is_chosen = False
                box.offer(sample if box is self._input else None)
        self.chooser.suggest(hint)
        self.runner.watch.setChecked(True)
        self._is_touring = True

    def take_input(self, layer: Layer) -> None:
        if self._input and self.worker is None:
            self._input.recall(layer)

    def leave_tour(self) -> None:
        if self._is_touring:
            self.chooser.suggest("")
            self.runner.watch.setChecked(False)
            self._is_touring = False

    def result_to_save(self) -> Saveable:
        """Return the result, or raise a ``ValueError`` if there is none."""
        images, active = list(filter(is_image, self.results.to_save)), self.viewer.layers.selection.active
        is_chosen = active in images and active not in self.results.latest
        return saveable_images([active] if is_chosen else images[:1])

    def save_result(self, path: Path) -> None:
        def action() -> None:
            self.result_to_save().write(path)
            self.runner.say_also(f"Saved {path.name}.")

        self.runner.attempt(action)

    def add_input(
        self,
        label: str = "Image",
        accepts: Accepts = is_image,
        needs: str = _NEEDS_IMAGE,
        offered: Accepts = is_offered,
    ) -> InputPicker:
        """The message is of one image, and goes when the dock leaves that. The Runs tab keeps it."""
        self._input = self.pickers.add_input(label, accepts, needs, offered)
        self._input.changed.connect(self.runner.clear)
        return self._input

    def add_form(self, kind: type[Settings], in_view: tuple[str, ...] | None = None) -> SettingsForm:
        self._forms.append(form := SettingsForm(kind, self.panel, in_view))
        self.runner.chose.connect(form.show_chosen)
        form.on_change(self._renewal.note_change)
        for name in form.controls.keys() & {kind.SELECTOR, "penalty"}:
            form.controls[name].changed.connect(self.runner.forget_chosen)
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

    def showEvent(self, _: QEvent) -> None:
        if self.bench.docks.get(self.title) is self:
            self.bench.came_forward(self)

    def event(self, event: QEvent) -> bool:
        # Closing a dock sends its widget no close event; napari only takes the widget out of it.
        if event.type() == QEvent.Type.ParentChange:
            self.subscriptions.set_open(self.parent() is not None)
            if self.parent() is None:
                self.runner.cancel()
                self.closed()
                self.bench.closed(self)
            else:
                self.bench.docks[self.title] = self
        return super().event(event)

    def _connect(self) -> None:
        events = self.viewer.layers.events
        self.chooser.picked.connect(self._turn_to)
        self.run_button.clicked.connect(self._run_on_selection)
        self.runner.save_button.clicked.connect(self._ask_to_save)
        self.runner.starting.connect(self._begin)
        self.runner.ended.connect(self._end)
        self.subscriptions.listen(events.removed, self._forget_result)
        for event in (events.inserted, events.removed, events.renamed):
            self.subscriptions.listen(event, self.reset_choices)
        self.subscriptions.listen(events.removing, self._make_canvas_current)

    def _turn_to(self, title: str) -> None:
        self.bench.show(title)

    def _run_on_selection(self) -> None:
        """With the input among several selected layers, Run takes them all."""
        picker, selection = self._input, self.viewer.layers.selection
        selected = [each for each in picker.choices if each in selection and is_offered(each)] if picker else []
        if picker and len(selected) > 1 and picker.value in selected:
            self.run_on([each for each in selected if each not in self.pickers.besides(picker)])
        else:
            self.run()

    def _run_next(self) -> None:
        while self._input and self._queue and self.worker is None:
            if (layer := self._queue.pop(0)) in self._input.choices:
                self._input.recall(layer)
                self.run()
                return

    def _begin(self, task: Task) -> None:
        self.bench.starting()
        self.pickers.put_to_use()
        if not task.keeps_results:
            self.results.start_run()
        self._begun = self._as_run(task) if self.job and task.is_listed else None

    def _as_run(self, task: Task) -> RunRecord:
        layer, region = self._input and self._input.value, self.pickers.region()
        source = "" if layer is None else layer.name
        if region is not None:  # its size comes first, since napari names a new drawing after its image
            rows, columns = Source.of(layer, region).shape
            source = f"{rows}×{columns} of {source}, within {region.name}"
        picks = {
            name: None if box.value is None else weakref.ref(box.value) for name, box in self.pickers.boxes.items()
        }
        run = RunRecord(
            title=self.title, mark=self.results.mark, source=source, settings=_or(self.settings, None), picks=picks
        )
        if task.tool:
            return replace(run, tool=task.tool)
        return replace(run, python=_or(self.as_python, ""), command=_or(self.as_command, ""))

    def _end(self, ending: Ending) -> None:
        if (run := self._begun) and (ending.how == "done" or self.bench.runs.layers_of(run) or self._queue):
            told = {name: getattr(ending, name) for name in ("how", "seconds", "report", "notes", "chosen", "trace")}
            self.bench.record(replace(run, scores=ending.task.scores, kept=ending.task.kept, **told))
        if ending.how == "cancelled":
            self._queue = []
        self._run_next()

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


def _or(read: Callable[[], Any], otherwise: Any) -> Any:
    with suppress(ValueError):
        return read()
    return otherwise

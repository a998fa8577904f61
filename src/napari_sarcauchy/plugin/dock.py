"""The frame that every job's dock is built on: controls above; Run, progress, plot and messages below."""

import time
from collections.abc import Callable
from typing import Any

from magicgui import widgets
from qtpy.QtCore import QEvent, QSize, Qt, QTimer
from qtpy.QtOpenGLWidgets import QOpenGLWidget
from qtpy.QtWidgets import QFrame, QHBoxLayout, QLabel, QProgressBar, QPushButton, QScrollArea, QVBoxLayout, QWidget

from ..core.compiled import is_compiling
from ..sar.catalogue import as_python, job_of
from ..sar.job import Job
from ..sar.settings import Settings
from .form import Form, Rows
from .keeper import Keeper
from .pace import Pace
from .plot import ConvergencePlot, ThemedPlot
from .worker import News, Worker, message_for

_POLL = 30  # ms
_WIDTH = 290


class Task:
    """One press of Run: a job, and what to do in the window with what it makes."""

    job: Job[Any]
    is_live = False
    """Whether a change in the window started it. Any later task then takes its place."""

    def show(self, picture: Any) -> None:
        """Display an estimate from part of the way."""

    def finish(self, result: Any) -> list[str]:
        """Display the result, and return the lines of its report."""
        raise NotImplementedError

    def is_orphaned(self) -> bool:
        """Tell whether the user has deleted a layer that the task was working for."""
        return False


class JobDock(QWidget):
    """A subclass adds its controls, and says in ``prepare`` what Run does."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self.viewer = viewer
        self.main, self.folded, self.tools = Rows(), Rows(), Rows()
        self.run_button, self.pause_button, self.cancel_button = map(QPushButton, ("Run", "Pause", "Cancel"))
        self.progress, self.plot, self.message = QProgressBar(), ConvergencePlot(), QLabel()
        self.worker: Worker | None = None
        self._task, self._started = Task(), 0.0
        self._forms: list[Form] = []
        self._listening: list[tuple[Any, Callable[..., None]]] = []
        self._layer_boxes: list[Any] = []
        self.last_chosen: dict[str, Any] = {}
        """What runs have chosen for the settings on auto."""
        self._chosen: dict[str, Any] = {}
        self._waiting: Callable[[], Task] | None = None
        self._notes: list[str] = []
        self._timer, self._pace = QTimer(self), Pace(self)
        self._lay_out()
        self._timer.timeout.connect(self._poll)
        self.run_button.clicked.connect(self.run)
        self.pause_button.toggled.connect(self._pause)
        self.cancel_button.clicked.connect(self.cancel)
        for event in (viewer.layers.events.inserted, viewer.layers.events.removed, viewer.layers.events.renamed):
            self.listen(event, self.reset_choices)
        self.listen(viewer.layers.events.removing, self._make_canvas_current)
        self.listen(viewer.events.theme, self._follow_theme)
        self._follow_theme()
        self._set_running(False)
        self.keeper = Keeper(self)

    def prepare(self) -> Task:
        """Read the controls and return the task, or raise a ``ValueError`` that says what is wrong."""
        raise NotImplementedError

    @property
    def job_name(self) -> str:
        return job_of(self._forms[0].kind())

    def settings(self) -> Any:
        return self._forms[0].read()

    def apply(self, settings: Any) -> None:
        """Put saved settings into the controls."""
        self._forms[0].show(settings)

    def as_python(self) -> str:
        """Return the call that does what Run would."""
        return as_python(self.settings())

    def listen(self, event: Any, callback: Callable[..., None]) -> None:
        """Connect to one of the viewer's events, for as long as the dock is open."""
        self._listening.append((event, callback))
        event.connect(callback)

    def attempt(self, action: Callable[[], Any]) -> Any:
        """Do something for the user, and return its result, or else None after saying what went wrong."""
        try:
            return action()
        except Exception as error:
            self.say([message_for(error)], failed=True)
            return None

    def add_form(self, kind: type[Settings], in_view: tuple[str, ...] | None = None) -> Form:
        self._forms.append(Form(kind, self.main, self.folded, in_view))
        return self._forms[-1]

    def add_layer_box(self, label: str, help: str, accepts: Callable[[Any], bool], none: str | None = None) -> Any:
        """Add a choice among the viewer's layers. ``none`` names the choice of no layer, if that is allowed."""
        layers = self.viewer.layers

        def choices(_: Any) -> list[tuple[str, Any]]:
            return [*([(none, None)] if none else []), *((each.name, each) for each in layers if accepts(each))]

        self._layer_boxes.append(widgets.ComboBox(name=label.lower(), choices=choices))
        self.main.add(label, self._layer_boxes[-1], help)
        return self._layer_boxes[-1]

    def add_output(self, widget: QWidget) -> None:
        """Add a plot or a table, above the messages."""
        self.layout().insertWidget(self.layout().count() - 1, widget)
        self._follow_theme()

    def has_lost(self, *layers: Any) -> bool:
        """Tell whether the user has deleted any of these layers. None stands for one not made yet."""
        return any(layer is not None and layer not in self.viewer.layers for layer in layers)

    def reset_choices(self, _: Any = None) -> None:
        for box in self._layer_boxes:
            box.reset_choices()

    def run(self) -> None:
        self.start(self.prepare)

    def start(self, prepare: Callable[[], Task]) -> None:
        """Start a task, unless one that the user asked for is running. A live one is dropped for it."""
        if self.worker is not None:
            if self._task.is_live:
                self._waiting = prepare
                self.worker.cancel()
            return
        self._chosen, self._notes = {}, []
        if (task := self.attempt(prepare)) is None:
            return
        self._task, self.worker, self._started = task, Worker(task.job), time.perf_counter()
        self.destroyed.connect(self.worker.cancel)
        self._pace.restart(hold=task.is_live)
        self._timer.start(_POLL // 4 if task.is_live else _POLL)
        if not task.is_live:  # a live task is usually over before a repaint would be
            self.plot.restart()
            self.progress.setValue(0)
            self.say([])
            self._set_running(True)

    def cancel(self) -> None:
        self._waiting = None
        if self.worker is not None:
            self.worker.cancel()
            self.cancel_button.setEnabled(False)

    def say(self, lines: list[str], failed: bool = False) -> None:
        self.message.setText("\n".join([*lines, *self._notes]))
        self.message.setStyleSheet("color: #e5534b" if failed else "")

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, 600)

    def event(self, event: QEvent) -> bool:
        # Closing a dock sends its widget no close event; napari only takes the widget out of it.
        if event.type() == QEvent.Type.ParentChange and hasattr(self, "keeper"):
            for emitter, callback in self._listening:
                (emitter.disconnect if self.parent() is None else emitter.connect)(callback)
            if self.parent() is None:
                self.cancel()
        return super().event(event)

    def _poll(self) -> None:
        assert self.worker is not None
        is_urgent = self.worker.wait(0) or self.pause_button.isChecked()
        if not (is_urgent or self._pace.is_due()):
            return
        self._pace.begin()
        news = self.worker.collect()
        try:
            if self._waiting is None:
                self._take(news)
        except Exception as error:
            self.worker.cancel()
            news.ending = "failed"
            self.say([message_for(error)], failed=True)
        if news.ending:
            self.destroyed.disconnect(self.worker.cancel)
            self.worker, self._task = None, Task()
            self.progress.setFormat(news.ending.capitalize())
            self._set_running(False)
            if waiting := self._waiting:
                self._waiting = None
                self.start(waiting)

    def _take(self, news: News) -> None:
        self.progress.setValue(100 if news.ending == "done" else round(100 * news.fraction))
        stage = "Paused" if self.pause_button.isChecked() else news.stage
        self.progress.setFormat("Compiling, on first use only" if is_compiling() else f"{stage} %p%")
        self.cancel_button.setEnabled(self.cancel_button.isEnabled() or self._task.is_live)
        self.plot.extend(news.changes, news.costs)
        if news.chosen:
            self._chosen |= news.chosen
            self.last_chosen |= news.chosen
            for form in self._forms:
                form.show_chosen(self._chosen)
        if news.notes:
            self._notes = list(dict.fromkeys(self._notes + news.notes))
            self.say([])
        if self._task.is_orphaned():
            self.cancel()
            self.say(["Stopped, since a layer of this run was deleted."])
        elif news.ending == "done":
            seconds = time.perf_counter() - self._started
            self.say([f"Done in {seconds:.1f} s.", *self._task.finish(news.result)])
        else:
            if news.picture is not None:
                self._task.show(news.picture)
            if news.ending:
                failed = news.ending == "failed"
                self.say([news.result if failed else "Cancelled. The last estimate, if any, is kept."], failed)

    def _pause(self, paused: bool) -> None:
        self.pause_button.setText("Resume" if paused else "Pause")
        if self.worker is not None:
            self.worker.pause(paused)

    def _set_running(self, running: bool) -> None:
        self.run_button.setEnabled(not running)
        self.pause_button.setChecked(False)
        self.pause_button.setEnabled(running)
        self.cancel_button.setEnabled(running)
        if not running:
            self._timer.stop()

    def _make_canvas_current(self, _: Any = None) -> None:
        """napari frees a layer's graphics in whichever OpenGL context is current, and crashes later if it is wrong."""
        window = self
        while window.parent() is not None:
            window = window.parent()
        for canvas in window.findChildren(QOpenGLWidget):
            canvas.makeCurrent()

    def _follow_theme(self, _: Any = None) -> None:
        for plot in self.findChildren(ThemedPlot):
            plot.set_theme(self.viewer.theme)

    def _lay_out(self) -> None:
        self.more, self.explore, toggles = QPushButton("More settings"), QPushButton("Tools"), QHBoxLayout()
        controls, scroll = QWidget(), QScrollArea()
        column = _column(controls, 0, self.main, self.tools, self.folded)
        column.insertLayout(1, toggles)
        column.addStretch()
        for button, rows in ((self.more, self.folded), (self.explore, self.tools)):
            button.setCheckable(True)
            button.toggled.connect(rows.setVisible)
            button.toggled.connect(lambda shown, rows=rows: _reveal(scroll, rows) if shown else None)
            toggles.addWidget(button)
            rows.hide()
        scroll.setWidget(controls)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

        self.pause_button.setCheckable(True)
        buttons = QHBoxLayout()
        for button in (self.run_button, self.pause_button, self.cancel_button):
            buttons.addWidget(button)
        self.progress.setValue(0)
        self.progress.setFormat("Ready")
        self.progress.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = _column(self, 4, scroll, self.progress, self.plot, self.message)
        layout.insertLayout(1, buttons)
        layout.setStretch(0, 1)
        self.setMinimumWidth(_WIDTH - 20)


def _reveal(scroll: QScrollArea, rows: QWidget) -> None:
    """Scroll to rows that were just unfolded, once they have been laid out."""
    timer = QTimer(scroll, singleShot=True)
    timer.timeout.connect(lambda: scroll.verticalScrollBar().setValue(rows.y() - 30))
    timer.timeout.connect(timer.deleteLater)
    timer.start(30)


def _column(parent: QWidget, margin: int, *children: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for child in children:
        layout.addWidget(child)
    return layout

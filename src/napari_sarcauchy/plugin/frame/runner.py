"""The lower half of every dock: Run, Pause and Cancel, the progress bar, the plots and the message."""

import time
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt, QTimer, Signal
from qtpy.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from ...core.kernels import is_compiling
from ...core.progress import Work
from .controls import column_of
from .plot import ConvergencePlot, ThemedPlot
from .repaint_budget import RepaintBudget
from .worker import News, Worker, message_for

_POLL, _LIVE_POLL = 30, 7  # ms between collections of a worker's news


class Task:
    """One press of a button: a job, and what to do in the window with what it makes."""

    job: Work[Any]
    is_live = False
    """Whether a change in the window started it. Any later task then takes its place."""
    is_timed = True
    """Whether its report starts with how long it took."""
    outputs: tuple[QWidget, ...] | None = None
    """The plots and tables that it uses, if the dock's others are to be hidden."""

    def show(self, picture: Any) -> None:
        """Display an estimate from part of the way."""

    def finish(self, result: Any) -> list[str]:
        """Display the result, and return the lines of its report."""
        raise NotImplementedError

    def abandon(self, ending: str) -> None:
        """Mark what it has shown so far as unfinished. ``ending`` is "cancelled" or "failed"."""

    def is_orphaned(self) -> bool:
        """Tell whether the user has deleted a layer that the task was working for."""
        return False


class Runner(QWidget):
    """Runs one task at a time."""

    starting = Signal()
    """A task that the user asked for is about to start."""
    cleared = Signal()
    """What was reported no longer holds."""
    chose = Signal(object)
    """Gives all that the present task has chosen for the settings on auto."""

    def __init__(self, theme: str) -> None:
        super().__init__()
        self.run_button, self.pause_button, self.cancel_button = map(QPushButton, ("Run", "Pause", "Cancel"))
        self.save_button = QPushButton("Save result")
        self.progress, self.plot, self.message = QProgressBar(), ConvergencePlot(), QLabel()
        self.worker: Worker | None = None
        self.last_chosen: dict[str, Any] = {}
        """What this task and earlier ones have chosen."""
        self._task, self._started, self._theme = Task(), 0.0, theme
        self._chosen: dict[str, Any] = {}
        self._waiting: Callable[[], Task] | None = None
        self._notes: list[str] = []
        self._outputs: list[QWidget] = []
        self._delays: list[QTimer] = []
        self._timer, self._repaints = QTimer(self), RepaintBudget(self)
        self._lay_out()
        self.add_output(self.plot)
        self._timer.timeout.connect(self._poll)
        self.pause_button.toggled.connect(self._pause)
        self.cancel_button.clicked.connect(self.cancel)
        self._set_running(False)

    @property
    def is_idle(self) -> bool:
        """Whether no task is running, and no delayed action is due."""
        return self.worker is None and not any(timer.isActive() for timer in self._delays)

    def delayed(self, action: Callable[[], None], milliseconds: int) -> QTimer:
        """Return a timer that does something once, this long after it was last started."""
        self._delays.append(timer := QTimer(self, singleShot=True, interval=milliseconds))
        timer.timeout.connect(action)
        return timer

    def add_output(self, widget: QWidget, shown: bool = True) -> None:
        """Add a plot or a table, above the message."""
        self._outputs.append(widget)
        self.layout().insertWidget(self.layout().count() - 1, widget)
        self.set_theme(self._theme)
        if not shown:
            widget.hide()

    def set_theme(self, theme: str) -> None:
        self._theme = theme
        for widget in self._outputs:
            if isinstance(widget, ThemedPlot):
                widget.set_theme(theme)

    def attempt(self, action: Callable[[], Any]) -> Any:
        """Do something for the user, and return its result, or else None after saying what went wrong."""
        try:
            return action()
        except Exception as error:
            self.say([message_for(error)], failed=True)
            return None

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
        if not task.is_live:  # a live task is usually over before a repaint would be
            self.starting.emit()
            self.plot.restart()
            self.progress.setValue(0)
            self.say([])
            self._set_running(True)
        if task.outputs is not None:
            for widget in self._outputs:
                widget.setVisible(widget in task.outputs)
        self._task, self.worker, self._started = task, Worker(task.job), time.perf_counter()
        self.destroyed.connect(self.worker.cancel)
        self._repaints.restart(hold=task.is_live)
        self._timer.start(_LIVE_POLL if task.is_live else _POLL)

    def cancel(self) -> None:
        self._waiting = None
        if self.worker is not None:
            self.worker.cancel()
            self.cancel_button.setEnabled(False)

    def clear(self) -> None:
        """Take away the last run's report, unless another is under way."""
        if self.worker is None:
            self._notes, self.last_chosen = [], {}
            self.say([])
            self.plot.restart()
            self.progress.setValue(0)
            self.progress.setFormat("Ready")
            self.cleared.emit()

    def say(self, lines: list[str], failed: bool = False) -> None:
        self.message.setText("\n".join([*lines, *self._notes]))
        self.message.setStyleSheet("color: #e5534b" if failed else "")

    def _poll(self) -> None:
        assert self.worker is not None
        is_urgent = self.worker.wait(0) or self.pause_button.isChecked()
        if not (is_urgent or self._repaints.is_due()):
            return
        self._repaints.begin()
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
            if news.ending != "done":
                self._task.abandon(news.ending)
            self.worker, self._task = None, Task()
            self.progress.setFormat(news.ending.capitalize())
            self._set_running(False)
            if waiting := self._waiting:
                self._waiting = None
                self.start(waiting)

    def _take(self, news: News) -> None:
        self.progress.setValue(100 if news.ending == "done" else round(100 * news.fraction))
        stage = "Paused" if self.worker and self.worker.is_held else news.stage
        self.progress.setFormat("Compiling, on first use only" if is_compiling() else f"{stage} %p%")
        self.cancel_button.setEnabled(self.cancel_button.isEnabled() or self._task.is_live)
        self.plot.extend(news.changes, news.costs)
        if news.chosen:
            self._chosen |= news.chosen
            self.last_chosen |= news.chosen
            self.chose.emit(self._chosen)
        if news.notes:
            self._notes = list(dict.fromkeys(self._notes + news.notes))
            self.say([])
        if self._task.is_orphaned():
            self.cancel()
            self.say(["Stopped, since a layer of this run was deleted."])
        elif news.ending == "done":
            seconds = time.perf_counter() - self._started
            self.say([f"Done in {seconds:.1f} s."] * self._task.is_timed + self._task.finish(news.result))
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
        self.save_button.setEnabled(not running)
        self.pause_button.setChecked(False)
        self.pause_button.setEnabled(running)
        self.cancel_button.setEnabled(running)
        if not running:
            self._timer.stop()

    def _lay_out(self) -> None:
        self.pause_button.setCheckable(True)
        buttons = QHBoxLayout()
        self.save_button.setToolTip("Save the result in the format that keeps all of it, its place included.")
        for button in (self.run_button, self.pause_button, self.cancel_button, self.save_button):
            buttons.addWidget(button)
        self.progress.setValue(0)
        self.progress.setFormat("Ready")
        self.progress.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        column_of(self, 0, self.progress, self.message).insertLayout(0, buttons)

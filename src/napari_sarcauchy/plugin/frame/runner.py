"""The foot of every dock: Run, Pause and Cancel, the progress bar and one line of message."""

import time
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import Qt, QTimer, Signal
from qtpy.QtWidgets import QCheckBox, QHBoxLayout, QProgressBar, QPushButton, QWidget

from ...core.kernels import is_compiling
from .controls import column_of
from .messages import TIMING, MessageLine
from .repaint_budget import RepaintBudget
from .results_panel import ResultsPanel
from .task import Ending, Task
from .trace import Trace
from .worker import News, Worker, message_for

_POLL, _LIVE_POLL = 30, 7  # ms between collections of a worker's news
_STATUS = 20  # screen pixels, down the row of the progress bar


class Runner(QWidget):
    """Runs one task at a time. Its tables and plots are in the results ``panel``."""

    starting = Signal(object)
    """Gives a task that the user asked for, as it is about to start."""
    ended = Signal(object)
    """Gives the ``Ending`` of such a task."""
    cleared = Signal()
    """What was reported no longer holds."""
    chose = Signal(object)
    """Gives all that the present task has chosen for the settings on auto."""

    def __init__(self, panel: ResultsPanel) -> None:
        super().__init__()
        self.run_button, self.pause_button, self.cancel_button = map(QPushButton, ("Run", "Pause", "Cancel"))
        self.save_button, self.watch = QPushButton("Save result"), QCheckBox("Watch")
        self.progress, self.message = QProgressBar(), MessageLine()
        self.panel, self.trace = panel, Trace()
        self.worker: Worker | None = None
        self.last_chosen: dict[str, Any] = {}
        """What this task and earlier ones have chosen."""
        self._task, self._started, self._seconds = Task(), 0.0, 0.0
        self._chosen: dict[str, Any] = {}
        self._waiting: Callable[[], Task] | None = None
        self._report: list[str] = []
        self._last_report: list[str] = []
        self._notes: list[str] = []
        self._delays: list[QTimer] = []
        self._timer, self._repaints = QTimer(self), RepaintBudget(self)
        self._lay_out()
        self._timer.timeout.connect(self._poll)
        self.pause_button.toggled.connect(self._pause)
        self.watch.toggled.connect(self._pace)
        self.cancel_button.clicked.connect(self.cancel)
        self.message.button.clicked.connect(self._open_notes)
        self._set_running(False)

    @property
    def is_idle(self) -> bool:
        """Whether no task is running, and no delayed action is due."""
        return self.worker is None and not any(timer.isActive() for timer in self._delays)

    @property
    def is_running(self) -> bool:
        """Whether a task that the user asked for is."""
        return self.worker is not None and not self._task.is_live

    def delayed(self, action: Callable[[], None], milliseconds: int) -> QTimer:
        """Return a timer that does something once, this long after it was last started."""
        self._delays.append(timer := QTimer(self, singleShot=True, interval=milliseconds))
        timer.timeout.connect(action)
        return timer

    def add_output(self, title: str, widget: QWidget, stays: bool = False) -> None:
        """Give a plot or a table a tab, which appears once the widget is shown."""
        self.panel.add(title, widget, self, shown=False, stays=stays)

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
        self._task, self.trace = task, Trace()
        if not task.is_live:  # a live task is usually over before a repaint would be
            self.starting.emit(task)
            self.progress.setValue(0)
            self.say([])
            self._set_running(True)
        if task.output is not None:
            self.panel.turn_to(task.output)
        self.worker, self._started = Worker(task.job, self._is_watched, task.is_costed), time.perf_counter()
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
            self._notes, self._last_report, self.last_chosen = [], [], {}
            self.say([])
            self.progress.setValue(0)
            self.progress.setFormat("Ready")
            self.cleared.emit()

    def forget_chosen(self) -> None:
        """What was chosen for one method tells nothing of another."""
        self.last_chosen = {}

    def recall(self, report: list[str], notes: list[str], chosen: dict[str, Any]) -> None:
        """Say again what an earlier run said."""
        self._notes, self._last_report, self.last_chosen = list(notes), report, dict(chosen)
        self.progress.setValue(0)
        self.progress.setFormat("Ready")
        self.say(report)
        self.chose.emit(chosen)

    def say(self, lines: list[str], failed: bool = False) -> None:
        """A failure is also shown whole, since one line would cut it short."""
        self._report = lines
        self.message.display(lines, self._notes, failed)
        self.panel.notes.display(lines, self._notes, failed)
        if failed:
            self.panel.turn_to(self.panel.notes)

    def say_also(self, line: str) -> None:
        """Put a line before the last run's report, which stays."""
        self.say([line, *self._last_report])

    @property
    def _is_watched(self) -> bool:
        return self.watch.isChecked() and self._task.can_be_watched

    def _open_notes(self) -> None:
        self.panel.notes.display(self._report, self._notes)
        self.panel.fold_button.setChecked(False)
        self.panel.turn_to(self.panel.notes)

    def _poll(self) -> None:
        assert self.worker is not None
        is_urgent = self.worker.wait(0) or self.pause_button.isChecked() or self._is_watched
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
            self._end(self.worker, news.ending)

    def _end(self, worker: Worker, how: str) -> None:
        self.destroyed.disconnect(worker.cancel)
        task = self._task
        if how != "done":
            task.abandon(how)
            self.trace.stopped_because = "it was cancelled" if how == "cancelled" else "it failed"
        self._plot(Trace())
        self.worker, self._task = None, Task()
        self.progress.setFormat(f"{TIMING} {self._seconds:.1f} s" if how == "done" else how.capitalize())
        self._set_running(False)
        if not task.is_live:
            self.ended.emit(Ending(task, how, self._seconds, self._report, self._notes, self._chosen, self.trace))
        if waiting := self._waiting:
            self._waiting = None
            self.start(waiting)

    def _take(self, news: News) -> None:
        assert self.worker is not None
        self.progress.setValue(100 if news.ending == "done" else round(100 * news.fraction))
        stage = "Paused" if self.worker.is_held else news.stage
        self.progress.setFormat("Compiling, on first use only" if is_compiling() else f"{stage} %p%")
        self.cancel_button.setEnabled(self.cancel_button.isEnabled() or self._task.is_live)
        self._seconds = time.perf_counter() - self._started - self.worker.seconds_held
        self._plot(news.trace)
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
            timing = [f"{TIMING} {self._seconds:.1f} s."] if self._task.is_timed else []
            self.say(timing + self._task.finish(news.result))
            self._last_report = self._report
        else:
            if news.picture is not None:
                self._task.show(news.picture)
            if news.ending:
                failed = news.ending == "failed"
                self.say([news.result if failed else "Cancelled. The last estimate, if any, is kept."], failed)

    def _plot(self, gained: Trace) -> None:
        """A task with a tab of its own, such as a sweep, runs many solvers, whose curves would tell nothing."""
        if self._task.is_live or self._task.output is not None:
            return
        is_first, view = gained.changes and not self.trace.changes, self.panel.convergence
        self.trace.extend(gained)
        if gained.stopped_because and self._task.on_stopping:
            self.trace.stopped_because += f". {self._task.on_stopping}"
        if is_first:
            view.display({"": self.trace})
            self.panel.turn_to(view)
        elif any(each is self.trace for each in view.traces.values()):
            view.redraw()

    def _pause(self, paused: bool) -> None:
        self.pause_button.setText("Resume" if paused else "Pause")
        if self.worker is not None:
            self.worker.pause(paused)

    def _pace(self) -> None:
        if self.worker is not None:
            self.worker.is_watched = self._is_watched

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
        self.run_button.setStyleSheet("font-weight: bold")
        self.save_button.setToolTip("Save the result in the format that keeps all of it, its place included.")
        self.watch.setToolTip("Show every iteration, at about ten a second. Without it a run is as fast as it can be.")
        self.progress.setValue(0)
        self.progress.setFormat("Ready")
        self.progress.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for each in (self.watch, self.progress):  # so that Run has one place, with Watch or without
            each.setFixedHeight(_STATUS)
        buttons, status = QHBoxLayout(), QHBoxLayout()
        for button in (self.run_button, self.pause_button, self.cancel_button, self.save_button):
            buttons.addWidget(button, 1)
        status.addWidget(self.watch)
        status.addWidget(self.progress, 1)
        layout = column_of(self, 0, self.message)
        layout.insertLayout(0, buttons)
        layout.insertLayout(1, status)

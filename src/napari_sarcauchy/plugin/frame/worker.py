"""Running a job on a thread, for a window that collects its news on a timer.

The window pulls, so it is never flooded: only the newest picture is kept, and no other is made until that one
has been taken. Nothing here knows of Qt, so a worker can outlive the widget that started it.
"""

import atexit
import logging
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.kernels import is_shutting_down
from ...core.progress import Progress, StoppedError, Work, stopping_when
from ...core.solvers import Step
from .trace import Trace

BEAT = 0.1  # seconds for which each step of a watched job is shown

_log = logging.getLogger("napari_sarcauchy")
_workers: weakref.WeakSet["Worker"] = weakref.WeakSet()


@dataclass
class News:
    """What has happened since the window last asked."""

    stage: str = ""
    fraction: float = 0.0
    picture: Any = None
    trace: Trace = field(default_factory=Trace)
    chosen: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    ending: str | None = None
    """Once the job is over: "done", "cancelled" or "failed"."""
    result: Any = None
    """The job's result, or the message if it failed."""


class _Ration:
    """Lets a side task take no more than a share of the time, after a first allowance that a short run needs."""

    def __init__(self, share: float, shortest_wait: float) -> None:
        self._share, self._shortest_wait, self._next, self._allowance = share, shortest_wait, 0.0, 0.08

    def attempt(self, task: Callable[[], Any]) -> Any:
        if (start := time.perf_counter()) < self._next:
            return None
        result = task()
        taken = time.perf_counter() - start
        self._allowance -= taken
        self._next = start + max(taken / self._share if self._allowance < 0 else 0, self._shortest_wait)
        return result


class Worker:
    def __init__(self, job: Work[Any], is_watched: bool = False, is_costed: bool = False) -> None:
        self._news, self._lock = News(), threading.Lock()
        self._going, self._cancelled = threading.Event(), False
        self._pictures, self._costs = _Ration(0.03, 0.04), _Ration(0.02, 0.0)
        self._collected, self._stage, self._last_beat = threading.Event(), "", 0.0
        self._uncosted: Step | None = None
        self.steps, self.is_watched, self._is_costed = 0, is_watched, is_costed
        self.seconds_held = 0.0
        """Those that went on pauses, and on being watched."""
        self.is_held = False
        """Whether a pause has taken effect, which it does at the end of a step."""
        self._going.set()
        self._thread = threading.Thread(target=self._work, args=(job,), name="sarcauchy job", daemon=True)
        _workers.add(self)
        self._thread.start()

    def collect(self) -> News:
        with self._lock:
            news = self._news
            self._news = News(news.stage, news.fraction)
            self._collected.set()
        return news

    def pause(self, paused: bool) -> None:
        if paused and not self._cancelled:
            self._going.clear()
        else:
            self._going.set()

    def cancel(self) -> None:
        self._cancelled = True
        self._going.set()
        self._collected.set()

    def wait(self, seconds: float) -> bool:
        """Wait for the thread to end, and tell whether it did."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _work(self, job: Work[Any]) -> None:
        try:
            is_stopping = False
            while not is_stopping:
                with stopping_when(lambda: self._cancelled):
                    progress = next(job)
                with np.errstate(all="ignore"):  # a picture of a diverging estimate must not end the job in its place
                    is_stopping = self._report(progress)
            ending, result = "cancelled", None
        except StopIteration as end:
            ending, result = "done", end.value
        except StoppedError:
            ending, result = "cancelled", None
        except Exception as error:
            exiting = isinstance(error, RuntimeError) and is_shutting_down()
            ending, result = ("cancelled", None) if exiting else ("failed", message_for(error))
        job.close()
        with self._lock:
            self._news = replace(self._news, ending=ending, result=result)

    def _report(self, progress: Progress) -> bool:
        """Pass on one report, hold while paused or watched, and tell whether to stop."""
        began, is_shown = time.perf_counter(), self.is_watched and bool(progress.step or progress.picture)
        gained = self._traced(progress)
        stopping, halting = self._cancelled, not self._going.is_set()
        picture = None
        if progress.picture and (stopping or halting or is_shown):
            picture = progress.picture()
        elif progress.picture and self._news.picture is None:
            picture = self._pictures.attempt(progress.picture)
        with self._lock:
            news = self._news
            news.stage, news.fraction = progress.stage, progress.fraction
            news.chosen |= progress.chosen
            news.notes += [progress.note] if progress.note else []
            news.trace.extend(gained)
            news.picture = news.picture if picture is None else picture
            self._collected.clear()
        if not (halting or is_shown):
            return stopping
        if halting:
            self.is_held = True
            self._going.wait()
            self.is_held = False
        elif not self._cancelled:
            self._wait_until_seen()
        self.seconds_held += time.perf_counter() - began
        return self._cancelled

    def _traced(self, progress: Progress) -> Trace:
        step, gained = progress.step, Trace(stopped_because=progress.stopped_because or "")
        is_new_solver = step and (step.iteration == 1 or progress.stage != self._stage)
        if is_new_solver or progress.stage == "Refining" != self._stage:
            self._stage = progress.stage
            gained.stages.append((self.steps + 1, progress.stage))
        if progress.stopped_because and self._uncosted:  # so that the curve reaches the end
            gained.costs.append((self.steps, self._uncosted.cost))
        self._uncosted = None
        if step:
            self.steps += 1
            cost = step.cost if self.is_watched or self._is_costed else self._costs.attempt(lambda: step.cost)
            self._uncosted = step if cost is None else None
            gained.changes.append((self.steps, step.change))
            gained.costs += [] if cost is None else [(self.steps, cost)]
        return gained

    def _wait_until_seen(self) -> None:
        time.sleep(max(self._last_beat + BEAT - time.perf_counter(), 0))
        self._collected.wait()
        self._last_beat = time.perf_counter()


def message_for(error: Exception) -> str:
    """Return what to tell the user. Only a fault of ours, as against bad input, also logs its traceback."""
    if isinstance(error, ValueError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Draw a smaller region, or close other layers."
    _log.error("A job failed", exc_info=error)
    return f"The job failed unexpectedly ({type(error).__name__}: {error})."


@atexit.register
def _stop_all() -> None:
    for worker in list(_workers):
        worker.cancel()
        worker.wait(10)


def is_any_running(besides: Worker | None = None) -> bool:
    return not all(worker is besides or worker.wait(0) for worker in list(_workers))

"""Building overviews in the background, one band at a time, with a bar in napari's activity panel."""

import threading
import weakref
from collections.abc import Callable
from contextlib import closing, suppress

from napari.utils import progress
from qtpy.QtCore import QObject, QTimer

from ...io.overviews import Overviews

_POLL = 200  # ms


class Building(QObject):
    def __init__(
        self, parent: QObject, is_used: Callable[[Overviews], object], built: Callable[[Overviews], None]
    ) -> None:
        super().__init__(parent)
        self._is_used, self._built, self._waiting = is_used, built, list[Overviews]()
        self._asked: weakref.WeakSet[Overviews] = weakref.WeakSet()
        self._build: _Build | None = None
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)

    @property
    def is_busy(self) -> bool:
        return bool(self._build or self._waiting)

    def ask(self, overviews: Overviews) -> None:
        """Each is tried once. Where the cache cannot be written, the layer goes on without it."""
        if overviews.is_due and overviews not in self._asked:
            self._asked.add(overviews)
            self._waiting.append(overviews)
            self._timer.start()

    def _poll(self) -> None:
        if (build := self._build) is None:
            self._build = _Build(self._waiting.pop(0))
            self.destroyed.connect(self._build.stop.set)
            return
        if not self._is_used(build.overviews):
            build.stop.set()
        build.bar.update(round(100 * build.fraction) - build.bar.n)
        if not build.thread.is_alive():
            build.bar.close()
            self._build = None
            if not build.overviews.is_due:
                self._built(build.overviews)
            if not self._waiting:
                self._timer.stop()


class _Build:
    def __init__(self, overviews: Overviews) -> None:
        self.overviews, self.fraction, self.stop = overviews, 0.0, threading.Event()
        self.bar = progress(total=100, desc="Building overviews")
        self.thread = threading.Thread(target=self._run, name="sarcauchy overviews")
        self.thread.start()

    def _run(self) -> None:
        """A damaged file is reported when its layer is read."""
        with suppress(OSError, ValueError, MemoryError), closing(self.overviews.building()) as work:
            for step in work:
                self.fraction = step.fraction
                if self.stop.is_set() or not threading.main_thread().is_alive():
                    return

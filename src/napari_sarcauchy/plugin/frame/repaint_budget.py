"""Limiting how much of a run's time goes on repainting the window.

Qt paints while holding Python's lock, so the job stands still meanwhile. With a graphics card a repaint is brief;
over a remote desktop it can take a tenth of a second.
"""

import time

from qtpy.QtCore import QObject, QTimer

_SHARE, _ALLOWANCE = 0.05, 0.2  # of the time, after these first seconds of painting
_LONGEST_WAIT, _HOLD = 1.5, 0.4  # seconds


class RepaintBudget:
    def __init__(self, parent: QObject) -> None:
        # It fires once the events that an update caused, its painting among them, have been handled.
        self._idle = QTimer(parent, singleShot=True, interval=1)
        self._idle.timeout.connect(self._end)
        self._began = self._due = self._allowance = 0.0

    def restart(self, hold: bool) -> None:
        """With ``hold``, a run that is short enough shows nothing until it ends."""
        self._allowance, self._due = _ALLOWANCE, time.perf_counter() + _HOLD * hold

    def is_due(self) -> bool:
        return not self._idle.isActive() and time.perf_counter() >= self._due

    def begin(self) -> None:
        self._began = time.perf_counter()
        self._idle.start()

    def _end(self) -> None:
        taken = time.perf_counter() - self._began
        self._allowance -= taken
        self._due = max(self._due, self._began + min(taken / _SHARE, _LONGEST_WAIT) * (self._allowance < 0))

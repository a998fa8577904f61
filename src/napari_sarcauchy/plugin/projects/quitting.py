"""Asking before the window closes on runs that no project holds."""

import html
from typing import Any

from qtpy.QtCore import QEvent, QObject
from qtpy.QtWidgets import QMessageBox, QWidget

from .commands import ask_to_save


class QuitGuard(QObject):
    def __init__(self, window: QWidget, viewer: Any, runs: Any) -> None:
        super().__init__(window)
        self._viewer, self._runs = viewer, runs
        window.installEventFilter(self)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        # A script's viewer.close() empties the layers first, and with them the runs, so it is not asked.
        if event.type() != QEvent.Type.Close or self._runs.is_saved or not len(self._runs):
            return False
        choice = QMessageBox.StandardButton
        question = "Your runs are not saved. Save them, with their layers, as a project file?"
        answer = QMessageBox.question(window, "Close", question, choice.Save | choice.Discard | choice.Cancel)
        try:
            if answer == choice.Discard or (answer == choice.Save and ask_to_save(self._viewer)):
                return False
        except (ValueError, OSError) as error:
            QMessageBox.warning(window, "The project was not saved", html.escape(str(error), quote=False))
        event.ignore()
        return True

"""Asking before the window closes on runs that no project holds."""

import html

from npe2 import PluginManager
from qtpy.QtCore import QEvent, QObject
from qtpy.QtWidgets import QMessageBox, QWidget

from ..layers.metadata import PLUGIN
from .runs import Runs


class QuitGuard(QObject):
    def __init__(self, window: QWidget, runs: Runs) -> None:
        super().__init__(window)
        self._runs = runs
        window.installEventFilter(self)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        # A script's viewer.close() empties the layers first, and with them the runs, so it is not asked.
        if event.type() != QEvent.Type.Close or self._runs.is_saved or not len(self._runs):
            return False
        choice = QMessageBox.StandardButton
        question = "Your runs are not saved. Save them, with their layers, as a project file?"
        answer = QMessageBox.question(window, "Close", question, choice.Save | choice.Discard | choice.Cancel)
        try:
            if answer == choice.Discard or (answer == choice.Save and self._save()):
                return False
        except (ValueError, OSError) as error:
            QMessageBox.warning(window, "The project was not saved", html.escape(str(error), quote=False))
        event.ignore()
        return True

    def _save(self) -> bool:
        """Do what the menu's Save project does, and tell whether the user went through with it."""
        PluginManager.instance().commands.execute(f"{PLUGIN}.save_project")
        return self._runs.is_saved

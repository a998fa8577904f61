"""Dialogs. Qt is imported only when one is shown, since reading a file must work without it."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

from ..core.kernels import is_compiling

Result = TypeVar("Result")
_UNNOTICED = 0.4  # seconds


def patiently(work: Callable[[], Result], label: str | Callable[[], str]) -> Result:
    """Return the result of work that napari asks for on the window's thread.

    If it takes long, keep the window painted, and say what is going on.
    """
    qt = sys.modules.get("qtpy.QtWidgets")
    application = qt and qt.QApplication.instance()
    if not qt or not application or threading.current_thread() is not threading.main_thread():
        return work()
    from qtpy.QtCore import QEventLoop, Qt

    with ThreadPoolExecutor(1) as thread:
        if not wait([future := thread.submit(work)], _UNNOTICED).done:
            dialog, text = qt.QProgressDialog("", None, 0, 0, application.activeWindow()), qt.QLabel()
            text.setTextFormat(Qt.TextFormat.PlainText)
            dialog.setLabel(text)
            dialog.setWindowTitle("SAR Cauchy")
            dialog.show()
            while not wait([future], 0.02).done:
                dialog.setLabelText(
                    "Compiling, on first use only…" if is_compiling() else f"{label() if callable(label) else label}…"
                )
                application.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            dialog.close()
            dialog.deleteLater()
        return future.result()


def ask_where_to_save(parent: Any, name: str, kinds: str) -> Path | None:
    """``kinds`` are Qt's name filters. A name with no suffix gets that of the chosen kind."""
    from qtpy.QtWidgets import QFileDialog

    path, kind = QFileDialog.getSaveFileName(parent, "Save", name, kinds)
    if not path:
        return None
    return Path(path) if Path(path).suffix else Path(path + (kind or kinds).partition("(*")[2].partition(")")[0])

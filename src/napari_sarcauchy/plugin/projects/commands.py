"""Saving and opening projects, with the dialogs that go with that."""

import html
from pathlib import Path
from typing import Any

import napari
from napari.utils.notifications import show_info

from ...io.export.project_file import SUFFIX
from ..dialogs import ask_where_to_save
from .opening import open_project
from .saving import save_project

_KINDS = f"SAR Cauchy project (*{SUFFIX})"


def ask_to_save(viewer: Any) -> list[str]:
    path = ask_where_to_save(_window(), f"project{SUFFIX}", _KINDS)
    return save_project(viewer, path) if path else []


def ask_to_open(viewer: Any) -> list[str]:
    from qtpy.QtWidgets import QFileDialog

    path = QFileDialog.getOpenFileName(_window(), "Open project", "", _KINDS)[0]
    return _open_with_care(viewer, Path(path)) if path else []


def save_command() -> None:
    _tell(ask_to_save(_viewer()))


def open_command() -> None:
    _tell(ask_to_open(_viewer()))


def open_dropped(path: Path) -> None:
    _tell(_open_with_care(_viewer(), path))


def _open_with_care(viewer: Any, path: Path) -> list[str]:
    from qtpy.QtWidgets import QMessageBox

    if len(viewer.layers):
        choice = QMessageBox.StandardButton
        question = "The project takes the place of the open layers. Save those as a project first?"
        answer = QMessageBox.question(_window(), "Open project", question, choice.Save | choice.Discard | choice.Cancel)
        if answer == choice.Cancel or (answer == choice.Save and not ask_to_save(viewer)):
            return []
    return open_project(viewer, path, _ask_for_moved)


def _ask_for_moved(path: Path) -> Path | None:
    from qtpy.QtWidgets import QFileDialog

    title = f"Where is {path.name}? Cancel opens the rest."
    if path.suffix.lower() in ("", ".safe", ".zarr", ".data"):
        found = QFileDialog.getExistingDirectory(_window(), title)
    else:
        found = QFileDialog.getOpenFileName(_window(), title)[0]
    return Path(found) if found else None


def _viewer() -> Any:
    if (viewer := napari.current_viewer()) is None:
        raise ValueError("A project opens in a viewer's window. Start one with: sarcauchy FILE")
    return viewer


def _window() -> Any:
    from qtpy.QtWidgets import QApplication

    return QApplication.activeWindow()


def _tell(report: list[str]) -> None:
    if report:
        show_info(html.escape("\n".join(report), quote=False))

"""Saving a dock's settings, loading them, and copying them as Python."""

from pathlib import Path
from typing import Any

from qtpy.QtWidgets import QApplication, QFileDialog

from ..io.settings_files import read_settings, write_settings


def ask_where_to_save(dock: Any, name: str, kinds: str) -> Path | None:
    """``kinds`` are Qt's name filters. A name with no suffix gets that of the chosen kind."""
    path, kind = QFileDialog.getSaveFileName(dock, "Save", name, kinds)
    if not path:
        return None
    return Path(path) if Path(path).suffix else Path(path + (kind or kinds).partition("(*")[2].partition(")")[0])


class Keeper:
    def __init__(self, dock: Any) -> None:
        self._dock = dock
        self.buttons = dock.tools.add_buttons(
            ("Save…", "Save the settings as a small file, which the command line also takes.", self._ask_to_save),
            ("Load…", "Load saved settings, or those of a saved result.", self._ask_to_load),
            ("Copy Python", "Copy the code that gives the same result in napari's console.", self.copy),
        )

    def save(self, path: Path) -> None:
        def action() -> None:
            write_settings(path, self._dock.settings())
            self._dock.say([f"Saved the settings as {path.name}."])

        self._dock.attempt(action)

    def load(self, path: Path) -> None:
        def action() -> None:
            self._dock.apply(read_settings(path, self._dock.job_name))
            self._dock.say([f"Loaded the settings in {path.name}."])

        self._dock.attempt(action)

    def copy(self) -> None:
        if code := self._dock.attempt(self._dock.as_python):
            *before, call = code.split("\n")
            QApplication.clipboard().setText(
                "\n".join(["import napari_sarcauchy as sc\n", *before, f"result = {call}\n"])
            )
            self._dock.say(["Copied. Paste it into napari's console, or put your own image into it."])

    def _ask_to_save(self) -> None:
        if path := ask_where_to_save(self._dock, f"{self._dock.job_name}.json", "Settings (*.json)"):
            self.save(path)

    def _ask_to_load(self) -> None:
        kinds = "Settings or results (*.json *.geojson *.tif *.tiff)"
        if path := QFileDialog.getOpenFileName(self._dock, "Load settings", "", kinds)[0]:
            self.load(Path(path))

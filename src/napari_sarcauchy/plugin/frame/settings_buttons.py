"""Saving a dock's settings, loading them, and copying them as Python."""

from collections.abc import Callable
from pathlib import Path

from qtpy.QtWidgets import QApplication, QFileDialog

from ...core.settings import Settings
from ...jobs.saved_settings import read_settings, write_settings
from ..dialogs import ask_where_to_save
from .controls import Rows
from .runner import Runner


def as_script(code: str) -> str:
    """Return code that ends in a call as a whole script, which keeps the call's result."""
    *before, call = code.split("\n")
    return "\n".join(["import napari_sarcauchy as sc\n", *before, f"result = {call}\n"])


class SettingsButtons:
    def __init__(
        self,
        rows: Rows,
        runner: Runner,
        job: str,
        settings: Callable[[], Settings],
        apply: Callable[[Settings], None],
        as_python: Callable[[], str],
    ) -> None:
        self._runner, self._job, self._settings, self._apply, self._as_python = runner, job, settings, apply, as_python
        self.save_button, self.load_button, self.copy_button = rows.add_buttons(
            ("Save…", "Save the settings as a small file, which the command line also takes.", self._ask_to_save),
            ("Load…", "Load saved settings, or those of a saved result.", self._ask_to_load),
            ("Copy Python", "Copy the code that gives the same result in napari's console.", self.copy),
        )

    def save(self, path: Path) -> None:
        def action() -> None:
            write_settings(path, self._settings())
            self._runner.say([f"Saved the settings as {path.name}."])

        self._runner.attempt(action)

    def load(self, path: Path) -> None:
        def action() -> None:
            self._apply(read_settings(path, self._job))
            self._runner.say([f"Loaded the settings in {path.name}."])

        self._runner.attempt(action)

    def copy(self) -> None:
        if code := self._runner.attempt(self._as_python):
            QApplication.clipboard().setText(as_script(code))
            self._runner.say(["Copied. Paste it into napari's console, or put your own image into it."])

    def _ask_to_save(self) -> None:
        if path := ask_where_to_save(self._runner, f"{self._job}.json", "Settings (*.json)"):
            self.save(path)

    def _ask_to_load(self) -> None:
        kinds = "Settings or results (*.json *.geojson *.tif *.tiff)"
        if path := QFileDialog.getOpenFileName(self._runner, "Load settings", "", kinds)[0]:
            self.load(Path(path))

import pytest
from qtpy.QtWidgets import QApplication

from napari_sarcauchy.plugin.app import PLUGIN


@pytest.fixture
def viewer(qtbot):
    import napari

    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    yield viewer
    viewer.close()


@pytest.fixture
def dock(viewer):
    """Return a function that opens a dock as the Plugins menu does, and sets its controls."""

    def open_dock(name, **settings):
        widget = viewer.window.add_plugin_dock_widget(PLUGIN, name)[1]
        for setting, value in settings.items():
            widget.form.controls[setting].value = value
        return widget

    return open_dock


@pytest.fixture
def finish(qtbot):
    """Return a function that presses Run unless a job is going, waits for its end, and gives the message."""

    def wait(dock, press=True):
        if press:
            dock.run_button.click()
        qtbot.waitUntil(lambda: dock.worker is None and dock.run_button.isEnabled(), timeout=120_000)
        return dock.message.text()

    return wait


@pytest.fixture
def copied(viewer):
    """Return a function that presses Copy Python, and runs the code as napari's console would."""

    def run(dock):
        dock.keeper.buttons[2].click()
        exec(QApplication.clipboard().text(), names := {"viewer": viewer})
        return names["result"]

    return run

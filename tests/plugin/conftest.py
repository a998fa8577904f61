"""No test here waits for a length of time, or takes a layer by its place in the list, which timers change."""

import gc

import pytest
from npe2 import PluginManager
from qtpy.QtWidgets import QApplication

from napari_sarcauchy.plugin.app import PLUGIN

GIVING_UP = 300_000  # ms; only a test that has failed waits this long


@pytest.fixture(scope="session", autouse=True)
def plugins_found():
    """A viewer with a window finds the plugins itself, but a ``ViewerModel`` does not, and either may come first."""
    PluginManager.instance().discover()


@pytest.fixture
def until(qtbot):
    """Return a function that handles events until a condition holds."""
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=GIVING_UP)


@pytest.fixture
def lay_out(qtbot):
    """Return a function that handles the events now queued, and those that they queue, as layouts do."""

    def handle():
        for _ in range(10):
            QApplication.sendPostedEvents()
            QApplication.processEvents()

    return handle


@pytest.fixture
def viewer(qtbot, until):
    import napari

    # napari collects garbage whenever a layer is removed, which takes long with all that earlier tests have loaded.
    gc.collect()
    gc.freeze()
    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    until(viewer.window._qt_window.windowHandle().isExposed)
    yield viewer
    viewer.close()


@pytest.fixture
def dock(viewer, lay_out):
    """Return a function that opens a dock as the Plugins menu does, and sets its controls."""

    def open_dock(name, **settings):
        frame, widget = viewer.window.add_plugin_dock_widget(PLUGIN, name)
        frame.show()
        widget.runner.watch.setChecked(False)  # a sample turns it on
        for setting, value in settings.items():
            widget.form.controls[setting].value = value
        lay_out()
        return widget

    return open_dock


@pytest.fixture
def finish(until):
    """Return a function that presses Run or another button, waits until the dock is idle, and gives its message.

    With ``None`` it only waits.
    """

    def wait(dock, button="Run"):
        if button is not None:
            (dock.run_button if button == "Run" else button).click()
        until(lambda: dock.runner.is_idle)
        return dock.message.text()

    return wait


@pytest.fixture
def added(viewer, finish):
    """Return a function that presses Run, and gives the one layer that this adds."""

    def run(dock):
        before = set(viewer.layers)
        message = finish(dock)
        new = set(viewer.layers) - before
        assert len(new) == 1, message
        return new.pop()

    return run


@pytest.fixture
def copied(viewer):
    """Return a function that presses Copy Python, and runs the code as napari's console would."""

    def run(dock):
        dock.settings_buttons.copy_button.click()
        exec(QApplication.clipboard().text(), names := {"viewer": viewer})
        return names["result"]

    return run

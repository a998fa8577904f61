"""What every dock promises while a job runs."""

import gc

import numpy as np
import pytest
from qtpy.QtCore import QTimer

RESULT = "Despeckled, iterations 100000 · sea"


@pytest.fixture
def running(viewer, dock, speckled, until):
    """A dock in the middle of a run that would take minutes."""
    viewer.add_image(speckled(2, (400, 400)), name="sea")
    despeckle = dock("Despeckle", iterations="100000")
    despeckle.run_button.click()
    worker = despeckle.worker
    until(lambda: RESULT in viewer.layers)
    yield despeckle
    worker.cancel()
    until(lambda: worker.wait(0))


def test_frames_stream_into_one_layer_while_the_window_stays_live(running, viewer, until):
    frames, ticks, timer = [], [], QTimer()
    viewer.layers[RESULT].events.data.connect(lambda _: frames.append(1))
    timer.timeout.connect(lambda: ticks.append(1))
    timer.start(50)
    until(lambda: len(frames) >= 5 and len(ticks) >= 10)
    assert len(viewer.layers) == 2
    assert not running.run_button.isEnabled()


def test_pause_holds_the_solver_and_cancel_keeps_the_last_estimate(running, viewer, finish, until):
    running.runner.pause_button.click()
    until(lambda: running.runner.progress.format().startswith("Paused"))
    held = running.worker.steps
    until(lambda: len(running.runner.trace.changes) == held)
    assert (running.worker.is_held, running.worker.steps) == (True, held)
    running.runner.pause_button.click()
    until(lambda: len(running.runner.trace.changes) > held + 30)
    assert "Cancelled" in finish(running, running.runner.cancel_button)
    assert viewer.layers[f"(cancelled) {RESULT}"].data.std() < 0.3 * viewer.layers["sea"].data.std()


@pytest.mark.parametrize("name", ["sea", RESULT])
def test_deleting_a_layer_stops_the_run(running, viewer, finish, name):
    del viewer.layers[name]
    assert "deleted" in finish(running, None)
    assert len(viewer.layers) == 1


def test_renaming_the_output_does_not_lose_it(running, viewer, until):
    viewer.layers[RESULT].name = "mine"
    frames = []
    viewer.layers["mine"].events.data.connect(lambda _: frames.append(1))
    until(lambda: frames)
    assert {layer.name for layer in viewer.layers} == {"sea", "mine"}
    assert running.image.native.findText("mine") >= 0


def test_closing_the_dock_stops_the_run(running, viewer, until):
    worker = running.worker
    running.parent().destroyOnClose()
    until(lambda: worker.wait(0.01))
    assert not viewer.window.dock_widgets


def test_closing_napari_stops_the_run(speckled, until):
    import napari

    viewer = napari.Viewer()
    viewer.add_image(speckled())
    despeckle = viewer.window.add_plugin_dock_widget("napari-sarcauchy", "Despeckle")[1]
    despeckle.form.controls["iterations"].value = "100000"
    despeckle.run_button.click()
    despeckle.runner.pause_button.click()
    worker = despeckle.worker
    viewer.close()
    until(lambda: worker.wait(0.01))
    assert len(viewer.layers) == 0


def test_reopening_a_dock_adds_no_callbacks(viewer, dock, lay_out):
    counts = []
    for _ in range(3):
        dock("Despeckle").parent().destroyOnClose()
        lay_out()
        gc.collect()
        viewer.layers.remove(viewer.add_image(np.ones((4, 4))))
        counts.append(len(viewer.layers.events.inserted.callbacks))
    assert len(set(counts)) == 1


def test_errors_are_plain_messages_and_run_comes_back(viewer, dock, finish, speckled):
    despeckle = dock("Despeckle")
    assert "There is no image" in finish(despeckle)
    viewer.add_image(np.full((20, 20), np.nan), contrast_limits=(0, 1))
    assert "no valid pixel" in finish(despeckle)
    viewer.add_image(speckled())
    assert "Looks must be a number" in finish(dock("Despeckle", looks="four"))
    assert "diverged" in finish(dock("Despeckle", looks="", method="published", step="9"))
    assert "non-convex" in finish(dock("Despeckle", step="0.01", gamma="1e-4"))
    despeckle.region.value = viewer.add_shapes([[(-30, -30), (-9, -9)]])
    assert "holds no pixel" in finish(despeckle)


def test_only_the_chosen_methods_settings_are_in_view(dock):
    def in_view(**settings):
        despeckle = dock("Despeckle", **settings)
        return {name for name, each in despeckle.form.controls.items() if each.native.isVisible()}

    assert in_view() == {"method", "penalty", "strength", "looks", "domain"}
    assert in_view(method="lee") == {"method", "looks", "domain", "window"}

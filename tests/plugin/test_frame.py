"""What every dock promises while a job runs."""

import gc
import time

import numpy as np
import pytest
from qtpy.QtCore import QTimer

from napari_sarcauchy.plugin.worker import Worker
from napari_sarcauchy.sar.job import Progress


@pytest.fixture
def running(viewer, dock, qtbot, speckled):
    """A dock in the middle of a run that would take minutes."""
    viewer.add_image(speckled(2, (400, 400)), name="sea")
    despeckle = dock("Despeckle", iterations="100000")
    despeckle.run_button.click()
    worker = despeckle.worker
    qtbot.waitUntil(lambda: len(viewer.layers) == 2, timeout=120_000)
    yield despeckle
    worker.cancel()
    assert worker.wait(30)


def test_frames_stream_into_one_layer_while_the_window_stays_live(running, viewer, qtbot):
    frames, ticks, timer = [], [], QTimer()
    viewer.layers[1].events.data.connect(lambda _: frames.append(1))
    timer.timeout.connect(lambda: ticks.append(1))
    timer.start(50)
    qtbot.waitUntil(lambda: len(frames) >= 5 and len(ticks) >= 10, timeout=60_000)
    assert len(viewer.layers) == 2
    assert not running.run_button.isEnabled()


def test_pause_holds_the_solver_and_cancel_keeps_the_last_estimate(running, viewer, qtbot, finish):
    running.pause_button.click()
    qtbot.wait(500)
    held = len(running.plot.changes)
    qtbot.wait(300)
    assert len(running.plot.changes) == held
    running.pause_button.click()
    qtbot.waitUntil(lambda: len(running.plot.changes) > held + 30, timeout=60_000)
    running.cancel_button.click()
    assert "Cancelled" in finish(running, press=False)
    assert viewer.layers[1].data.std() < 0.3 * viewer.layers[0].data.std()


@pytest.mark.parametrize("index", [0, 1])
def test_deleting_a_layer_stops_the_run(running, viewer, finish, index):
    del viewer.layers[index]
    assert "deleted" in finish(running, press=False)
    assert len(viewer.layers) == 1


def test_renaming_the_output_does_not_lose_it(running, viewer, qtbot):
    viewer.layers[1].name = "mine"
    with qtbot.waitCallback(timeout=60_000) as called:
        viewer.layers[1].events.data.connect(lambda _: called.called or called())
    assert [layer.name for layer in viewer.layers] == ["sea", "mine"]
    assert running.image.native.itemText(1) == "mine"


def test_closing_the_dock_stops_the_run(running, viewer, qtbot):
    worker = running.worker
    running.parent().destroyOnClose()
    qtbot.waitUntil(lambda: worker.wait(0.01), timeout=30_000)
    assert not viewer.window.dock_widgets


def test_closing_napari_stops_the_run(qtbot, speckled):
    import napari

    viewer = napari.Viewer()
    viewer.add_image(speckled())
    despeckle = viewer.window.add_plugin_dock_widget("napari-sarcauchy", "Despeckle")[1]
    despeckle.form.controls["iterations"].value = "100000"
    despeckle.run_button.click()
    despeckle.pause_button.click()
    worker = despeckle.worker
    viewer.close()
    qtbot.waitUntil(lambda: worker.wait(0.01), timeout=120_000)
    assert len(viewer.layers) == 0


def test_reopening_a_dock_adds_no_callbacks(viewer, dock, qtbot):
    counts = []
    for _ in range(3):
        dock("Despeckle").parent().destroyOnClose()
        qtbot.wait(50)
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


def test_only_the_chosen_methods_settings_are_in_view(dock, qtbot):
    def in_view(**settings):
        despeckle = dock("Despeckle", **settings)
        qtbot.wait(50)
        return {name for name, each in despeckle.form.controls.items() if each.native.isVisible()}

    assert in_view() == {"method", "penalty", "strength", "looks", "domain"}
    assert in_view(method="lee") == {"method", "looks", "domain", "window"}


def test_the_worker_stops_within_one_step_with_that_steps_picture():
    taken = []

    def job():
        while True:
            time.sleep(0.01)
            taken.append(len(taken))
            yield Progress("Counting", 0, picture=lambda: taken[-1])

    worker = Worker(job())
    time.sleep(0.1)
    worker.cancel()
    at_cancel = len(taken)
    assert worker.wait(10)
    assert len(taken) <= at_cancel + 1
    assert worker.collect().picture == taken[-1]


def test_an_unexpected_error_still_ends_the_run():
    def job():
        yield Progress("Starting", 0)
        raise NotImplementedError("no such thing")

    worker = Worker(job())
    assert worker.wait(10)
    news = worker.collect()
    assert (news.ending, "no such thing" in news.result) == ("failed", True)

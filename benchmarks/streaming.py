"""What streaming adds to a run, and how soon a preview follows a change. The canvas is not redrawn."""

import os
import sys
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN

from .tools import seconds, table


def hide_canvas() -> None:
    from qtpy.QtOpenGLWidgets import QOpenGLWidget
    from qtpy.QtWidgets import QApplication

    QApplication.processEvents()
    for widget in QApplication.allWidgets():
        if isinstance(widget, QOpenGLWidget):
            widget.setUpdatesEnabled(False)


def in_dock(viewer: Any, dock: Any) -> tuple[float, int, float]:
    """Return the run's time, its frames, and the longest that a 50 ms timer had to wait."""
    from qtpy.QtCore import QEventLoop, QTimer

    loop, timer, ticks, frames = QEventLoop(), QTimer(), [time.perf_counter()], []

    def watch(event: Any) -> None:
        event.value.events.data.connect(lambda _: frames.append(1))

    viewer.layers.events.inserted.connect(watch)
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), dock.worker is None and loop.quit()))
    timer.start(50)
    dock.run_button.click()
    loop.exec()
    viewer.layers.events.inserted.disconnect(watch)
    return ticks[-1] - ticks[0], len(frames), float(np.diff(ticks).max())


def rows() -> Iterator[list[Any]]:
    import napari

    viewer = napari.Viewer()
    sea = sc.simulate_sea(shape=(1024, 1024)).speckled.data
    layer = viewer.add_image(sea)
    hide_canvas()
    for name, job, iterations in (("Despeckle", sc.despeckle, 1500), ("Super-resolve", sc.super_resolve, 200)):
        dock = viewer.window.add_plugin_dock_widget(PLUGIN, name)[1]
        dock.image.value, dock.form.controls["iterations"].value = layer, str(iterations)
        runs = [(seconds(partial(job, sea, iterations=iterations), 1), in_dock(viewer, dock)) for _ in range(3)]
        scripted, (taken, frames, wait) = map(min, zip(*runs, strict=True))
        yield [name, f"{scripted:.1f} s", f"{taken / scripted - 1:+.0%}", frames, f"{1e3 * wait:.0f} ms"]
    viewer.close()


def previews() -> Iterator[list[str]]:
    import napari
    from qtpy.QtCore import QEventLoop, QTimer

    viewer, sea = napari.Viewer(), sc.simulate_sea(shape=(512, 512)).speckled.data
    viewer.add_image(sea)
    dock, loop = viewer.window.add_plugin_dock_widget(PLUGIN, "Despeckle")[1], QEventLoop()
    viewer.reset_view()
    dock.live.value = True
    while len(viewer.layers) < 2:
        QTimer.singleShot(200, loop.quit)
        loop.exec()
    hide_canvas()
    viewer.layers[1].events.data.connect(lambda _: loop.quit())
    waits = []
    for strength in np.linspace(0.7, 1.5, 15):
        QTimer.singleShot(300, loop.quit)
        loop.exec()
        start, dock.form.controls["strength"].value = time.perf_counter(), strength
        loop.exec()
        waits.append(time.perf_counter() - start)
    assert viewer.layers[1].data.shape == sea.shape
    scripted = seconds(partial(sc.despeckle, sea), 7)
    yield [f"{1e3 * np.median(waits):.0f} ms", f"{1e3 * max(waits):.0f} ms", f"{np.median(waits) / scripted:.2f}×"]
    viewer.close()


def main() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        print("\nStreaming needs a display. Run the benchmarks under xvfb-run.")
        return
    table("Streaming", ("dock", "in a script", "added in the dock", "frames", "longest wait of a 50 ms timer"), rows())
    table("From moving a slider to the preview of 512²", ("median", "longest", "beside a script's run"), previews())

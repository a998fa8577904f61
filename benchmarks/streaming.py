"""What streaming adds to a run, and how soon a preview follows a change. A hidden window leaves out the drawing."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN

from .tools import seconds, table

_WINDOW = {False: "hidden", True: "drawn"}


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


def rows(drawn: bool) -> Iterator[list[Any]]:
    import napari

    viewer = napari.Viewer(show=drawn)
    sea = sc.simulate_sea(shape=(1024, 1024)).speckled.data
    layer = viewer.add_image(sea)
    for name, job, iterations in (("Despeckle", sc.despeckle, 1500), ("Super-resolve", sc.super_resolve, 200)):
        dock = viewer.window.add_plugin_dock_widget(PLUGIN, name)[1]
        dock.image.value, dock.form.controls["iterations"].value = layer, str(iterations)
        runs = [(seconds(partial(job, sea, iterations=iterations), 1), in_dock(viewer, dock)) for _ in range(3)]
        scripted, (taken, frames, wait) = map(min, zip(*runs, strict=True))
        yield [
            name,
            _WINDOW[drawn],
            f"{scripted:.1f} s",
            f"{taken / scripted - 1:+.0%}",
            frames,
            f"{1e3 * wait:.0f} ms",
        ]
    viewer.close()


def previews(drawn: bool) -> Iterator[list[str]]:
    import napari
    from qtpy.QtCore import QEventLoop, QTimer

    viewer, sea = napari.Viewer(show=drawn), sc.simulate_sea(shape=(512, 512)).speckled.data
    viewer.add_image(sea)
    dock, loop = viewer.window.add_plugin_dock_widget(PLUGIN, "Despeckle")[1], QEventLoop()
    QTimer.singleShot(500, loop.quit)
    loop.exec()
    viewer.reset_view()
    dock.tools.preview.tick.value = True
    while len(viewer.layers) < 2:
        QTimer.singleShot(200, loop.quit)
        loop.exec()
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
    yield [
        _WINDOW[drawn],
        f"{1e3 * np.median(waits):.0f} ms",
        f"{1e3 * max(waits):.0f} ms",
        f"{np.median(waits) / scripted:.2f}×",
    ]
    viewer.close()


def opening() -> Iterator[list[str]]:
    """Time a new process until its window has been drawn, in turns."""
    code = (
        "import napari; from qtpy.QtWidgets import QApplication; viewer = napari.Viewer(); {}; "
        "QApplication.processEvents(); viewer.screenshot(flash=False); import os; os._exit(0)"
    )
    ours = "from napari_sarcauchy.plugin.app import set_up; set_up(viewer, [])"
    runs = [partial(subprocess.run, [sys.executable, "-c", code.format(each)], check=True) for each in ("pass", ours)]
    bare, whole = np.min([[seconds(run, 1) for run in runs] for _ in range(3)], axis=0)
    yield [f"{bare:.1f} s", f"{whole:.1f} s", f"{whole / bare:.2f}×"]


def main() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        print("\nStreaming needs a display. Run the benchmarks under xvfb-run.")
        return
    table(
        "Streaming",
        ("dock", "window", "in a script", "added in the dock", "frames", "longest wait of a 50 ms timer"),
        chain(rows(False), rows(True)),
    )
    table(
        "From moving a slider to the preview of 512²",
        ("window", "median", "longest", "beside a script's run"),
        chain(previews(False), previews(True)),
    )
    table("Opening the window", ("bare napari", "sarcauchy", "ratio"), opening())

"""What streaming adds to a run, and how soon a preview follows a change. A hidden window leaves out the drawing."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN, set_up
from napari_sarcauchy.plugin.workbench.bench import bench_of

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


def watched() -> Iterator[list[Any]]:
    """Count the different pictures that the first sample shows as it opens, with Watch on."""
    import napari

    viewer, pictures = napari.Viewer(), set()
    set_up(viewer, [])

    def watch(event: Any) -> None:
        event.value.events.data.connect(lambda change: pictures.add(hash(change.source.data.tobytes())))

    viewer.layers.events.inserted.connect(watch)
    taken, _, _ = in_dock(viewer, bench_of(viewer).front)
    yield [len(pictures), f"{taken:.1f} s"]
    viewer.close()


def coastlines() -> Iterator[list[str]]:
    """Open 200,000 vertices of ragged polygons."""
    import napari

    viewer, random = napari.Viewer(), np.random.default_rng(0)
    for number, islands in enumerate((1, 1, 100, 2000)):
        viewer.layers.clear()
        turn, polygons = np.linspace(0, 2 * np.pi, 200_000 // islands, endpoint=False), []
        for east, north in random.uniform((12, 42), (13, 43), (islands, 2)):
            walk = np.cumsum(random.normal(size=len(turn)))
            radius = (2 + walk / np.abs(walk).max()) * 0.1 / islands**0.5
            polygons.append(shapely.Polygon(np.c_[east + radius * np.cos(turn), north + radius * np.sin(turn)]))
        with TemporaryDirectory() as folder:
            (path := Path(folder, "coast.geojson")).write_text(shapely.to_geojson(shapely.MultiPolygon(polygons)))
            taken = seconds(partial(viewer.open, path, plugin=PLUGIN), 1)
        if number:  # the first loads the reader
            yield [f"{islands}", f"{taken:.1f} s"]
    viewer.close()


def opening() -> Iterator[list[str]]:
    """Time a new process until its window has been drawn, in turns."""
    compileall.compile_dir(Path(sc.__file__).parent, quiet=1)  # as pip does, and as it did for napari
    code = (
        "import napari; from qtpy.QtWidgets import QApplication; viewer = napari.Viewer(); {}; "
        "QApplication.processEvents(); viewer.screenshot(flash=False); import os; os._exit(0)"
    )
    one_image = "import numpy; viewer.add_image(numpy.eye(512))"
    ours = "from napari_sarcauchy.plugin.app import set_up; set_up(viewer, [])"
    commands = ([sys.executable, "-c", code.format(each)] for each in ("pass", one_image, ours))
    runs = [partial(subprocess.run, each, check=True) for each in commands]
    empty, showing, whole = np.min([[seconds(run, 1) for run in runs] for _ in range(5)], axis=0)
    yield [f"{empty:.1f} s", f"{showing:.1f} s", f"{whole:.1f} s", f"{whole / empty:.2f}×, {whole / showing:.2f}×"]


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
    table("The first sample, watched", ("pictures", "time"), watched())
    table("A coastline of 200,000 vertices", ("polygons", "to open"), coastlines())
    table("Opening the window", ("empty napari", "napari with an image", "sarcauchy", "ratios"), opening())

"""A live layer of a whole zipped product: its speed, the window's waits, and memory. It needs a display."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import napari_sarcauchy as sc

from .geocoding import with_real_pixels
from .tools import seconds, table

_PANNING = float(os.environ.get("SARCAUCHY_PANNING", "300"))  # seconds


def _memory() -> float:
    return 1024e-9 * float(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0])


def rows(folder: Path) -> Iterator[list[str]]:
    import napari
    from qtpy.QtCore import QTimer
    from qtpy.QtWidgets import QApplication

    from napari_sarcauchy.plugin.app import PLUGIN, spare_the_collector
    from napari_sarcauchy.plugin.view import view_of
    from napari_sarcauchy.plugin.view.napari_private import widget_of

    def waited(is_busy: Callable[[], object], start: float | None = None) -> float:
        start = start or time.perf_counter()
        while QApplication.processEvents() or is_busy():
            time.sleep(0.002)
        return time.perf_counter() - start

    archive, os.environ["SARCAUCHY_CACHE"] = with_real_pixels(folder), str(folder / "cache")
    viewer = napari.Viewer()
    dock = viewer.window.add_plugin_dock_widget(PLUGIN, "Despeckle")[1]
    spare_the_collector()
    for time_of in ("first", "second"):
        viewer.layers.clear()
        start = time.perf_counter()
        (source,) = viewer.open(archive, plugin=PLUGIN)
        yield [f"opening the zip, the {time_of} time", f"{time.perf_counter() - start:.1f} s", ""]
        reader = view_of(viewer)._reader
        if reader.building.is_busy:
            yield ["its overviews, in the background", f"{waited(lambda own=reader: own.building.is_busy):.1f} s", ""]
    dock.run()
    yield ["from Run to the live layer", f"{waited(lambda: dock.worker):.1f} s", ""]
    (layer,) = dock.results
    random, camera = np.random.default_rng(0), viewer.scene.camera
    camera.zoom = float(np.sqrt(np.prod(viewer.canvas.size)) / 1024 / layer.extent.step.mean())

    ours, peers, pixels = [], [], []
    for place in random.uniform(0.2, 0.8, (9, 2)) * layer.data[0].shape:
        start, camera.center = time.perf_counter(), (0, *layer.data_to_world(place))
        widget_of(viewer).repaint()  # napari works out what is in view as it draws
        ours.append(waited(lambda: reader.is_busy, start))
        window = tuple(map(slice, *layer.corner_pixels.tolist()))
        pixels.append(np.prod(np.ptp(layer.corner_pixels, axis=0)))
        peers.append(seconds(lambda own=window: sc.despeckle(source.metadata["scene"][own], domain="intensity"), 1))
    name = f"a new view of {np.mean(pixels) / 1e6:.1f} megapixels, at level {layer.data_level}"
    yield [name, f"{np.median(ours):.2f} s", f"{np.median(ours) / np.median(peers):.1f}× a script's time"]

    ticks, memory, timer = [], [], QTimer(interval=50)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    for angle in np.arange(0, _PANNING, 0.25) / 25:  # a spiral, at about 500 pixels a second
        place = np.divide(layer.data[0].shape, 2) + (5000 + 200 * angle) * np.array([np.cos(angle), np.sin(angle)])
        start, camera.center = time.perf_counter(), (0, *layer.data_to_world(place))
        waited(lambda since=start: time.perf_counter() < since + 0.25)
        memory.append(_memory())
    waits = 1e3 * np.diff(ticks)
    yield [
        "the longest wait of a 50 ms timer",
        f"{waits.max():.0f} ms",
        f"99 % are within {np.quantile(waits, 0.99):.0f} ms",
    ]
    yield [
        f"memory over {_PANNING:.0f} s of panning, by thirds",
        "",
        ", ".join(f"{max(each):.2f} GB" for each in np.array_split(memory, 3)),
    ]
    viewer.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table("A live layer of 436 megapixels", ("step", "time", "beside"), rows(Path(folder)))

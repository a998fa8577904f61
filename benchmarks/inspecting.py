"""The Inspect dock's readout on a whole product. It needs a display."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .geocoding import with_real_pixels
from .tools import table


def rows(folder: Path) -> Iterator[list[str]]:
    import napari
    from qtpy.QtWidgets import QApplication

    from napari_sarcauchy.plugin.app import PLUGIN

    archive = with_real_pixels(folder)
    for name, path in (("folder", next(folder.glob("in/*.SAFE"))), ("zip", archive)):
        viewer = napari.Viewer()
        (layer,) = viewer.open(path, plugin=PLUGIN)
        readout, held, whole = viewer.window.add_plugin_dock_widget(PLUGIN, "Inspect")[1].readout, [], []
        for pixel in np.random.default_rng(0).random((200, 2)) * layer.data[0].shape:
            QApplication.processEvents()
            start = time.perf_counter()
            readout.read_at(layer.data_to_world(pixel))
            held.append(time.perf_counter() - start)
            while readout.values.get(layer.name, 0) is None:
                time.sleep(0.0005)
                QApplication.processEvents()
            whole.append(time.perf_counter() - start)
        yield [name, *(f"{1e3 * each:.1f} ms" for times in (held, whole) for each in np.quantile(times, (0.5, 0.95)))]
        viewer.close()


def main() -> None:
    header = "product", "the window is held, median", "95 %", "until the value shows, median", "95 %"
    with tempfile.TemporaryDirectory() as folder:
        table("The readout on 436 megapixels", header, rows(Path(folder)))

"""Retake the manual's screenshots: ``xvfb-run -s "-screen 0 1366x768x24" python -m scripts.screenshots``."""

from pathlib import Path
from typing import Any

import napari
from PIL import Image
from qtpy.QtTest import QTest

from napari_sarcauchy.plugin.app import PLUGIN, set_up

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def run_dock(viewer: Any, name: str) -> Any:
    frame, dock = viewer.window.add_plugin_dock_widget(PLUGIN, name)
    frame.raise_()
    dock.run_button.click()
    while dock.worker is not None:
        dock.worker.wait(0.02)
        QTest.qWait(1)
    return dock


def save(viewer: Any, name: str) -> None:
    viewer.reset_view()
    QTest.qWait(500)
    picture = viewer.window.screenshot(flash=False)
    Image.fromarray(picture[..., :3]).save(IMAGES / f"{name}.jpg", quality=88)


def main() -> None:
    IMAGES.mkdir(parents=True, exist_ok=True)
    viewer = napari.Viewer(title="SAR Cauchy")
    viewer.window.resize(1366, 768)
    set_up(viewer, [])
    QTest.qWait(200)
    dock = viewer.window.add_plugin_dock_widget(PLUGIN, "Despeckle")[1]
    region = viewer.add_shapes([[(0, 256), (512, 512)]], name="region", face_color="transparent", edge_color="orange")
    dock.region.value = region
    run_dock(viewer, "Despeckle")
    save(viewer, "despeckle")

    viewer.layers.clear()
    viewer.open_sample(PLUGIN, "low_resolution")
    run_dock(viewer, "Super-resolve")
    save(viewer, "super-resolve")

    viewer.layers.clear()
    viewer.open_sample(PLUGIN, "ship_wake")
    run_dock(viewer, "Detect wakes")
    save(viewer, "wakes")

    viewer.layers.clear()
    run_dock(viewer, "Simulate sea")
    save(viewer, "simulate")
    viewer.close()


if __name__ == "__main__":
    main()

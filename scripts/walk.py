"""A new user's walk through the viewer: every sample through its docks, the tools, and chains of jobs.

The end-to-end test runs it. As a script it retakes the manual's screenshots, or saves every stop in a folder:

    xvfb-run -s "-screen 0 1366x768x24" python -m scripts.walk [FOLDER [THEME]]
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import napari
from PIL import Image
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN, set_up
from napari_sarcauchy.plugin.workbench.bench import bench_of
from napari_sarcauchy.sar.simulation import samples

IMAGES = Path(__file__).parent.parent / "docs" / "images"
SEA = IMAGES.parent.parent / "sample_data" / "simulated_ship_wake_db.tif"
IN_THE_MANUAL = (
    "despeckle",
    "runs",
    "compare",
    "sweep",
    "super-resolve",
    "form",
    "wakes",
    "series",
    "water",
    "threshold",
    "spectrum",
    "entropy",
    "statistics",
    "simulate",
    "prepare",
    "inspect",
    "reproduce",
)


def opened(viewer: Any, name: str) -> Any:
    dock = bench_of(viewer).show(name)
    QApplication.processEvents()
    dock.runner.watch.setChecked(False)
    return dock


def settled(dock: Any, button: Any = None) -> Any:
    """Press a button, if one is given, and wait until the dock is idle."""
    if button is not None:
        button.click()
    deadline = time.monotonic() + 600
    while not dock.runner.is_idle and time.monotonic() < deadline:
        if dock.worker is not None:
            dock.worker.wait(0.02)
        QTest.qWait(1)
    return dock


def cleared(dock: Any) -> Any:
    dock.bench.runs.delete(list(dock.bench.runs))
    return dock


def ran(viewer: Any, name: str, sample: str | None = None) -> Any:
    """Run a dock on a sample, or else on the top image."""
    if sample:
        viewer.layers.clear()
        viewer.open_sample(PLUGIN, sample)
    dock = opened(viewer, name)
    if not sample and name != "Simulate sea":
        dock.image.value = dock.view.top
    return settled(dock, dock.run_button)


def walk(viewer: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name of each stop, and the dock that has just finished there."""
    viewer.window.resize(1366, 768)
    set_up(viewer, [])
    dock = opened(viewer, "Despeckle")
    region = viewer.add_shapes([[(0, 256), (512, 512)]], name="region", units=("m", "m"))
    dock.region.value = region
    yield "despeckle", settled(dock, dock.run_button)
    viewer.layers.remove(region)
    cleared(dock)
    for strength in (0.5, 1, 2):
        dock.form.set("strength", strength)
        settled(dock, dock.run_button)
    dock.form.set("strength", 1)
    dock.bench.panel.turn_to(dock.bench.runs_tab)
    dock.bench.runs_tab.table.selectAll()
    yield "runs", dock
    cleared(dock).form.set("method", "published")
    settled(dock, dock.run_button).bench.panel.turn_to(dock.tools.penalty)
    yield "penalty", dock
    dock.form.set("method", "adaptive")
    cleared(dock).panel.tools_button.click()
    yield "compare", settled(dock, dock.tools.compare_button)
    yield "sweep", settled(dock, dock.tools.sweep_button)
    cleared(dock).tools.uncertainty.samples.value = 300
    yield "uncertainty", settled(dock, dock.tools.uncertainty_button)
    cleared(dock).panel.tools_button.click()
    dock.tools.preview.tick.value = True
    yield "preview", settled(dock)
    dock.tools.preview.tick.value = False

    dock = opened(viewer, "Fit statistics")
    shapes = viewer.add_shapes(name="blocks", units=("m", "m"))
    shapes.add_rectangles(
        [[(300, 40), (420, 160)], [(60, 60), (200, 200)]], face_color="transparent", edge_color="orange"
    )
    yield "statistics", settled(dock)
    yield "super-resolve", ran(viewer, "Super-resolve", "low_resolution")
    yield "sea", ran(viewer, "Despeckle", "speckled_sea")

    dock = ran(viewer, "Form image", "point_targets")
    yield "replay", settled(dock, dock.tools.replay_button)
    yield "form", ran(viewer, "Form image", "point_targets")
    yield "form, despeckle", ran(viewer, "Despeckle")
    yield "form, despeckle, fit", ran(viewer, "Fit statistics")

    yield "wakes", ran(viewer, "Detect wakes", "ship_wake")
    dock = opened(viewer, "Detect wakes")
    dock.bench.panel.turn_to(dock.findings.radon)
    dock.findings.radon.point_at(210, 21)
    yield "radon", dock
    ran(viewer, "Despeckle", "ship_wake")
    yield "despeckle, wakes", ran(viewer, "Detect wakes")
    viewer.layers.clear()
    viewer.open(SEA, plugin=PLUGIN)
    opened(viewer, "Prepare").form.set("crs", "EPSG:3035")
    yield "prepare", ran(viewer, "Prepare")
    dock = opened(viewer, "Inspect")
    dock.tool_buttons[0].click()
    viewer.layers.selection.active.add_lines([[(3100, 1500), (3700, 2700)]])
    dock.controls.swipe_tick.value, viewer.cursor.position = True, (2000, 3000)
    yield "inspect", settled(dock)
    dock = ran(viewer, "Time series", "flooded_town")
    settled(dock, dock.changes_button).show_history(dock.image.value.data_to_world((0, 150, 90)))
    yield "series", dock
    viewer.layers.clear()
    (town,) = viewer.open_sample(PLUGIN, "flooded_town")
    viewer.dims.set_point(0, 3)
    (dock := opened(viewer, "Find water")).earlier.value = town
    yield "water", settled(cleared(dock), dock.run_button)
    dock = opened(viewer, "Figure")
    yield "figure", settled(dock, dock.preview_button)
    ran(viewer, "Despeckle", "urban")
    dock = opened(viewer, "Threshold")
    dock.image.value = dock.view.top
    dock.form.set("level", 0.13)
    yield "threshold", settled(dock)
    yield "colour", ran(viewer, "Colour", "quad_town")
    (dock := opened(viewer, "Complex views")).form.set("view", "sub-aperture colour")
    yield "spectrum", settled(settled(cleared(dock)), dock.run_button)
    dock = opened(viewer, "Despeckle covariance")
    yield "covariance", settled(dock, dock.run_button)
    settled(dock := opened(viewer, "Decompose"), dock.run_button)
    settled(pauli := opened(viewer, "Colour"), pauli.run_button)
    opened(viewer, "Decompose").decomposed.plot.box.setPos((0.05, 47))
    dock.bench.panel.turn_to(dock.decomposed.plot)
    yield "entropy", settled(dock)
    viewer.layers.clear()
    yield "simulate", ran(viewer, "Simulate sea")
    yield "degrade", ran(viewer, "Degrade")
    viewer.layers.clear()
    dock = opened(viewer, "Reproduce")
    dock.form.set("experiment", "ranking")
    yield "reproduce", settled(dock, dock.run_button)


def main(folder: str | None = None, theme: str = "dark") -> None:
    viewer = napari.Viewer(title="SAR Cauchy")
    viewer.theme = theme
    for name, _ in walk(viewer):
        if folder or name in IN_THE_MANUAL:
            viewer.reset_view()
            QTest.qWait(500)
            picture = Image.fromarray(viewer.window.screenshot(flash=False)[..., :3])
            picture.save(Path(folder, f"{name}.png") if folder else IMAGES / f"{name}.jpg", quality=88)
    viewer.close()
    if not folder:
        draw_figure()


def draw_figure() -> None:
    """The sample is given a place, so that the figure has all its parts."""
    place = sc.read(SEA)[0].georeference
    before, after = (replace(each, georeference=place) for each in samples.flooded_town().planes[2:4])
    water = sc.find_water(after, earlier=before)
    restored = sc.despeckle_series([before, after])
    sc.figure(restored, IMAGES / "figure.png", overlays=[water], title="A flood in a simulated town", dpi=150)


if __name__ == "__main__":
    main(*sys.argv[1:])

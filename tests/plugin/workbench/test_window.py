"""The two docks, on a small screen."""

import csv

import numpy as np
import pytest
from qtpy.QtCore import QPoint, Qt
from qtpy.QtWidgets import QAbstractScrollArea, QCheckBox, QLabel, QMessageBox, QPushButton

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN, set_up
from napari_sarcauchy.plugin.frame import worker
from napari_sarcauchy.plugin.frame.plot import ThemedPlot
from napari_sarcauchy.plugin.workbench.bench import bench_of
from napari_sarcauchy.plugin.workbench.chooser import LISTED

SAMPLES = {
    "Despeckle": "urban",
    "Super-resolve": "low_resolution",
    "Form image": "point_targets",
    "Detect wakes": "ship_wake",
    "Time series": "flooded_town",
    "Colour": "quad_town",
}
OF_COMPLEX_DATA = "Complex views", "Despeckle covariance", "Decompose", "Coherence"


@pytest.fixture
def bench(viewer, lay_out):
    set_up(viewer, [])
    lay_out()
    return bench_of(viewer)


def faults_in(parent):
    def is_cut(each):
        if isinstance(each, QLabel) and each.wordWrap():
            return each.heightForWidth(each.width()) > each.height()
        return each.sizeHint().width() > each.width() + 1

    def sticks_out(each):
        return each.mapTo(parent, QPoint(each.width(), 0)).x() > parent.width()

    texts = [each for kind in (QLabel, QPushButton, QCheckBox) for each in parent.findChildren(kind)]
    cut = [each.text() for each in texts if each.isVisible() and each.text() and (is_cut(each) or sticks_out(each))]
    areas = [
        each
        for each in parent.findChildren(QAbstractScrollArea)
        if each.isVisible() and not isinstance(each, ThemedPlot)
    ]
    return cut + [type(each).__name__ for each in areas if each.horizontalScrollBar().maximum()]


@pytest.mark.parametrize("title", LISTED)
def test_no_text_is_cut_nothing_scrolls_sideways_and_run_never_moves(viewer, bench, finish, lay_out, title):
    window = viewer.window._qt_window
    place = bench.front.run_button.mapTo(window, QPoint())
    usual = "flooded_town" if LISTED[title].group == "Map" else "ship_wake"
    bands = viewer.open_sample(PLUGIN, "quad_town" if title in OF_COMPLEX_DATA else SAMPLES.get(title, usual))
    if title == "Regions":
        finish(bench.show("Threshold"))
    dock = bench.show(title)
    dock.runner.watch.setChecked(False)
    if title == "Coherence":
        dock.image.value, dock.second.value = bands[::2]
    if title == "Prepare":
        dock.form.set("geocode", False)  # the sample has no place on the Earth
    for has_run in (False, True):
        if has_run and dock.job:
            finish(dock, None)
            assert "Done" in finish(dock, dock.preview_button if title == "Figure" else "Run")
        for is_unfolded in (False, True):
            dock.panel.more_button.setChecked(is_unfolded)
            dock.panel.tools_button.setChecked(is_unfolded)
            lay_out()
            assert faults_in(dock) == []
            assert not dock.job or dock.run_button.mapTo(window, QPoint()) == place
        for index in filter(bench.panel.tabs.isTabVisible, range(bench.panel.tabs.count())):
            bench.panel.tabs.setCurrentIndex(index)
            lay_out()
            assert faults_in(bench.panel) == []
    assert (window.width(), window.height()) == (1366, 768)
    assert min(np.divide(viewer.canvas.size, (768, 1366))) > 0.5


def test_the_chooser_and_the_menu_leave_one_job_dock_and_each_keeps_its_settings(viewer, bench, qtbot, lay_out):
    despeckle = bench.front
    despeckle.form.set("strength", 3)
    qtbot.keyClick(despeckle.chooser.box, Qt.Key.Key_Down)
    assert bench.front.title == "Time series"
    viewer.window.add_plugin_dock_widget(PLUGIN, "Prepare")
    lay_out()
    assert [title for title, each in bench.docks.items() if each.isVisible()] == ["Prepare"]
    assert bench.show("Despeckle").settings().strength == 3


@pytest.mark.parametrize(("title", "sample"), SAMPLES.items())
def test_a_sample_selects_its_job_fills_the_view_and_says_what_to_press(viewer, bench, lay_out, title, sample):
    earlier, layers = list(viewer.layers), viewer.open_sample(PLUGIN, sample)
    dock = bench.front
    assert (dock.title, dock.runner.watch.isChecked()) == (title, True)
    assert "Press Run" in dock.chooser.hint.text()
    assert dock.image.value in layers
    assert not any(each.visible for each in earlier)
    on_screen = np.ptp(dock.image.value.extent.world[:, -2:], axis=0) * viewer.scene.camera.zoom
    assert 0.9 < max(on_screen / viewer.canvas.size) < 1


def test_the_first_sample_fits_the_canvas_that_the_docks_leave(viewer, bench):
    assert 0.9 < 512 * viewer.scene.camera.zoom / min(viewer.canvas.size) < 1


def test_the_point_targets_are_shown_as_their_quick_look_is(viewer, dock, added):
    (look,) = viewer.open_sample(PLUGIN, "point_targets")
    assert list(added(dock("Form image")).contrast_limits) == list(look.contrast_limits) == [-50, 0]


def test_watching_shows_every_iteration_with_its_cost_and_then_the_refinement(viewer, bench, finish, monkeypatch):
    monkeypatch.setattr(worker, "BEAT", 0)
    dock, pictures = bench.front, set()

    def follow(event):
        pictures.add(event.value.data.tobytes())
        event.value.events.data.connect(lambda event: pictures.add(event.source.data.tobytes()))

    viewer.layers.events.inserted.connect(follow)
    finish(dock)
    steps = {each.iteration: each.cost for each in sc.steps("despeckle", dock.image.scene) if each.iteration}
    assert len(pictures) > len(steps) >= 15
    assert dock.runner.trace.costs == list(steps.items())
    assert [name for _, name in dock.runner.trace.stages] == ["Solving", "Refining"]
    assert "on purpose" in bench.panel.convergence.ending.text()


def test_the_penalty_tab_follows_the_form(bench, lay_out):
    dock = bench.front
    bench.panel.turn_to(view := dock.tools.penalty)
    for name, value in {"method": "published", "gamma": 0.5, "weight": 2, "step": 0.25}.items():
        dock.form.set(name, value)
    lay_out()
    assert "convex for steps up to 0.5. The solver is stable up to 2." in view.remark.text()  # 4γ² / weight
    curve = view.map_plot.listDataItems()[0]
    np.testing.assert_allclose(curve.yData, sc.cauchy_prox(curve.xData, 0.5, 2 * 0.25), atol=1e-5)
    dock.form.set("method", "lee")
    assert "Penalty" not in bench.panel.titles


def test_a_tab_is_saved_as_numbers_or_as_a_picture_and_the_panel_folds(viewer, bench, finish, lay_out, tmp_path):
    bench.front.runner.watch.setChecked(False)
    finish(bench.front)
    for name in ("a.csv", "a.png", "a.svg"):
        bench.panel.save(tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["y"]) for row in rows[-20:]] == pytest.approx([y for _, y in bench.front.runner.trace.changes])
    assert (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"
    assert "iteration" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    height = viewer.canvas.size[0]
    bench.panel.fold_button.click()
    lay_out()
    assert viewer.canvas.size[0] > height + 150


def test_closing_the_window_on_unsaved_runs_asks_first(viewer, bench, finish, monkeypatch):
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Cancel)
    bench.front.form.set("method", "boxcar")
    finish(bench.front)
    assert not viewer.window._qt_window.close()
    assert viewer.window._qt_window.isVisible()

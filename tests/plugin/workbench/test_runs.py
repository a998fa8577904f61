"""The list of runs, and what is done with its rows."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from qtpy.QtWidgets import QApplication

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.projects import open_project, save_project

STORED = Path(__file__).parents[2] / "io" / "format_3"


@pytest.fixture
def two(viewer, dock, added):
    """A dock that has run at two strengths, and the two results."""
    viewer.open_sample(PLUGIN, "speckled_sea")
    return dock("Despeckle"), [added(dock("Despeckle", strength=each)) for each in (0.5, 2)]


def column(tab, heading):
    return [row[heading] for row in tab.table.as_rows()]


def test_a_row_tells_a_run_from_its_siblings_and_has_the_inputs_score(viewer, two):
    despeckle, results = two
    tab, (clean, noisy) = despeckle.bench.runs_tab, (viewer.layers[f"simulated sea{each}"] for each in (", clean", ""))
    assert [each.name for each in results] == [f"Despeckled, strength {each} · simulated sea" for each in (0.5, 2)]
    assert column(tab, "settings") == ["strength 0.5", "strength 2"]
    before, after = (sc.smse(clean.data, each.data) for each in (noisy, results[1]))
    assert column(tab, "input → result")[1] == f"S/MSE {before:.2f} → {after:.2f} dB"


def test_a_row_or_its_layer_brings_back_the_settings_the_report_and_the_curves(viewer, two, dock):
    despeckle, results = two
    bench = despeckle.bench
    viewer.layers.selection.active = results[0]
    assert (despeckle.settings().strength, bench.runs_tab.chosen) == (0.5, [bench.runs[0]])
    assert list(bench.panel.convergence.change_plot.listDataItems()[0].yData) == [
        y for _, y in bench.runs[0].trace.changes
    ]
    dock("Prepare")
    bench.runs_tab.table.selectRow(1)
    assert (bench.front, despeckle.settings().strength) == (despeckle, 2)
    assert column(bench.runs_tab, "input → result")[1] in despeckle.message.text()


def test_save_result_writes_the_run_whose_row_is_chosen(two, tmp_path):
    despeckle, results = two
    despeckle.bench.runs_tab.table.selectRow(0)
    despeckle.save_result(tmp_path / "a.tif")
    np.testing.assert_array_equal(sc.read(tmp_path / "a.tif"), [results[0].data])
    despeckle.results.remove(results[0])
    despeckle.bench.runs_tab.table.selectRow(1)
    despeckle.bench.runs_tab.table.selectRow(0)
    despeckle.save_result(tmp_path / "b.tif")
    assert "no result to save" in despeckle.message.text()


def test_two_rows_give_a_swipe_a_grid_a_difference_and_both_curves(viewer, two):
    despeckle, results = two
    tab = despeckle.bench.runs_tab
    tab.table.selectAll()
    assert list(despeckle.bench.panel.convergence.traces) == ["run 1", "run 2"]
    assert tab.comparing.swipe.isVisible()
    assert despeckle.view.images[:2] == results[::-1]
    left, right = (each.text() for each in tab.comparing.swipe.captions)
    assert left.startswith("Despeckled, strength 0.5")
    assert right.startswith("Despeckled, strength 2")
    tab.grid_button.click()
    assert (viewer.canvas.grid.enabled, {each for each in viewer.layers if each.visible}) == (True, set(results))
    tab.difference_button.click()
    expected = 10 * np.log10(results[1].data / results[0].data)
    np.testing.assert_allclose(viewer.layers["Run 2 over run 1 (dB)"].data, expected, atol=1e-5)
    tab.grid_button.click()
    tab.delete_button.click()
    assert (viewer.canvas.grid.enabled, tab.table.rowCount(), list(despeckle.results)) == (False, 0, [])
    assert viewer.layers["simulated sea"].visible


def test_a_row_is_copied_as_python_and_as_a_command_and_repeated_on_a_file(
    viewer, dock, added, finish, geotiff, speckled, tmp_path, monkeypatch
):
    path = geotiff(speckled(), speckled(2), descriptions=("VV", "VH"))
    _, image = viewer.open(path, plugin=PLUGIN)
    despeckle = dock("Despeckle", strength=2, refine=False)
    viewer.add_shapes([[image.data_to_world(each) for each in ((10, 20), (90, 110))]], name="field", units=image.units)
    result, tab = added(despeckle), despeckle.bench.runs_tab
    assert column(tab, "input") == [f"80×90 of {image.name}, within field"]
    despeckle.form.set("strength", 1)
    tab.copy_python()
    exec(QApplication.clipboard().text(), names := {"viewer": viewer})
    np.testing.assert_array_equal(names["result"], result.data)
    tab.copy_command()
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(QApplication.clipboard().text())[1:]) == 0
    np.testing.assert_array_equal(sc.read("despeckled.tif"), [result.data])
    tab.repeat_on_files([str(path)])
    finish(despeckle, None)
    assert [run.settings.strength for run in despeckle.bench.runs] == [2, 2, 2]


def test_run_takes_every_selected_layer(viewer, dock, finish, speckled):
    images = [viewer.add_image(speckled(looks), name=str(looks)) for looks in (1, 2, 3)]
    despeckle = dock("Despeckle", method="lee")
    viewer.layers.select_all()
    finish(despeckle)
    for image in images:
        np.testing.assert_array_equal(
            viewer.layers[f"Despeckled, lee · {image.name}"].data, sc.despeckle(image.data, method="lee")
        )


def test_each_search_keeps_its_ships_whatever_is_clicked(viewer, dock, finish, speckled):
    viewer.open_sample(PLUGIN, "ship_wake")
    finish(wakes := dock("Detect wakes"))
    first, image = list(wakes.results), wakes.image.value
    finish(dock("Detect wakes", sensitivity=0.8))
    viewer.add_image(speckled())
    assert ("Ships" in wakes.bench.panel.titles, wakes.findings.table.rowCount()) == (True, 1)
    wakes.bench.runs_tab.table.selectRow(0)
    assert [each for each in wakes.results if each.visible] == first
    image.visible = False
    assert not any(each.visible for each in wakes.results)


def test_a_drawing_limits_only_the_job_that_it_was_drawn_for_and_is_then_in_sight(
    viewer, dock, added, finish, speckled
):
    viewer.add_image(speckled())
    despeckle, statistics = dock("Despeckle", method="boxcar"), dock("Fit statistics")
    shapes = viewer.add_shapes([[(10, 10), (60, 70)]])
    finish(statistics, None)
    shapes.visible = False
    assert added(dock("Despeckle")).data.shape == (128, 128)
    despeckle.region.value = shapes
    assert (added(despeckle).data.shape, shapes.visible) == ((50, 60), True)


def test_a_run_that_does_not_iterate_shows_no_other_runs_curves(two, dock, finish):
    assert "Convergence" in two[0].bench.panel.titles
    finish(dock("Despeckle", method="lee"))
    assert "Convergence" not in two[0].bench.panel.titles


def test_what_auto_chose_goes_when_a_setting_changes(two):
    despeckle, _ = two
    gamma = despeckle.form.controls["gamma"].native
    assert gamma.placeholderText().startswith("auto (")
    despeckle.form.set("method", "published")
    assert gamma.placeholderText() == "auto"


def test_a_project_keeps_the_runs_a_sweep_a_colour_bar_and_every_control(viewer, two, finish, tmp_path):
    despeckle, results = two
    despeckle.tools.sweep.span.value, despeckle.ratio.value, results[0].colorbar.visible = "1, 2, 2", True, True
    finish(despeckle, despeckle.tools.sweep_button)
    bench, names = despeckle.bench, [each.name for each in viewer.layers]
    rows, trace = bench.runs_tab.table.as_rows(), bench.runs[0].trace
    assert save_project(viewer, tmp_path / "a.sarproject")[1:] == []
    despeckle.ratio.value = False
    assert open_project(viewer, tmp_path / "a.sarproject")[1:] == []
    assert (bench.runs_tab.table.as_rows(), bench.runs[0].trace, bench.runs.is_saved) == (rows, trace, True)
    assert ([each.name for each in viewer.layers], despeckle.ratio.value) == (names, True)
    viewer.layers.selection.active = first = viewer.layers[results[0].name]
    assert (despeckle.settings().strength, first.colorbar.visible) == (0.5, True)


def test_a_project_of_the_second_format_still_opens(viewer, dock):
    assert open_project(viewer, STORED / "project.sarproject") == ["Opened 2 layers from project.sarproject."]
    (run,) = dock("Despeckle").bench.runs
    assert (run.settings.strength, len(run.trace.changes), run.picked()["image"].name) == (2, 28, "noise")


def test_a_project_keeps_the_tabs_of_a_sweep_a_comparison_and_a_fit(viewer, dock, finish, speckled, tmp_path):
    viewer.add_image(speckled())
    despeckle, statistics = dock("Despeckle"), dock("Fit statistics")
    sweep, comparison = despeckle.tools.sweep, despeckle.tools.comparison
    sweep.span.value, statistics.models.value = "0.5, 2, 3", ("cauchy-rician",)
    finish(statistics)
    finish(despeckle, despeckle.tools.compare_button)
    finish(despeckle, despeckle.tools.sweep_button)
    scores, compared, fits = sweep.curve.yData.tolist(), comparison.table.as_rows(), statistics.table.as_rows()
    assert "table" not in " ".join(save_project(viewer, tmp_path / "a.sarproject"))
    sweep.curve.setData([], [])
    comparison.table.fill([])
    open_project(viewer, tmp_path / "a.sarproject")
    assert sweep.curve.yData.tolist() == scores
    assert comparison.table.as_rows() == compared
    assert statistics.table.as_rows() == fits
    viewer.dims.set_point(0, 2)
    sweep.adopt()
    assert despeckle.settings().strength == 2


def test_a_sample_leaves_its_image_selected_and_not_its_hidden_truth(viewer, until):
    viewer.open_sample(PLUGIN, "ship_wake")
    until(lambda: viewer.layers.selection.active.visible)

"""Own penalties, Degrade, the chain, the Radon image and the papers' experiments, in the window."""

import numpy as np
import pytest
from qtpy.QtCore import Qt

import napari_sarcauchy as sc
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.plugin.layers.images import image_layer, quick_look_layer
from napari_sarcauchy.plugin.projects.opening import open_project
from napari_sarcauchy.plugin.projects.saving import save_project

FIELDS = np.kron([[1, 6, 2], [9, 0.5, 3], [2, 4, 1]], np.ones((24, 24), "f"))


def add(viewer, layer):
    return viewer.add_image(layer[0], **layer[1])


@pytest.fixture
def noisy(viewer):
    return add(viewer, image_layer(sc.Scene(sc.add_speckle(FIELDS, 4, seed=0), "intensity", name="noisy")))


def test_a_penalty_appears_in_an_open_form_in_compare_and_in_the_penalty_tab(
    viewer, noisy, dock, finish, added, request
):
    widget = dock("Despeckle", strength=2)
    name = request.getfixturevalue("log_sum")
    widget.form.controls["penalty"].value = name
    np.testing.assert_allclose(added(widget).data, sc.despeckle(noisy.metadata["scene"], penalty=name, strength=2))
    widget.runner.panel.turn_to(widget.tools.penalty)
    assert name in [curve.name() for curve in widget.tools.penalty.penalty_plot.listDataItems()]
    sc.register_penalty("steep", lambda t, gamma: t**4)
    finish(widget, widget.tools.compare_button)
    assert name in [row["method"] for row in widget.tools.comparison.table.as_rows()]
    assert "steep is left out" in widget.runner.panel.notes.toPlainText()


def test_a_penalty_that_fails_is_named_and_the_dock_goes_on(noisy, dock, finish, added, log_sum):
    sc.register_penalty("fragile", lambda t, gamma: t if gamma == 1 else 1 / 0)
    widget = dock("Despeckle", penalty="fragile")
    assert "'fragile' raised ZeroDivisionError" in finish(widget)
    widget.runner.panel.turn_to(widget.tools.penalty)
    widget.form.controls["penalty"].value = log_sum
    assert added(widget).data.std() < noisy.data.std()


def test_a_project_keeps_a_run_whose_penalty_is_missing(viewer, noisy, dock, added, log_sum, tmp_path):
    widget = dock("Despeckle", penalty=log_sum, strength=3)
    result, family = added(widget), PENALTIES.registered[log_sum]
    save_project(viewer, path := tmp_path / "a.sarproject")
    PENALTIES.registered.clear()
    assert "'log-sum' is not registered" in " ".join(open_project(viewer, path))
    np.testing.assert_array_equal(viewer.layers[result.name].data, result.data)
    save_project(viewer, path)
    PENALTIES.registered[log_sum] = family
    open_project(viewer, path)
    assert widget.bench.runs[0].settings.changed() == {"penalty": log_sum, "strength": 3}


@pytest.mark.parametrize(("damage", "job", "factor"), [("speckle", "Despeckle", 1), ("blur", "Super-resolve", 2)])
def test_degrade_makes_the_clean_input_the_reference(viewer, dock, added, finish, damage, job, factor, copied):
    clean = viewer.add_image(FIELDS, name="clean", scale=(3, 3))
    dock(job, looks="4" if damage == "speckle" else "100")
    degrading = dock("Degrade", damage=damage, seed="5")
    spoilt = added(degrading)
    np.testing.assert_array_equal(copied(degrading), spoilt.data)
    assert tuple(spoilt.scale) == (3 * factor, 3 * factor)
    restoring = degrading.bench.show(job)
    assert (restoring.image.value, restoring.reference.value) == (spoilt, clean)
    finish(restoring)
    score = restoring.bench.runs[-1].scores[0]
    assert score.after > score.before


def test_degraded_pulses_are_formed_scored_on_the_clean_ones_and_saved(viewer, dock, added, finish, tmp_path):
    history = sc.simulate_phase_history([(1, 2), (-2, 0)], pulses=48, frequencies=np.linspace(9e9, 9.6e9, 48), snr=30)
    add(viewer, quick_look_layer(history, "echoes"))
    degrading = dock("Degrade")
    assert degrading.settings().damage == "dropped pulses"
    spoilt = added(degrading)
    degrading.save_result(tmp_path / "half.mat")
    assert len(sc.read_phase_history(tmp_path / "half.mat").samples) == 24
    viewer.layers.save(str(tmp_path / "same.mat"), selected=True, plugin="napari-sarcauchy")
    assert len(sc.read_phase_history(tmp_path / "same.mat").samples) == 24
    forming = degrading.bench.show("Form image")
    assert forming.image.value is spoilt
    finish(forming)
    score = forming.bench.runs[-1].scores[0]
    assert score.name == "Error on the clean pulses"
    assert score.after < -20 < score.before
    assert not forming.form.controls["solver"].native.isVisibleTo(forming.panel.folded)
    forming.form.controls["method"].value = "published"
    assert forming.form.controls["solver"].native.isVisibleTo(forming.panel.folded)


def test_uncertainty_shows_its_chain_until_the_next_run(noisy, dock, finish):
    widget = dock("Despeckle")
    sampling, panel = widget.tools.uncertainty, widget.runner.panel
    sampling.samples.value, sampling.form.controls["paper_steps"].value = 100, True
    finish(widget, widget.tools.uncertainty_button)
    assert "Chain" in panel.titles
    assert [len(curve.yData) for curve in sampling.chain.plot.listDataItems()] == [100] * 3
    assert "δ = 0.04 / L and ω = 0.25 / L" in sampling.chain.remark.text()
    finish(widget)
    assert "Chain" not in panel.titles


def test_the_published_search_draws_its_cost_and_a_click_in_the_radon_image_draws_that_line(
    viewer, dock, finish, qtbot, lay_out
):
    ship = sc.Ship(speed=4, heading=60, length=110, beam=17, draught=6, narrow_v=2, position=(70, 90))
    sea = sc.simulate_sea(shape=(160, 160), ship=ship, radar="sentinel-1", looks=30, seed=1)
    add(viewer, image_layer(sea.speckled))
    widget = dock("Detect wakes", method="published")
    finish(widget)
    panel, plot = widget.runner.panel, widget.findings.radon
    costs = panel.convergence.cost_plot.listDataItems()[0].yData
    assert {"Convergence", "Radon"} <= set(panel.titles)
    assert costs[-1] < costs[0]
    panel.turn_to(plot)
    lay_out()
    place = plot.mapFromScene(plot.getViewBox().mapViewToScene(plot.marks.points()[0].pos()))
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    first, last = next(each for each in viewer.layers if each.name.startswith("Radon cursor")).data[0]
    normal = (last - first)[::-1] * (1, -1) / np.hypot(*last - first)
    true = widget.findings.latest.survey.wakes[0].lines[0]
    assert np.subtract([true.start, true.end], first) @ normal == pytest.approx([0, 0], abs=4)


def test_an_experiment_gives_its_table_and_its_figure_and_a_project_keeps_them(
    viewer, noisy, dock, added, copied, tmp_path
):
    widget = dock("Reproduce", experiment="ranking")
    widget.image.value = noisy
    figure, rows = added(widget), widget.table.as_rows()
    assert [row["model"] for row in rows] == [row["model"] for row in copied(widget).rows]
    assert figure.extent.world[0, 1] > noisy.extent.world[1, 1]
    assert "does not reproduce" in widget.remarks.toPlainText()
    widget.save_result(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    save_project(viewer, tmp_path / "a.sarproject")
    widget.table.fill([])
    open_project(viewer, tmp_path / "a.sarproject")
    assert widget.table.as_rows() == rows
    np.testing.assert_array_equal(viewer.layers[figure.name].data, figure.data)


def test_a_click_on_an_earlier_samples_run_shows_it_and_its_input_outlasts_the_next_run(viewer, dock, finish, lay_out):
    viewer.open_sample("napari-sarcauchy", "speckled_sea")
    finish(widget := dock("Despeckle"))
    sea = widget.image.value
    viewer.open_sample("napari-sarcauchy", "ship_wake")
    lay_out()
    widget.bench.runs_tab.table.selectRow(0)
    assert viewer.scene.camera.center[-2:] == pytest.approx(sea.extent.world.mean(0))
    finish(widget)
    assert widget.image.value is sea

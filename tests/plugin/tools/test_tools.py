"""Preview, replay, sweep, compare, uncertainty and saved settings, in a real viewer."""

import numpy as np
import pytest
from qtpy.QtCore import QPointF, Qt

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.images import twin_layers
from napari_sarcauchy.plugin.layers.metadata import SCENE
from napari_sarcauchy.plugin.tools import replay
from scripts.walk import walk


@pytest.fixture
def sea(viewer):
    simulation = sc.simulate_sea(shape=(96, 128), wind_speed=9, ship=None)
    for data, arguments, _ in twin_layers(simulation.speckled, simulation.clean):
        viewer.add_image(data, **arguments)
    return simulation


def test_the_preview_ends_at_the_last_of_many_changes_and_goes_with_run(viewer, dock, sea, finish, until):
    despeckle = dock("Despeckle")
    viewer.reset_view()
    despeckle.tools.preview.tick.value = True
    for notch in range(30, 61, 3):
        despeckle.form.controls["strength"].slider.setValue(notch)
        until(lambda: despeckle.worker is not None)
    expected = sc.despeckle(sea.speckled, strength=despeckle.settings().strength).data
    assert despeckle.settings().strength == pytest.approx(10**0.5, rel=0.01)
    finish(despeckle, None)
    np.testing.assert_array_equal(viewer.layers["Preview · simulated sea"].data, expected)
    assert (len(viewer.layers), viewer.layers.selection.active) == (3, viewer.layers["simulated sea"])
    finish(despeckle)
    assert [layer.name for layer in despeckle.results] == ["Despeckled, strength 3.16 · simulated sea"]


def test_panning_previews_the_new_view(viewer, dock, speckled, finish):
    image = speckled(4, (1500, 1500))
    viewer.add_image([image, image[::2, ::2]], scale=(2, 2), name="sea")
    despeckle, camera = dock("Despeckle", method="boxcar"), viewer.scene.camera
    camera.zoom, despeckle.tools.preview.tick.value = 2, True
    for centre in ((600, 800), (2400, 2000)):
        camera.center = centre
        finish(despeckle, None)
        preview = viewer.layers["Preview · sea"]
        np.testing.assert_allclose(preview.extent.world.mean(0), centre, atol=3)
        assert max(preview.data.shape) < 250


def test_replay_keeps_to_its_budget_and_follows_the_cursor(viewer, dock, sea, finish, monkeypatch):
    monkeypatch.setattr(replay, "BUDGET", 12 * sea.speckled.data.nbytes)
    despeckle = dock("Despeckle", iterations="40")
    finish(despeckle)
    assert "one iteration in 4" in finish(despeckle, despeckle.tools.replay_button)
    result, stack = (viewer.layers[f"{name}Despeckled, iterations 40 · simulated sea"] for name in ("", "Replay of "))
    frames, marker = stack.data, despeckle.runner.panel.convergence.marker
    assert len(frames) == 11
    np.testing.assert_array_equal(frames[-1], result.data)
    viewer.dims.set_point(0, 2)
    assert marker.value() == 9
    marker.setValue(22)
    marker.sigDragged.emit(marker)
    assert (viewer.dims.point[0], marker.value()) == (5, 21)
    assert stack.data_to_world((5, 10, 20))[1:] == result.data_to_world((10, 20))


def test_a_sweep_scores_each_value_and_a_click_adopts_one(viewer, dock, sea, finish, qtbot, lay_out):
    despeckle = dock("Despeckle")
    sweep = despeckle.tools.sweep
    sweep.setting.value, sweep.span.value = "looks", "2, 8, 3"
    finish(despeckle, despeckle.tools.sweep_button)
    expected = [sc.despeckle(sea.speckled, looks=looks).data for looks in (2, 4, 8)]
    np.testing.assert_array_equal(viewer.layers["Looks sweep · simulated sea"].data, expected)
    assert sweep.curve.yData == pytest.approx([sc.smse(sea.clean, each) for each in expected])
    lay_out()
    box = sweep.plot.getViewBox()
    place = sweep.plot.mapFromScene(box.mapViewToScene(QPointF(np.log10(7), np.mean(box.viewRange()[1]))))
    qtbot.mouseClick(sweep.plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (despeckle.settings().looks, viewer.dims.axis_labels[0]) == (8, "looks 8")
    sweep.span.value = "wide"
    sweep.start()
    assert "two or three numbers" in despeckle.message.text()


@pytest.mark.parametrize(
    ("name", "last"), [("Despeckle", "Refined Lee"), ("Super-resolve", "cubic"), ("Form image", "matched filter")]
)
def test_compare_shows_the_original_and_five_in_a_grid_with_one_contrast(viewer, dock, sea, finish, name, last, added):
    if name == "Form image":
        viewer.open_sample(PLUGIN, "point_targets")
    before, widget = [layer for layer in viewer.layers if layer.visible], dock(name, iterations="8")
    finish(widget, widget.tools.compare_button)
    shown = [layer for layer in viewer.layers if layer.visible]
    original = {"simulated sea"} if name != "Form image" else set()
    assert {layer.name for layer in shown} == {"Cauchy", "L1", "TV", "GMC", last} | original
    assert viewer.canvas.grid.enabled
    viewer.layers["Cauchy"].contrast_limits = (-1, 3)
    assert list(viewer.layers[last].contrast_limits) == [-1, 3]
    assert len({widget.tools.comparison.table.item(row, 1).text() for row in range(5)}) >= 3
    assert ("A network refined" in widget.message.text()) == (name != "Form image")
    result = added(widget)
    assert ({layer for layer in viewer.layers if layer.visible}, viewer.canvas.grid.enabled) == (
        {*before, result},
        False,
    )


def test_uncertainty_adds_what_a_script_gives(viewer, dock, sea, finish):
    despeckle = dock("Despeckle")
    despeckle.tools.uncertainty.samples.value = 60
    assert "standard deviation" in finish(despeckle, despeckle.tools.uncertainty_button)
    expected = sc.sample_posterior("despeckle", sea.speckled, samples=60)
    np.testing.assert_array_equal(
        [viewer.layers[f"Posterior {name} · simulated sea"].data for name in ("mean", "deviation")], expected
    )


def test_copied_python_and_saved_settings_give_the_same_result(viewer, dock, sea, tmp_path, copied, added):
    resolve = dock("Super-resolve", factor=3, strength=1.5, looks="4.25", iterations="9")
    resolve.region.value = viewer.add_shapes([[(20, 30), (120, 140)]], scale=(1, 1), units=("m", "m"))
    resolve.psf.value = viewer.add_image(sc.gaussian_psf(1.1, 5), units=("m", "m"))
    resolve.image.value = viewer.layers["simulated sea"]
    result = added(resolve)
    np.testing.assert_array_equal(copied(resolve), result.data)
    saved = resolve.settings().as_plain()
    resolve.settings_buttons.save(tmp_path / "a.json")
    result.save(str(tmp_path / "a.tif"), plugin=PLUGIN)
    for name in ("a.json", "a.tif"):
        resolve.apply(type(resolve.settings())())
        resolve.settings_buttons.load(tmp_path / name)
        np.testing.assert_allclose(resolve.settings().psf, saved["psf"])
        assert resolve.settings().as_plain() | {"psf": None} == saved | {"psf": None}
    dock("Despeckle").settings_buttons.load(tmp_path / "a.json")
    assert "not for despeckle" in dock("Despeckle").message.text()


def test_the_other_docks_copy_their_python_too(viewer, dock, finish, tmp_path, copied):
    simulate = dock("Simulate sea")
    simulate.preset.value, simulate.ships.value = "Sentinel-1-like", 2
    finish(simulate)
    np.testing.assert_array_equal(copied(simulate).speckled, viewer.layers["simulated sea"].data)
    saved = simulate.settings()
    simulate.settings_buttons.save(tmp_path / "a.json")
    simulate.preset.value = "Airborne, heading 0°"
    simulate.settings_buttons.load(tmp_path / "a.json")
    assert simulate.settings() == saved
    wakes = dock("Detect wakes", sensitivity=1.1)
    finish(wakes)
    assert [wake.ship for wake in copied(wakes)] == [
        tuple(ship) for ship in viewer.layers["Ships · simulated sea"].data
    ]
    assert viewer.layers["Ships · simulated sea"].metadata[SCENE].provenance[-1]["settings"]["sensitivity"] == 1.1


def test_a_new_users_walk(viewer):
    viewer.theme = "light"
    for stop, widget in walk(viewer):
        assert widget.message.text().startswith(
            {"inspect": "Length", "threshold": "Press Run", "entropy": "The layer"}.get(stop, "Done")
        ), stop
        assert viewer.canvas.size[1] > 600, stop
        assert viewer.screenshot(flash=False)[..., 0].std() > 10, stop
    assert stop == "reproduce"


@pytest.mark.parametrize(("name", "sample"), [("Super-resolve", None), ("Form image", "point_targets")])
def test_the_other_image_docks_preview_sweep_and_sample(viewer, dock, sea, finish, name, sample):
    if sample:
        viewer.open_sample(PLUGIN, sample)
    widget = dock(name, iterations="8")
    widget.tools.preview.tick.value = True
    finish(widget, None)
    source, sweep = widget.image.value.name, widget.tools.sweep
    assert {layer.name for layer in widget.results} == {f"Preview · {source}"}
    sweep.setting.value, sweep.span.value = "strength", "0.5, 2, 3"
    finish(widget, widget.tools.sweep_button)
    stack = viewer.layers[f"Strength sweep · {source}"].data
    assert len(stack) == len(set(sweep.curve.yData)) == 3
    widget.tools.uncertainty.samples.value = 40
    assert "standard deviation" in finish(widget, widget.tools.uncertainty_button)
    deviation = viewer.layers[f"Posterior deviation · {source}"].data
    assert deviation.shape == stack.shape[1:]
    assert deviation.min() > 0

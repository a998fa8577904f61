"""Preview, replay, sweep, compare, uncertainty and saved settings, in a real viewer."""

import numpy as np
import pytest
from qtpy.QtCore import QPointF, Qt

import napari_sarcauchy as sc
from napari_sarcauchy.plugin import replay
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers import SCENE, twin_layers
from scripts.walk import walk


@pytest.fixture
def sea(viewer):
    simulation = sc.simulate_sea(shape=(96, 128), wind_speed=9, ship=None)
    for data, arguments, _ in twin_layers(simulation.speckled, simulation.clean):
        viewer.add_image(data, **arguments)
    return simulation


def test_the_preview_ends_at_the_last_of_many_changes_and_goes_with_run(viewer, dock, sea, qtbot, finish):
    despeckle = dock("Despeckle")
    qtbot.wait(100)
    viewer.reset_view()
    despeckle.live.value = True
    for notch in range(30, 61, 3):
        despeckle.form.controls["strength"].slider.setValue(notch)
        qtbot.wait(15)
    expected = sc.despeckle(sea.speckled, strength=despeckle.settings().strength).data
    assert despeckle.settings().strength == pytest.approx(10**0.5, rel=0.01)
    qtbot.waitUntil(lambda: np.array_equal(viewer.layers[-1].data, expected), timeout=60_000)
    assert (len(viewer.layers), viewer.layers.selection.active) == (3, viewer.layers[1])
    finish(despeckle)
    assert [layer.name for layer in viewer.layers[2:]] == ["simulated sea despeckled"]


def test_panning_previews_the_new_view(viewer, dock, qtbot, speckled):
    image = speckled(4, (1500, 1500))
    viewer.add_image([image, image[::2, ::2]], scale=(2, 2))
    despeckle, camera = dock("Despeckle", method="boxcar"), viewer.scene.camera
    camera.zoom, despeckle.live.value = 2, True
    for centre in ((600, 800), (2400, 2000)):
        camera.center = centre
        qtbot.waitUntil(
            lambda centre=centre: np.allclose(viewer.layers[-1].extent.world.mean(0), centre, atol=3), timeout=60_000
        )
        assert max(viewer.layers[-1].data.shape) < 250


def test_replay_keeps_to_its_budget_and_follows_the_cursor(viewer, dock, sea, finish, monkeypatch):
    monkeypatch.setattr(replay, "BUDGET", 12 * sea.speckled.data.nbytes)
    despeckle = dock("Despeckle", iterations="40")
    despeckle.keep.value = True
    assert "one iteration in 4" in finish(despeckle)
    frames, marker = viewer.layers[-1].data, despeckle.plot.marker
    assert len(frames) == 11
    np.testing.assert_array_equal(frames[-1], viewer.layers[-2].data)
    viewer.dims.set_point(0, 2)
    assert marker.value() == 9
    marker.setValue(22)
    marker.sigDragged.emit(marker)
    assert (viewer.dims.point[0], marker.value()) == (5, 21)
    assert viewer.layers[-1].data_to_world((5, 10, 20))[1:] == viewer.layers[1].data_to_world((10, 20))


def test_a_sweep_scores_each_value_and_a_click_adopts_one(viewer, dock, sea, finish, qtbot):
    despeckle = dock("Despeckle")
    sweep = despeckle.sweep
    sweep.setting.value, sweep.span.value = "looks", "2, 8, 3"
    sweep.button.click()
    finish(despeckle, press=False)
    expected = [sc.despeckle(sea.speckled, looks=looks).data for looks in (2, 4, 8)]
    np.testing.assert_array_equal(viewer.layers[-1].data, expected)
    assert sweep.curve.yData == pytest.approx([sc.smse(sea.clean, each) for each in expected])
    qtbot.wait(100)
    box = sweep.plot.getViewBox()
    place = sweep.plot.mapFromScene(box.mapViewToScene(QPointF(np.log10(7), np.mean(box.viewRange()[1]))))
    qtbot.mouseClick(sweep.plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert despeckle.settings().looks == 8
    sweep.span.value = "wide"
    sweep.button.click()
    assert "two or three numbers" in despeckle.message.text()


@pytest.mark.parametrize(
    ("name", "last"), [("Despeckle", "Refined Lee"), ("Super-resolve", "cubic"), ("Form image", "matched filter")]
)
def test_compare_shows_five_in_a_grid_with_one_contrast(viewer, dock, sea, finish, name, last):
    if name == "Form image":
        viewer.open_sample(PLUGIN, "point_targets")
    before, widget = [layer for layer in viewer.layers if layer.visible], dock(name, iterations="8")
    widget.compare_button.click()
    finish(widget, press=False)
    shown = [layer for layer in viewer.layers if layer.visible]
    assert ([layer.name for layer in shown], viewer.canvas.grid.enabled) == (["Cauchy", "L1", "TV", "GMC", last], True)
    shown[0].contrast_limits = (-1, 3)
    assert list(shown[-1].contrast_limits) == [-1, 3]
    assert len({widget.comparison.table.item(row, 1).text() for row in range(5)}) >= 3
    assert len(widget.comparison.plot.listDataItems()) == 6
    finish(widget)
    assert ([layer for layer in viewer.layers[:-1] if layer.visible], viewer.canvas.grid.enabled) == (before, False)


def test_uncertainty_adds_what_a_script_gives(viewer, dock, sea, finish):
    despeckle = dock("Despeckle")
    despeckle.samples.value = 60
    despeckle.uncertainty_button.click()
    assert "standard deviation" in finish(despeckle, press=False)
    expected = sc.sample_posterior("despeckle", sea.speckled, samples=60)
    np.testing.assert_array_equal([layer.data for layer in viewer.layers[-2:]], expected)


def test_copied_python_and_saved_settings_give_the_same_result(viewer, dock, sea, finish, tmp_path, copied):
    resolve = dock("Super-resolve", factor=3, strength=1.5, looks="4.25", iterations="9")
    resolve.region.value = viewer.add_shapes([[(20, 30), (120, 140)]], scale=(1, 1), units=("m", "m"))
    resolve.psf.value = viewer.add_image(sc.gaussian_psf(1.1, 5), units=("m", "m"))
    resolve.image.value = viewer.layers[1]
    finish(resolve)
    np.testing.assert_array_equal(copied(resolve), viewer.layers[-1].data)
    saved = resolve.settings().as_plain()
    resolve.keeper.save(tmp_path / "a.json")
    viewer.layers[-1].save(str(tmp_path / "a.tif"), plugin=PLUGIN)
    for name in ("a.json", "a.tif"):
        resolve.apply(type(resolve.settings())())
        resolve.keeper.load(tmp_path / name)
        np.testing.assert_allclose(resolve.settings().psf, saved["psf"])
        assert resolve.settings().as_plain() | {"psf": None} == saved | {"psf": None}
    dock("Despeckle").keeper.load(tmp_path / "a.json")
    assert "not for despeckle" in dock("Despeckle").message.text()


def test_the_other_docks_copy_their_python_too(viewer, dock, finish, tmp_path, copied):
    simulate = dock("Simulate sea")
    simulate.preset.value, simulate.ships.value = "Sentinel-1-like", 2
    finish(simulate)
    np.testing.assert_array_equal(copied(simulate).speckled, viewer.layers[2].data)
    saved = simulate.settings()
    simulate.keeper.save(tmp_path / "a.json")
    simulate.preset.value = "Airborne, heading 0°"
    simulate.keeper.load(tmp_path / "a.json")
    assert simulate.settings() == saved
    wakes = dock("Detect wakes", sensitivity=1.1)
    finish(wakes)
    assert [wake.ship for wake in copied(wakes)] == [tuple(ship) for ship in viewer.layers["simulated sea ships"].data]
    assert viewer.layers["simulated sea ships"].metadata[SCENE].provenance[-1]["settings"]["sensitivity"] == 1.1


def test_a_new_users_walk(viewer):
    viewer.theme = "light"
    for stop, widget in walk(viewer):
        assert widget.message.text().startswith("Done"), stop
        assert viewer.canvas.size[1] > 600, stop
        assert viewer.screenshot(flash=False)[..., 0].std() > 10, stop
    assert stop == "simulate"


@pytest.mark.parametrize(("name", "sample"), [("Super-resolve", None), ("Form image", "point_targets")])
def test_the_other_image_docks_preview_sweep_and_sample(viewer, dock, sea, finish, qtbot, name, sample):
    if sample:
        viewer.open_sample(PLUGIN, sample)
    widget = dock(name, iterations="8")
    widget.live.value = True
    qtbot.waitUntil(lambda: viewer.layers[-1].name.endswith("preview"), timeout=60_000)
    widget.sweep.setting.value, widget.sweep.span.value = "strength", "0.5, 2, 3"
    widget.sweep.button.click()
    qtbot.waitUntil(lambda: viewer.layers[-1].name.endswith("sweep"), timeout=60_000)
    finish(widget, press=False)
    assert len(viewer.layers[-1].data) == len(set(widget.sweep.curve.yData)) == 3
    widget.samples.value = 40
    widget.uncertainty_button.click()
    assert "standard deviation" in finish(widget, press=False)
    assert viewer.layers[-1].data.shape == viewer.layers[-3].data.shape[1:]
    assert viewer.layers[-1].data.min() > 0

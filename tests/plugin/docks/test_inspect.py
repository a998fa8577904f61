"""The Inspect and Prepare docks, and what all docks share of choosing and saving."""

import csv

import numpy as np
import pytest
from qtpy.QtCore import Qt

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.metadata import SCENE
from napari_sarcauchy.sar.statistics.observations import observe
from tests.products import metres_apart, product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.fixture
def sea(viewer, data):
    return viewer.open(product(data, "sea"), plugin=PLUGIN)[1]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_the_readout_and_going_to_a_place(viewer, sea, dock, qtbot):
    inspect, scene = dock("Inspect"), sea.metadata[SCENE]
    viewer.cursor.position = sea.data_to_world((200, 700))
    text, (longitude, latitude) = inspect.readout.native.text(), scene.locate(200, 700)
    assert f"lon {longitude:.6f}, lat {latitude:.6f}" in text
    assert f"incidence {scene.geometry_at(200, 700).incidence:.2f}°" in text
    assert text.count(f"{10 * np.log10(sea.data[200, 700]):.2f} dB") == 2
    for typed, said in ((f"{latitude}N {longitude}E", "centred"), ("50, 2", "on no image")):
        inspect.controls.place.value = typed
        qtbot.keyClick(inspect.controls.place.native, Qt.Key.Key_Return)
        assert said in inspect.message.text()
        assert sea.world_to_data(viewer.scene.camera.center[1:]) == pytest.approx((200, 700), abs=0.01)


def test_a_line_a_region_and_a_point_are_measured_and_exported(viewer, sea, dock, finish, tmp_path):
    despeckle, inspect, scene = dock("Despeckle"), dock("Inspect"), sea.metadata[SCENE]
    inspect.tool_buttons[0].click()
    (shapes := viewer.layers.selection.active).add_lines([[sea.data_to_world(each) for each in [(50, 10), (50, 310)]]])
    assert f"{metres_apart(scene.locate(50, 10), scene.locate(50, 310)) / 1000:.3f} km, bearing 79." in finish(
        inspect, None
    )
    for name in ("a.csv", "a.png", "a.geojson"):
        inspect.save_result(tmp_path / name)
        assert (tmp_path / name).stat().st_size > 100
    profile = [float(row[f"{sea.name} (dB)"]) for row in rows_of(tmp_path / "a.csv")]
    np.testing.assert_allclose(profile, 10 * np.log10(sea.data[50, 10:311]), atol=1e-4)

    shapes.add_polygons([[sea.data_to_world(each) for each in [(9.5, 9.5), (9.5, 99.5), (59.5, 99.5), (59.5, 9.5)]]])
    assert "Area 456," in finish(inspect, None)
    values, row = sea.data[10:60, 10:100], inspect.measurement.rows[0]
    expected = 10 * np.log10(values.mean()), np.std(10 * np.log10(values)), values.mean() ** 2 / values.var()
    assert (row["mean"], row["deviation"], row["looks"]) == pytest.approx(expected, rel=1e-4)
    assert despeckle.region.value is None

    inspect.tool_buttons[2].click()
    viewer.layers.selection.active.add(sea.data_to_world(np.add(divmod(sea.data.argmax(), 1000), 2)))
    assert "Peak 1" in finish(inspect, None)
    assert inspect.table.rowCount() == 2
    viewer.layers.clear()
    assert (finish(inspect, None), inspect.measurement) == ("", None)


@pytest.mark.parametrize("held", ["intensity", "amplitude", "db"])
def test_a_layer_is_shown_in_any_domain_and_keeps_its_data(viewer, dock, tmp_path, held):
    power = np.repeat([[1.0, 0.1, 0.01]], 30, 1).repeat(90, 0)
    sc.write(tmp_path / "a.tif", sc.Scene({"amplitude": power**0.5, "db": 10 * np.log10(power)}.get(held, power), held))
    (layer,), inspect = viewer.open(tmp_path / "a.tif", plugin=PLUGIN), dock("Inspect")
    layer.contrast_limits, before = (-25, 0) if held == "db" else (0, 1), layer.data.copy()
    for domain, grey in {"intensity": 0.1, "db": 0.6, "amplitude": 0.316}.items():
        inspect.controls.domain.value = None
        inspect.controls.domain.value = domain
        picture = viewer.screenshot(flash=False)
        assert picture[len(picture) // 2, picture.shape[1] // 2, 0] / 255 == pytest.approx(grey, abs=0.02)
    np.testing.assert_array_equal(layer.data, before)


def test_swipe_and_flicker_show_what_is_under_the_top_image(viewer, dock):
    for level in (0.25, 0.75):
        viewer.add_image(np.full((50, 200), level), contrast_limits=(0, 1))
    controls = dock("Inspect").controls

    def greys():
        picture = viewer.screenshot(flash=False)
        return [round(picture[len(picture) // 2, round(share * picture.shape[1]), 0] / 64) for share in (0.2, 0.4, 0.8)]

    controls.swipe_tick.value = True
    assert greys() == [1, 1, 3]
    controls.swipe.move_to(0.3)
    viewer.scene.camera.zoom *= 1.5
    assert greys() == [1, 3, 3]
    controls.swipe_tick.value = False
    held = next(action for key, action in viewer.keymap.items() if str(key) == "K")(viewer)
    next(held)
    assert greys() == [1, 1, 1]
    list(held)
    assert greys() == [3, 3, 3]


def test_prepare_makes_a_map_of_a_region_as_a_script_does(viewer, sea, dock, finish, copied, tmp_path):
    prepare = dock("Prepare", db=True)
    viewer.add_shapes([[sea.data_to_world(each) for each in [(600, 600), (800, 900)]]], units=sea.units)
    prepare.every_band.value = True
    assert "EPSG:32631" in finish(prepare)
    np.testing.assert_array_equal([layer.data for layer in prepare.results], expected := copied(prepare))
    assert (prepare.view.is_north_up, expected[0].shape < (300, 400)) == (True, True)
    assert [each.name for each in prepare.results if each.visible] == ["Prepared, db · VV"]
    prepare.save_result(tmp_path / "a.tif")
    prepare.process_to(tmp_path / "b.tif")
    assert "Saved as b.tif" in finish(prepare, None)
    for name in ("a.tif", "b.tif"):
        np.testing.assert_array_equal(sc.read(tmp_path / name), expected)


def test_a_choice_outlives_renaming_results_and_other_layers(viewer, sea, dock, finish, added, speckled):
    despeckle, wakes = dock("Despeckle"), dock("Detect wakes")
    region = viewer.add_shapes([[(0, 0), (900, 900)]], units=sea.units)
    despeckle.region.value = region  # only the dock in front takes it up
    sea.name, region.name = "mine", "my region"
    assert [(each.image.value, each.region.value) for each in (despeckle, wakes)] == [(sea, region)] * 2
    assert despeckle.image.native.currentText() == "mine"
    viewer.layers.remove(added(despeckle))
    assert (wakes.image.value, despeckle.message.text()) == (sea, "")
    despeckle.image.value = sea
    finish(despeckle)
    other = viewer.add_image(speckled())
    assert (despeckle.image.value, wakes.image.value, despeckle.message.text()[:4]) == (sea, other, "Done")
    viewer.layers.remove(sea)
    assert (despeckle.image.value, despeckle.message.text()) == (other, "")


def test_a_dock_starts_on_a_visible_layer(viewer, dock, speckled):
    shown, _ = viewer.add_image(speckled()), viewer.add_image(speckled(), visible=False)
    assert dock("Despeckle").image.value is shown


@pytest.mark.parametrize(
    ("name", "file"),
    [("Despeckle", "a.tif"), ("Detect wakes", "a.geojson"), ("Fit statistics", "a.csv"), ("Simulate sea", "a.tif")],
)
def test_each_dock_saves_its_result(viewer, dock, finish, tmp_path, request, name, file):
    (layer,) = viewer.open(request.config.rootpath / "sample_data/simulated_ship_wake_db.tif", plugin=PLUGIN)
    widget = dock(name)
    widget.save_result(tmp_path / file)
    assert "Press Run first" in widget.message.text()
    finish(widget)
    widget.save_result(tmp_path / file)
    if file == "a.tif":
        (saved,) = sc.read(tmp_path / file)
        assert saved.provenance[-1]["job"] == widget.job
        assert name == "Simulate sea" or saved.locate(3, 4) == layer.metadata[SCENE].locate(3, 4)
    else:
        assert {"a.geojson": '"degrees"', "a.csv": "cauchy-rician"}[file] in (tmp_path / file).read_text()


def test_the_histogram_of_a_calibrated_sea_has_no_notch(sea):
    shares = observe(sea.data[:250, 100:300], "intensity").histogram(40)[1]
    top = shares.argmax()
    inner = shares[max(top - 7, 1) : top + 8]
    assert (inner[1:-1] > 0.93 * (inner[:-2] + inner[2:]) / 2).all()

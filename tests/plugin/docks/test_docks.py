"""Each dock does its job, in a real viewer."""

import re

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.metadata import SCENE


def real_file(data, folder):
    return next((data.ROOT / folder).glob("*.tif*"))


def score(message):
    return float(re.search(r"S/MSE \S+ → (\S+) dB", message)[1])


@pytest.mark.parametrize("method", ["adaptive", "published"])
@pytest.mark.parametrize("folder", ["scenes/s1_slc_coast", "formats/geotiff_db_nodata"])
def test_despeckling_a_real_file_gives_what_a_script_gives(viewer, dock, finish, data, folder, method):
    (layer,) = viewer.open(real_file(data, folder), plugin=PLUGIN)
    before, despeckle = layer.data.copy(), dock("Despeckle", method=method)
    assert "Looks in flat areas" in finish(despeckle)
    expected = sc.despeckle(sc.read(real_file(data, folder))[0], method=method)
    (result,) = despeckle.results
    np.testing.assert_array_equal(result.data, expected)
    np.testing.assert_array_equal(layer.data, before)
    assert result.metadata[SCENE].georeference == expected.georeference
    assert len(despeckle.runner.trace.changes) >= 20
    assert despeckle.runner.trace.costs
    assert viewer.screenshot(flash=False)[..., 0].std() > 20
    looks = expected.provenance[0]["chosen"]["looks"]
    assert despeckle.form.controls["looks"].native.placeholderText() == f"auto ({looks:.3g})"


@pytest.mark.parametrize("folder", ["scenes/s1_slc_coast", "formats/geotiff_db_nodata"])
def test_super_resolving_a_region_of_a_real_file(viewer, dock, data, folder, added):
    (layer,) = viewer.open(real_file(data, folder), plugin=PLUGIN)
    resolve = dock("Super-resolve")
    resolve.region.value = viewer.add_shapes(
        [[layer.data_to_world(each) for each in [(20, 30), (20, 190), (140, 190), (140, 30)]]], shape_type="polygon"
    )
    result = added(resolve)
    expected = sc.super_resolve(layer.metadata[SCENE].crop(slice(20, 140), slice(30, 190)))
    np.testing.assert_array_equal(result.metadata[SCENE], expected)
    assert result.data.dtype == np.float32
    assert result.data_to_world((2, 4)) == pytest.approx(layer.data_to_world((21, 32)))


def test_a_result_lies_in_register_under_any_transform(viewer, dock, speckled, added):
    affine = [[1, 0.2, 7], [-0.1, 1, -3], [0, 0, 1]]
    place = {"scale": (3, 2), "translate": (50, -20), "rotate": 25, "affine": affine, "units": ("m", "m")}
    layer = viewer.add_image(speckled(), axis_labels=("north", "east"), **place)
    resolve = dock("Super-resolve", factor=3, method="cubic")
    resolve.region.value = viewer.add_shapes([[(9.6, 19.6), (60.4, 80.4)]], **place)
    result = added(resolve)
    assert (result.data.shape, result.units, result.axis_labels) == ((153, 183), layer.units, layer.axis_labels)
    for row, column in [(0, 0), (40, 7)]:
        assert result.data_to_world((3 * row, 3 * column)) == pytest.approx(
            layer.data_to_world((10 + row, 20 + column))
        )


def test_stacks_pyramids_and_grey_pictures_are_taken_as_they_are_meant(viewer, dock, finish, speckled, added):
    despeckle, image = dock("Despeckle"), (60 * speckled() ** 0.5).astype(np.uint8)
    stack = np.stack([image, image.T])
    for shown, meant in [(stack, stack), ([image, image[::2, ::2]], image), (np.dstack([image] * 3), image)]:
        viewer.add_image(shown)
        np.testing.assert_array_equal(added(despeckle).data, sc.despeckle(meant))
    viewer.add_image(np.dstack([image, image.T, image]))
    assert "colour picture" in finish(despeckle)


def test_the_ratio_image_and_the_scores_against_a_clean_twin(viewer, dock, finish):
    clean, noisy = viewer.open_sample(PLUGIN, "speckled_sea")
    despeckle = dock("Despeckle")
    despeckle.ratio.value = True
    message = finish(despeckle)
    result, ratio = (viewer.layers[f"{name} · {noisy.name}"] for name in ("Despeckled", "Ratio"))
    assert score(message) == pytest.approx(sc.smse(clean.data, result.data), abs=0.01)
    assert f"{10 * np.log10(result.data.mean() / noisy.data.mean()):+.2f} dB" in message
    np.testing.assert_allclose(ratio.data, noisy.data / result.data, rtol=1e-5)
    assert despeckle.image.value is noisy


def test_a_reference_of_another_size_costs_only_the_score(viewer, dock, finish, speckled):
    small, _ = viewer.add_image(np.ones((9, 9))), viewer.add_image(speckled())
    despeckle = dock("Despeckle")
    despeckle.reference.value = small
    assert "it has 9×9 pixels, and needs 128×128" in finish(despeckle)
    assert len(viewer.layers) == 3


@pytest.mark.parametrize(
    ("sample", "name", "yardstick"),
    [
        ("urban", "Despeckle", "refined-lee"),
        ("speckled_sea", "Despeckle", "lee"),
        ("ship_wake", "Despeckle", "lee"),
        ("low_resolution", "Super-resolve", "cubic"),
    ],
)
def test_run_with_the_defaults_convinces_on_each_sample(viewer, dock, finish, sample, name, yardstick):
    assert all("simulated" in layer.name for layer in viewer.open_sample(PLUGIN, sample))
    ours = score(finish(dock(name)))
    assert ours > score(finish(dock(name, method=yardstick))) + 0.25


def test_one_jobs_result_can_be_chosen_by_the_next_with_its_history(viewer, dock, finish, speckled, added):
    viewer.add_image(speckled())
    despeckle, resolve = dock("Despeckle"), dock("Super-resolve")
    smooth = added(despeckle)
    assert resolve.image.value is despeckle.image.value is not smooth
    resolve.image.value = smooth
    result = added(resolve)
    assert [record["job"] for record in result.metadata[SCENE].provenance] == ["despeckle", "super_resolve"]


def test_a_psf_can_come_from_a_layer(viewer, dock, speckled, added):
    psf, image = viewer.add_image(np.eye(3)), viewer.add_image(speckled(500))
    resolve = dock("Super-resolve")
    resolve.psf.value = psf
    result = added(resolve)
    np.testing.assert_array_equal(result.data, sc.super_resolve(image.data, psf=np.eye(3)))


def test_the_simulator_adds_its_layers_in_metres(viewer, dock, finish):
    simulate = dock("Simulate sea")
    finish(simulate)
    names = (", elevation (m)", ", clean", "", ", truth")
    elevation, clean, speckled, truth = (viewer.layers[f"simulated sea{name}"] for name in names)
    expected = sc.simulate_sea()
    for layer, values in [(elevation, expected.elevation), (clean, expected.clean), (speckled, expected.speckled)]:
        np.testing.assert_array_equal(layer.data, values)
    assert {(*layer.scale, str(layer.units[0])) for layer in viewer.layers} == {(2, 2, "meter")}
    np.testing.assert_allclose(truth.data[:5], [(line.start, line.end) for line in expected.truth[0].lines], atol=1e-3)

    simulate.preset.value, simulate.ships.value = "Sentinel-1-like", 3
    finish(simulate)
    second = viewer.layers["simulated sea, truth [1]"]
    assert (set(second.features["ship"]), *second.scale) == ({1, 2, 3}, 10, 10)
    simulate.sea.controls["fetch"].value = "5"
    assert "fetch from" in finish(simulate)


def test_wakes_are_drawn_in_register_and_a_row_centres_the_view(viewer, dock, finish):
    viewer.open_sample(PLUGIN, "ship_wake")
    truth = viewer.layers["simulated ship wake, truth"]
    wakes = dock("Detect wakes")
    wakes.region.value = viewer.add_shapes([[(20, 10), (500, 500)]], scale=(10, 10), units=("m", "m"))
    assert "Wakes behind 1 of 1" in finish(wakes)
    assert len(list(wakes.results)) == 2
    wakes.findings.show_headings.value = True
    lines, arrows = (viewer.layers[f"{name} · simulated ship wake"] for name in ("Wakes", "Headings"))
    assert list(lines.features) == ["ship", "kind", "bearing", "contrast", "significance"]
    dark = list(lines.features["kind"]).index("turbulent")
    assert (255 * lines.edge_color[dark]).round().tolist() == [240, 228, 66, 255]
    assert lines.data_to_world(lines.data[dark][0]) == pytest.approx(truth.data_to_world(truth.data[0][0]), abs=80)
    assert arrows.data[0, 1] / 40 == pytest.approx((-np.cos(np.pi / 6), 0.5), abs=0.02)
    assert len(wakes.findings.radon.marks.data) >= len(lines.data)
    wakes.findings.table.selectRow(0)
    assert viewer.scene.camera.center[1:] == pytest.approx(truth.data_to_world(truth.data[-1][1]), abs=30)
    assert float(wakes.findings.table.item(0, 3).text().split()[0]) == pytest.approx(11, rel=0.15)


def test_clicked_ships_with_no_wake_and_the_published_solver_streaming(viewer, dock, finish, speckled):
    viewer.add_image(speckled(), name="sea")
    wakes = dock("Detect wakes")
    assert "No ship was found" in finish(wakes)
    wakes.ships.value = viewer.add_points([(60, 70), (-40, 9)])
    assert "No wake" in finish(wakes)
    assert (wakes.findings.table.rowCount(), "Rejected · sea" in viewer.layers) == (1, False)
    wakes.findings.show_rejected.value = True
    assert viewer.layers["Rejected · sea"].visible
    finish(dock("Detect wakes", method="published", solver="myula"))
    assert len(wakes.runner.trace.changes) == 150
    assert viewer.layers["Radon deviation, ship 1 · sea"].data.min() > 0


def test_one_bright_target_does_not_turn_the_sea_black(viewer, tmp_path, speckled):
    image = speckled(1)
    image[9, 9] = 1e6
    np.save(tmp_path / "ship.npy", image)
    (layer,) = viewer.open(tmp_path / "ship.npy", plugin=PLUGIN)
    assert 0.2 < (np.median(image) / layer.contrast_limits[1]) ** layer.gamma < 0.6


def test_a_preview_a_run_and_its_report_share_the_whole_images_looks(viewer, dock, finish, data, until):
    (layer,) = viewer.open(real_file(data, "formats/geotiff_db_nodata"), plugin=PLUGIN)
    despeckle, looks = dock("Despeckle"), sc.estimate_looks(layer.metadata[SCENE])
    despeckle.region.value = viewer.add_shapes([[layer.data_to_world(each) for each in [(80, 120), (180, 240)]]])
    assert f"Looks in flat areas {looks:.2f}" in finish(despeckle)
    viewer.scene.camera.zoom *= 5
    despeckle.tools.preview.tick.value = True
    until(lambda: "Preview of" in despeckle.message.text())
    assert [each.metadata[SCENE].provenance[0]["chosen"]["looks"] for each in despeckle.results] == pytest.approx(
        [looks] * 2, rel=1e-4
    )


def test_an_angle_is_never_picked_and_values_can_be_stated(viewer, dock, finish, added, geotiff, speckled):
    stored = np.rint((10 * np.log10(0.1 * speckled()) + 50) * 500).astype("uint16")
    image, _ = viewer.open(geotiff(stored, stored, descriptions=("VV", "angle")), plugin=PLUGIN)
    despeckle = dock("Despeckle")
    assert despeckle.image.value is image
    despeckle.values.form.set("scale", 0.002)
    despeckle.values.form.set("offset", -50)
    assert "Opened as" in finish(despeckle, despeckle.values.button)
    assert np.median(added(despeckle).data) == pytest.approx(-10, abs=0.2)
    np.testing.assert_array_equal(image.data, stored)


def test_a_region_is_formed_finely_and_the_phase_is_plotted(viewer, dock, finish, added):
    look = viewer.open_sample(PLUGIN, "point_targets")[0]
    widget = dock("Form image", autofocus="estimate", penalty="none")
    target = np.array(np.unravel_index(look.data.argmax(), look.data.shape))
    widget.region.value = viewer.add_shapes([[look.data_to_world(target + each) for each in ((-8, -20), (16, 6))]])
    layer = added(widget)
    assert "Autofocus removed" in widget.message.text()
    assert len(widget.phase_curve.yData) == len(look.metadata["phase_history"].samples)
    assert layer.scale[0] < look.scale[0] / 2
    peak = np.unravel_index(layer.data.argmax(), layer.data.shape)
    assert layer.data_to_world(peak) == pytest.approx(look.data_to_world(target), abs=look.scale[0])


def test_the_psf_is_taken_from_a_point_and_shown_with_its_source(viewer, dock, finish, speckled):
    rows, columns = np.indices((64, 64))
    viewer.add_image(
        speckled(4, (64, 64)) + 900 * np.exp(-0.5 * (((rows - 30.3) / 0.8) ** 2 + ((columns - 20) / 1.3) ** 2))
    )
    widget = dock("Super-resolve", domain="intensity")
    assert "from the speckle's spectrum" in finish(widget)
    widget.point.value = viewer.add_points([(31, 21)])
    widget.point_button.click()
    assert (widget.settings().blur, widget.settings().blur_across) == pytest.approx((1.6, 2.6), abs=0.06)
    assert "σ of 1.6" in finish(widget)

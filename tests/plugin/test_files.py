"""Dropping files on the viewer, forming images from them, and saving."""

import json
import re
import threading

import numpy as np
import pytest
from napari.components import ViewerModel
from qtpy.QtCore import QTimer

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.dialogs import patiently
from napari_sarcauchy.plugin.layers.images import image_layer, quick_look_layer
from napari_sarcauchy.plugin.layers.metadata import HISTORY, SCENE

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
WAKE = "sample_data/simulated_ship_wake_db.tif"


def test_every_product_can_be_dropped(data):
    patterns = (
        "*/*.SAFE",
        "*real*/*/manifest.safe",
        "*/*.dim",
        "*/*.data",
        "*/*.tif",
        "*/*.h5",
        "nitf/*",
        "mstar/*",
        "../gotcha",
    )
    for path in (path for pattern in patterns for path in (data.ROOT / "formats").glob(pattern)):
        layers = ViewerModel().open(path.resolve(), plugin=PLUGIN)
        assert [layer.metadata[SCENE].shape for layer in layers] == [scene.shape for scene in sc.read(path)]
        assert all(layer.multiscale == (layer.metadata[SCENE].data.size > 17e6) for layer in layers)


def test_gotcha_files_dropped_one_by_one_form_one_image(viewer, dock, finish, data, tmp_path, copied):
    viewer.open(sorted((data.ROOT / "gotcha").iterdir()), plugin=PLUGIN)
    assert [len(layer.metadata[HISTORY].samples) for layer in viewer.layers] == [117, 117, 118, 117]
    form = dock("Form image", shape="301", spacing="0.2")
    assert form.image.about.text().startswith("469 pulses")
    form.boxes.value = viewer.add_shapes([[(-25, -20), (-18, -12)], [(900, 900), (990, 990)]], units=("m", "m"))
    assert re.search(r"residual -\d.*\nRE: \d+\.\d\d dB, outside", finish(form))
    (layer,) = form.results
    assert layer.data_to_world(np.unravel_index(layer.data.argmax(), (301, 301))) == pytest.approx(
        (-21.6, -15.6), abs=0.3
    )
    low, high = layer.contrast_limits
    assert (layer.data.max(), high - low) == (0, 50)
    assert np.clip((layer.data - low) / 50, 0, 1).mean() > 0.15  # it is not nearly black
    form.floor.value = -35
    assert list(layer.contrast_limits) == [high - 35, high]
    layer.save(str(tmp_path / "a.tif"), plugin=PLUGIN)
    np.testing.assert_array_equal(sc.read(tmp_path / "a.tif")[0], copied(form))
    (again,) = viewer.open(tmp_path / "a.tif", plugin=PLUGIN)
    assert again.data_to_world((7, 290)) == pytest.approx(layer.data_to_world((7, 290)))


def test_a_quick_look_shows_clutter_under_a_target_60_db_above_it():
    picture, arguments, _ = quick_look_layer(sc.simulate_phase_history((1, 2), snr=12), "a")
    low, high = arguments["contrast_limits"]
    assert np.median(picture) < -59
    assert low + 5 < np.median(picture) < high


def test_a_job_on_a_region_of_a_lazy_scene_reads_only_that_region_and_a_survey(viewer, dock, finish, speckled):
    reads = []

    def read(*window):
        reads.append(window)
        return speckled(4, [len(range(each.start, each.stop, each.step)) for each in window])

    data, arguments, _ = image_layer(sc.Scene(LazyImage((25_000, 17_000), np.float32, read), "intensity", looks=4))
    viewer.add_image(data, **arguments)
    despeckle = dock("Despeckle")
    assert (despeckle.whole_button.isHidden(), despeckle.form.controls["looks"].native.placeholderText()) == (
        False,
        "auto (4)",
    )
    despeckle.region.value = viewer.add_shapes([[(9000, 50), (9100, 250)]])
    assert finish(despeckle).startswith("Done")
    in_full = [(rows.stop - rows.start, columns.stop - columns.start) for rows, columns in reads if rows.step == 1]
    assert (100, 200) in in_full
    assert np.prod(in_full, 1).sum() < 0.05 * 25_000 * 17_000


def test_a_whole_scene_goes_to_a_file_and_comes_back_in_register(viewer, dock, finish, tmp_path, request):
    (layer,) = viewer.open(request.config.rootpath / WAKE, plugin=PLUGIN)
    resolve = dock("Super-resolve", method="cubic")
    resolve.process_to(request.config.rootpath / WAKE)
    assert "never overwritten" in finish(resolve, None)
    resolve.process_to(tmp_path / "a.tif")
    assert "Saved" in finish(resolve, None)
    (result,) = resolve.results
    np.testing.assert_allclose(result.data, sc.super_resolve(layer.metadata[SCENE], method="cubic"), atol=1e-3)
    assert result.data_to_world((20, 40)) == layer.data_to_world((10, 20))


def test_the_save_menu_writes_the_wakes_that_a_script_does(viewer, dock, finish, tmp_path, request):
    (layer,) = viewer.open(request.config.rootpath / WAKE, plugin=PLUGIN)
    finish(dock("Detect wakes"))
    sc.write(tmp_path / "script.geojson", sc.detect_wakes(layer.metadata[SCENE]))
    lines, ships = (viewer.layers[f"{part} · {layer.name}"] for part in ("Wakes", "Ships"))
    lines.save(str(tmp_path / "lines.geojson"), plugin=PLUGIN)
    viewer.layers.selection = {lines, ships}
    viewer.layers.save(str(tmp_path / "both.csv"), selected=True, plugin=PLUGIN)
    script, menu = (json.loads((tmp_path / f"{name}.geojson").read_text())["features"] for name in ("script", "lines"))
    assert len(script) == len(menu) == len((tmp_path / "both.csv").read_text().splitlines()) - 1 > 1
    for one, other in zip(script, menu, strict=True):
        np.testing.assert_allclose(one["geometry"]["coordinates"], other["geometry"]["coordinates"], atol=1e-7)
        for name, value in one["properties"].items():
            assert other["properties"][name] == (pytest.approx(value, abs=1e-3) if isinstance(value, float) else value)


def test_the_window_stays_live_while_a_file_is_read(viewer):
    ticked = threading.Event()
    QTimer.singleShot(0, ticked.set)
    assert patiently(lambda: ticked.wait(300), "Reading")

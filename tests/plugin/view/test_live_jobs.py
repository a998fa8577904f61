"""Live layers of maps, masks, series and changes, against the same jobs in one piece."""

import numpy as np
import pytest
from rasterio import Affine

import napari_sarcauchy as sc
from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.view import view_of

pytestmark = pytest.mark.usefixtures("small_limits")

SHAPE = 1100, 1000
LAKE, WINDOW = np.s_[200:600, 300:800], np.s_[500:700, 200:400]


@pytest.fixture
def band(geotiff, speckled):
    """Return a function that writes land at −8 dB, perhaps with a lake, on a map that is turned by 20°."""

    def write(name="a.tif", has_lake=True):
        level = np.full(SHAPE, 0.16)
        level[LAKE] /= 30 if has_lake else 1
        place = Affine(9.397, 3.42, 500_000, 3.42, -9.397, 4_000_000)
        values = (level * speckled(4, SHAPE)).astype("f4")
        return geotiff(values, name=name, units=["intensity"], crs=32633, transform=place)

    return write


def drawn(layer):
    """Return what the canvas holds of a layer, and the window of the layer that this is."""
    first, last = layer.corner_pixels[:, -2:].tolist()
    return layer._slice.image.raw, np.s_[first[0] : last[0] + 1, first[1] : last[1] + 1]


def test_a_map_is_as_bright_and_in_the_same_place_at_every_level(viewer, band, dock, added, look):
    viewer.open(path := band(), plugin=PLUGIN)
    layer = added(dock("Prepare", db=True))
    (whole,) = sc.prepare(path, db=True)
    assert layer.metadata["scene"].data.is_costly
    look(layer.data_to_world((600, 600)), 0.15)
    values, window = drawn(layer)
    assert layer.data_level == 0
    np.testing.assert_allclose(values, whole[window], atol=0.05)

    rows, columns = (side // 2 * 2 for side in whole.shape)
    halved, coarse = whole.data[:rows:2, :columns:2], layer.data[1][: rows // 2, : columns // 2]
    assert np.mean(np.isnan(halved) != np.isnan(coarse)) < 0.01
    for part in (halved > -10, halved < -20):
        assert np.nanmedian(coarse[part]) == pytest.approx(np.median(halved[part]), abs=0.15)
        assert np.mean(np.abs(coarse[part] - halved[part]) > 6) < 0.005


def test_a_small_map_of_a_large_band_is_held(viewer, band, dock, added):
    viewer.open(band(), plugin=PLUGIN)
    assert isinstance(added(dock("Prepare", spacing=40, despeckle=False)).data, np.ndarray)


@pytest.mark.parametrize(("name", "settings"), [("Find water", {}), ("Threshold", {"level": 0.02})])
def test_a_mask_is_live_and_follows_its_setting(name, settings, viewer, band, dock, finish, until, look, tmp_path):
    viewer.open(band(), plugin=PLUGIN)
    widget, lake = dock(name, **settings), np.zeros(SHAPE, bool)
    lake[LAKE] = True
    finish(widget, None)
    assert "live" in finish(widget)
    (mask,) = widget.results.latest
    assert np.mean(mask.data[1] != lake[::2, ::2]) < 0.01
    look(mask.data_to_world((600, 300)), 0.15)
    values, window = drawn(mask)
    assert np.mean(values != lake[window]) < 0.01
    assert widget.result_to_save().name.endswith(".tif")
    widget.save_result(tmp_path / "mask.tif")
    np.testing.assert_array_equal(sc.read(tmp_path / "mask.tif")[0][window] > 0, values)

    widget.form.set("level", -60)
    until(lambda: mask not in viewer.layers)
    finish(widget, None)
    (renewed,) = widget.results.latest
    assert renewed.visible
    assert not renewed.data[0][WINDOW].any()


@pytest.fixture
def series(viewer, band):
    paths = [band("S_20240101.tif", has_lake=False), band("S_20240113.tif")]
    (layer,) = viewer.open(paths, plugin=PLUGIN, stack=True)
    return layer, paths


def test_a_series_is_live_on_each_date(viewer, series, dock, added, look):
    layer = added(dock("Time series", method="quegan"))
    whole = sc.despeckle_series([sc.read(path)[0] for path in series[1]], method="quegan", lazy=True)
    for date in (1, 0):
        viewer.dims.set_current_step(0, date)
        look(layer.data_to_world((0, 600, 300))[1:], 0.15)
        values, window = drawn(layer)
        np.testing.assert_allclose(values, whole[date][window], rtol=1e-4)
    assert not view_of(viewer)._reader.notice.isVisible()
    np.testing.assert_allclose(np.asarray(layer.metadata["scene"])[1][WINDOW], whole[1][WINDOW], rtol=1e-4)


def test_changes_are_live_and_their_report_claims_no_share(viewer, series, dock, finish, look):
    widget = dock("Find changes")
    finish(widget)
    major = next(each for each in widget.results if each.visible)
    assert "%" not in " ".join(widget.runner._report)
    look(major.data_to_world((550, 500)), 0.01)
    assert "likeness" in view_of(viewer)._reader.notice.text()
    assert major.data[1][110:290, 160:390].mean() > 0.99
    assert major.data[0][WINDOW][:90, 110:].all()
    assert not major.data[0][WINDOW][110:].any()


def test_each_date_of_a_large_stack_gets_overviews_of_its_own(viewer, geotiff, speckled, look, tmp_path):
    dates = [(level * speckled(1, (2100, 2100))).astype("f4") for level in (1, 5)]
    for each in dates:
        each[500:700] = np.nan  # so that no probe of a row can tell them apart
    paths = [geotiff(each, name=f"S_2024010{n}.tif", units=["intensity"]) for n, each in enumerate(dates, 1)]
    (layer,) = viewer.open(paths, plugin=PLUGIN, stack=True)
    for date, values in enumerate(dates):
        viewer.dims.set_current_step(0, date)
        look((1000, 1000), 0.1)
        np.testing.assert_allclose(drawn(layer)[0], values.reshape(525, 4, 525, 4).mean((1, 3)), rtol=1e-4)
    assert len(list((tmp_path / "cache" / "overviews").iterdir())) == 2


def test_a_mean_of_several_dates_has_their_true_values(viewer, series, dock, added, look):
    layer = added(dock("Time series", method="quegan"))
    viewer.dims.thickness = 4, 0, 0
    look(layer.data_to_world((0, 600, 300))[1:], 0.15)
    values, window = drawn(layer)
    np.testing.assert_allclose(values, layer.metadata["scene"][:, *window].mean(0), rtol=1e-4)

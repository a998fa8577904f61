"""Speckle that an export has repeated, interpolated, stretched or turned."""

from functools import partial

import numpy as np
import pytest
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks.resampling import bent, on_flat, on_texture, resampled
from napari_sarcauchy.sar.image.metrics import flat_looks

EXPORTS = {
    "2×, nearest": partial(ndimage.zoom, zoom=2, order=0),
    "2×, bilinear": partial(ndimage.zoom, zoom=2, order=1),
    "1.25× across": partial(resampled, how="nearest", factors=(1, 1.25)),
    "4× by 1.5×": partial(ndimage.zoom, zoom=(4, 1.5), order=1),
    "cubic, turned": partial(resampled, how="cubic", factors=(2.5, 2.5), angle=17),
    "nearest, turned": partial(resampled, how="nearest", factors=(1.6, 3), angle=-35),
    "only turned": partial(resampled, how="bilinear", factors=(1, 1), angle=20),
    "only turned, nearest": partial(resampled, how="nearest", factors=(1, 1), angle=12),
    "bent": partial(bent, how="bilinear", factor=2),
}
every_export = pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)


def looks_of(result):
    return result.provenance[-1]["chosen"]["looks"]


@every_export
@pytest.mark.parametrize("speckle", [(5, 0.6), (1, 0)])
def test_a_flat_field_gives_its_looks_and_comes_out_far_smoother_than_from_a_boxcar(export, speckle):
    looks, smoothness = on_flat(export, *speckle, side=200)
    assert 0.7 < looks < 1.3
    assert smoothness > 3


@every_export
def test_a_textured_scene_does_as_well_as_if_it_were_despeckled_first(export, data):
    assert on_texture(export, data.reference("CL5")[300:560, 200:460] + 0.01, 5, 0.6) > -0.5


def test_an_earth_engine_export_has_five_looks_throughout_and_smooth_fields(data):
    for scene in sc.read(data.ROOT / "scenes" / "Spain_7370579_S1Hand.tif"):
        result = sc.despeckle(scene)
        assert looks_of(result) == pytest.approx(5, rel=0.15)
        boxcar = ndimage.uniform_filter(10 ** (scene.data / 10), 7)
        assert flat_looks(10 ** (result.data / 10)) > 2 * flat_looks(boxcar)  # real fields have texture
        for rows in (slice(256), slice(256, None)):
            for columns in (slice(256), slice(256, None)):
                assert sc.estimate_looks(scene[rows, columns], domain="db") == pytest.approx(5, rel=0.3)


@pytest.mark.parametrize("correlation", [0, 0.45, 0.65])
def test_native_speckle_stays_on_its_own_grid(correlation):
    noisy = sc.Scene(sc.add_speckle(np.ones((256, 256)), 4, correlation=correlation, seed=2), "intensity")
    assert sc.despeckle(noisy).provenance[0]["chosen"]["grid"] == "own"


def test_no_data_and_a_target_survive_the_change_of_grid(speckled):
    source = speckled(5, (150, 150))
    source[100, 100] = 300
    image = resampled(source, "bilinear", (2.2, 2.2), 10)
    image[np.add(*np.indices(image.shape)) < 90] = np.nan
    result = sc.despeckle(image, domain="intensity")
    assert np.array_equal(np.isnan(result), np.isnan(image))
    assert np.nanargmax(result) == np.nanargmax(image)
    assert np.nanmax(result) == pytest.approx(np.nanmax(image), rel=0.3)


def test_an_estimate_from_a_few_grains_is_called_doubtful(speckled):
    with pytest.warns(sc.SarWarning, match="looks is doubtful"):
        sc.despeckle(ndimage.zoom(speckled(4, (8, 8)), 4, order=1), domain="intensity")


@pytest.mark.parametrize("name", ["2×, nearest", "cubic, turned", "bent"])
def test_tiles_agree_with_the_whole(name, speckled, tmp_path):
    scene = sc.Scene(EXPORTS[name](speckled(5, (240, 240))), "intensity")
    sc.process_scene("despeckle", scene, tmp_path / "a.tif", tile=192)
    (tiled,), whole = sc.read(tmp_path / "a.tif"), sc.despeckle(scene)
    assert looks_of(tiled) == looks_of(whole)
    assert np.abs(tiled.data / whole.data - 1).mean() < 0.005


@pytest.mark.parametrize("job", [sc.despeckle, sc.super_resolve])
def test_a_region_has_the_looks_of_its_image(job, data):
    (scene,) = sc.read(next((data.ROOT / "formats" / "geotiff_db_nodata").glob("*.tif")))
    region = scene.crop(slice(80, 180), slice(120, 240))
    assert looks_of(job(region)) == looks_of(job(region.crop(slice(9, 50), slice(40)))) == looks_of(job(scene))


@pytest.mark.parametrize(
    "pattern", ["formats/safe_grd_real_pixels/*.SAFE", "scenes/s1_slc_coast/*.tif*", "scenes/lely.npy"]
)
def test_real_products_stay_on_their_own_grids(data, pattern):
    scene = sc.read(next(data.ROOT.glob(pattern)))[0].crop(slice(90), slice(90))
    assert sc.despeckle(scene).provenance[0]["chosen"]["grid"] == "own"


def test_coarse_rounding_under_a_calibration_is_not_taken_for_repeats():
    numbers = np.rint(12 * sc.add_speckle(np.ones((256, 256)), 4.4, correlation=0.55, seed=0) ** 0.5)
    image = sc.Scene((numbers / np.linspace(600, 601, 256)) ** 2, "intensity")
    assert sc.despeckle(image).provenance[0]["chosen"]["grid"] == "own"

"""The whole chain, from a product to a GeoTIFF."""

import os
import shutil
import warnings

import numpy as np
import pytest
import rasterio
import rasterio.warp

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.core.lazy import LazyImage, for_display
from napari_sarcauchy.core.tiling import shape_of
from napari_sarcauchy.jobs.prepare import PREPARE
from napari_sarcauchy.jobs.running import Options, into_files
from napari_sarcauchy.sar.preparation import PrepareSettings
from tests.products import metres_apart, painted, product

pytestmark = pytest.mark.filterwarnings("ignore:With no DEM")


def test_one_command_takes_a_zip_to_a_placed_geotiff_as_the_functions_would(data, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(into_files.__globals__, "_LARGEST_HELD", 0)
    archive = shutil.make_archive(str(tmp_path / "in"), "zip", product(data, "sea").parent)
    assert main(["prepare", archive, str(tmp_path / "a.tif"), "--db", "--region", "300", "600", "500", "400"]) == 0
    assert "With no DEM" in capsys.readouterr().err
    assert sorted(os.listdir(tmp_path)) == ["a.tif", "in.zip"]
    crop = sc.remove_thermal_noise(sc.read(archive)[1]).crop(slice(300, 800), slice(600, 1000))
    with rasterio.open(tmp_path / "a.tif") as file:
        assert (file.crs.to_epsg(), file.units) == (32631, ("dB", "dB"))
        np.testing.assert_allclose(
            values := file.read(2), 10 * np.log10(sc.geocode(sc.despeckle(crop)).data), atol=0.02
        )
        place = rasterio.warp.transform(
            file.crs, 4326, *np.transpose([file.xy(*divmod(np.nanargmax(values), file.width))])
        )
    assert metres_apart(np.ravel(place), crop.locate(*divmod(crop.data.argmax(), 400))) < 15
    jobs = [record["job"] for record in sc.read(tmp_path / "a.tif")[0].provenance]
    assert jobs == ["remove_thermal_noise", "despeckle", "geocode", "prepare"]


def test_each_step_is_optional(data):
    scene, off = sc.read(product(data, "sea"))[0], {"remove_noise": False, "despeckle": False, "geocode": False}
    np.testing.assert_array_equal(sc.prepare(scene, **off), [scene])
    (result,) = sc.prepare(scene, **off, multilook=(4, 5), db=True)
    np.testing.assert_allclose(result, 10 * np.log10(scene.data.reshape(250, 4, 200, 5).mean((1, 3))), atol=1e-4)
    assert result.locate(3, 2) == pytest.approx(scene.locate(13.5, 12), abs=1e-9)
    (floored,) = sc.prepare(scene, **off | {"remove_noise": True}, db=True)
    assert (floored.data[sc.remove_thermal_noise(scene).data <= 0] == -50).all()


def test_a_box_across_two_swaths_and_a_burst_edge_gives_one_seamless_image(data):
    swaths = [each for each in sc.read(product(data, "slc")) if each.polarisation == "VH"]
    longitude, latitude = swaths[0].locate(4503, 21_000)
    box = longitude - 0.06, latitude - 0.02, longitude + 0.06, latitude + 0.02
    flat = [painted(each, lambda rows, _: np.full(rows.shape, 3j), "complex64") for each in swaths]
    (result,) = sc.prepare(flat, box=box, remove_noise=False, despeckle=False, crs=4326)
    np.testing.assert_allclose(result, 9, rtol=1e-5)
    assert (*result.locate(0, 0), *result.locate(*result.shape)) == pytest.approx(np.take(box, [0, 3, 2, 1]), abs=3e-4)
    assert (result.name[:10], result.provenance[1]["chosen"]["looks"]) == ("S1B IW SLC", [1, 3])


def test_cancelling_leaves_any_earlier_file(data, tmp_path):
    (tmp_path / "a.tif").write_text("earlier")
    job = PREPARE.running(
        sc.read(product(data, "sea"))[:1], PrepareSettings(despeckle=False), Options(output=tmp_path / "a.tif")
    )
    next(each for each in job if each.stage == "Geocoding")
    job.close()
    assert (os.listdir(tmp_path), (tmp_path / "a.tif").read_text()) == (["a.tif"], "earlier")


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("grd", [], "no noise tables"),
        ("sea", ["--box", "10", "10", "11", "11"], "box misses"),
        ("sea", ["--box", "2", "52", "3", "51"], "south below north"),
        ("sea", ["--dem", "absent.tif"], "does not exist"),
        ("sea", ["--dem", "ROME"], "does not cover"),
        ("sea", ["--mask"], "needs a DEM"),
        ("sea", ["--no-geocode", "--spacing", "5"], "geocoding, which is off"),
    ],
)
def test_bad_requests_get_one_line_and_no_file(data, tmp_path, capsys, name, flags, cause):
    flags = [str(data.ROOT / "formats/safe_rome/Rome-30m-DEM.tif") if each == "ROME" else each for each in flags]
    status = main(["prepare", str(product(data, name)), str(tmp_path / "a.tif"), *flags])
    errors = capsys.readouterr().err
    assert (status, len(errors.splitlines()), cause in errors, os.listdir(tmp_path)) == (1, 1, True, [])


def test_a_wrong_guess_of_the_domain_can_be_corrected(speckled):
    intensity = speckled(4, (64, 64)) / 10
    scene = sc.Scene(intensity**0.5, "intensity", domain_guessed=True)
    (plain,) = sc.prepare(scene, domain="amplitude", despeckle=False, geocode=False, db=True)
    np.testing.assert_allclose(plain.data, 10 * np.log10(intensity), atol=1e-3)
    (smooth,) = sc.prepare(scene, domain="amplitude", looks=3, geocode=False, db=True)
    assert np.median(smooth.data) == pytest.approx(-10, abs=0.3)
    assert smooth.provenance[0]["chosen"]["looks"] == 3
    with pytest.raises(ValueError, match="cannot be complex"):
        sc.prepare(scene, domain="complex", geocode=False)


def test_two_frequencies_share_one_map(data, tmp_path):
    saved = sc.prepare(data.ROOT / "scenes" / "SanAnd_129.h5", tmp_path / "a.tif", despeckle=False)
    assert len(saved) == 2
    assert saved[0].locate(10, 10) == saved[1].locate(10, 10)


def test_despeckling_too_late_at_the_noise_floor_is_announced(data):
    scene = sc.read(product(data, "sea"))[1].crop(slice(300, 450), slice(300, 450))
    with pytest.warns(sc.SarWarning, match="dark blotches"):
        sc.despeckle(sc.prepare(scene, despeckle=False)[0])
    with warnings.catch_warnings(record=True, action="always") as said:
        sc.prepare(scene)
        sc.despeckle(sc.remove_thermal_noise(scene))
    assert not [each for each in said if "blotches" in str(each.message)]


def test_zoomed_out_a_flattened_map_is_as_bright_and_has_its_mask(data):
    folder = data.ROOT / "formats" / "safe_rome"
    (scene,) = sc.read(next(folder.glob("*.SAFE")))
    even = sc.Scene(
        LazyImage(scene.shape, "f4", lambda *window: np.ones(shape_of(window))),
        "intensity",
        georeference=scene.georeference,
        spacing=scene.spacing,
    )
    settings = {"dem": folder / "Rome-30m-DEM.tif", "geoid": 0, "flatten": True, "mask": True, "despeckle": False}
    for result in sc.prepare(even, lazy=True, **settings):
        likeness, true = np.asarray(for_display(result.data, 4, np.asarray)), result[:, :][::4, ::4]
        assert np.mean(np.isnan(likeness) != np.isnan(true)) < 0.02
        assert np.nanmean(likeness) == pytest.approx(np.nanmean(true), abs=0.03)

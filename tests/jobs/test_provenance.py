"""A record says what was done, and can be done again."""

import json
import warnings
from functools import partial

import numpy as np
import pytest
import rasterio

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from tests.products import product

pytestmark = pytest.mark.filterwarnings("ignore:With no DEM")
PLACE = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6), "units": ["intensity"]}


@pytest.fixture
def scenes(geotiff, speckled):
    return [sc.read(geotiff(speckled(looks), name=f"{looks}.tif", **PLACE))[0] for looks in (2, 9)]


@pytest.mark.parametrize(
    ("job", "settings", "ignored"),
    [
        (sc.despeckle, {"method": "lee"}, {"strength": 5}),
        (sc.despeckle, {}, {"window": 9}),
        (sc.despeckle, {"method": "published", "penalty": "l1"}, {"gamma": 3}),
        (sc.super_resolve, {"method": "cubic"}, {"psf": sc.gaussian_psf(1)}),
        (sc.super_resolve, {"method": "published"}, {"looks": 3}),
        (lambda *given, **more: sc.prepare(*given, **more)[0], {"despeckle": False}, {"strength": 2}),
        (lambda *given, **more: sc.prepare(*given, **more)[0], {"method": "lee"}, {"penalty": "tv"}),
        (lambda scene, **more: sc.despeckle_series([scene, scene], **more)[0], {"method": "quegan"}, {"strength": 3}),
        (lambda scene, **more: sc.detect_wakes(scene, ships=[(60, 60)], **more)[0].scene, {}, {"ship_sensitivity": 2}),
    ],
)
def test_a_setting_that_is_not_read_draws_a_warning_and_is_not_recorded(scenes, job, settings, ignored):
    with warnings.catch_warnings(record=True, action="always") as said:
        plain = job(scenes[0], **settings)
    assert not [each for each in said if "no effect" in str(each.message)]
    with pytest.warns(sc.SarWarning, match=f"The setting {next(iter(ignored))} has no effect, since"):
        result = job(scenes[0], **settings, **ignored)
    assert result.provenance == plain.provenance
    np.testing.assert_array_equal(result, plain)


@pytest.mark.parametrize("register", [True, False])
def test_a_series_and_its_changes_record_whether_they_were_registered(dated_folder, tmp_path, register):
    flags = ["--register" if register else "--no-register", "--region", "0", "0", "60", "70", "--method", "quegan"]
    assert (
        main(["series", str(dated_folder), str(tmp_path / "a.tif"), "--changes", str(tmp_path / "b.tif"), *flags]) == 0
    )
    for name in ("a.tif", "b.tif"):
        assert sc.read(tmp_path / name)[0].provenance[-1]["settings"]["register"] is register


def test_prepare_has_all_the_settings_of_its_steps(scenes):
    (result,) = sc.prepare(scenes[0], method="lee", window=11, crs=3035)
    np.testing.assert_array_equal(result, sc.geocode(sc.despeckle(scenes[0], method="lee", window=11), crs=3035))
    np.testing.assert_array_equal(sc.prepare(scenes[0], **result.provenance[-1]["settings"]), [result])


def test_a_chain_is_repeated_with_its_settings_and_new_estimates(scenes, tmp_path):
    def chain(image):
        return sc.super_resolve(sc.despeckle(image, strength=2), 3, method="cubic")

    sc.write(tmp_path / "recipe.tif", recipe := chain(scenes[0]))
    expected = chain(scenes[1])
    for repeated in (sc.repeat(recipe, scenes[1]), *sc.repeat(tmp_path / "recipe.tif", tmp_path / "9.tif")):
        np.testing.assert_array_equal(repeated, expected)
        assert repeated.provenance == expected.provenance
    assert expected.provenance[0]["chosen"]["looks"] == pytest.approx(9, rel=0.1)
    np.testing.assert_array_equal(sc.repeat(recipe, scenes[1].data), expected.data)


def test_large_steps_go_through_files_that_are_cleared_away(scenes, tmp_path, monkeypatch):
    monkeypatch.setattr("napari_sarcauchy.jobs.repeat._LARGEST_HELD", 0)
    recipe = sc.geocode(sc.despeckle(scenes[0], method="lee"), spacing=15)
    result = sc.repeat(recipe, scenes[1], output=tmp_path / "out.tif")
    np.testing.assert_array_equal(result, sc.geocode(sc.despeckle(scenes[1], method="lee"), spacing=15))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["2.tif", "9.tif", "out.tif"]


def test_the_steps_within_prepare_are_not_done_twice(data):
    first, second = (each.crop(slice(300, 450), slice(600, 800)) for each in sc.read(product(data, "sea")))
    prepare = partial(sc.prepare, multilook=(2, 2), method="lee", db=True)
    repeated, (expected,) = sc.repeat(prepare(first), second), prepare(second)
    np.testing.assert_array_equal(repeated, expected)
    jobs = [record["job"] for record in repeated.provenance]
    assert jobs == ["remove_thermal_noise", "multilook", "despeckle", "geocode", "prepare"]


def test_a_result_of_the_first_release_is_repeated_without_its_simulation(scenes, request):
    recipe = request.config.rootpath / "tests/io/format_1/result.tif"
    settings = sc.read(recipe)[0].provenance[-1]["settings"]
    np.testing.assert_array_equal(sc.repeat(recipe, scenes[0]), sc.despeckle(scenes[0], **settings))


def test_a_search_is_repeated_and_says_that_it_goes_without_the_land(tmp_path):
    first, second = (sc.simulate_sea(seed=seed).speckled for seed in (1, 2))
    sc.write(tmp_path / "a.geojson", sc.detect_ships(first, sensitivity=1.2, land=np.zeros(first.shape, bool)))
    with pytest.warns(sc.SarWarning, match="was given its land"):
        found = sc.repeat(tmp_path / "a.geojson", second, output=tmp_path / "b.geojson")
    assert found == sc.detect_ships(second, sensitivity=1.2)
    assert len(json.loads((tmp_path / "b.geojson").read_text())["features"]) == len(found) > 0


def test_the_command_reports_a_bad_file_and_does_the_rest(scenes, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sc.write("recipe.tif", sc.despeckle(scenes[0], method="frost", window=5))
    (tmp_path / "bad.tif").write_text("no")
    assert main(["repeat", "recipe.tif", "2.tif", "bad.tif", "9.tif", "--out", "done"]) == 1
    assert "bad.tif cannot be read" in capsys.readouterr().err
    assert sorted(path.name for path in (tmp_path / "done").iterdir()) == ["2_despeckled.tif", "9_despeckled.tif"]
    np.testing.assert_array_equal(sc.read("done/9_despeckled.tif"), [sc.despeckle(scenes[1], method="frost", window=5)])


def test_the_command_takes_dated_files_for_one_series(dated_folder, tmp_path):
    assert main(["changes", str(dated_folder), str(tmp_path / "a.tif"), "--least", "3"]) == 0
    files = map(str, sorted(dated_folder.iterdir()))
    assert main(["repeat", str(tmp_path / "a.tif"), *files, "--out", str(tmp_path / "done")]) == 0
    (again,) = (tmp_path / "done").glob("*_changes.tif")
    np.testing.assert_array_equal(sc.read(again), sc.read(tmp_path / "a.tif"))


def test_what_records_no_job_is_refused(scenes, tmp_path):
    for recipe in (scenes[0], tmp_path / "2.tif", sc.simulate_sea(shape=(32, 32)).clean):
        with pytest.raises(ValueError, match="records no job"):
            sc.repeat(recipe, scenes[1])

import csv
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from rasterio import warp

import napari_sarcauchy as sc
from napari_sarcauchy.io.export.tables import csv_text
from napari_sarcauchy.jobs.as_python import as_python
from napari_sarcauchy.jobs.saved_settings import read_settings
from napari_sarcauchy.sar.geometry.georeference import ControlPoint, Georeference
from napari_sarcauchy.sar.simulation import PRESETS, samples

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
UTM = Georeference(rasterio.CRS.from_epsg(32631).to_wkt(), (10, 0, 500_000, 0, -10, 5_000_000))


def curved(row, column):
    return 179.98 + 1e-4 * column + 2e-8 * row**2, 60 - 1e-4 * row + 1e-8 * column**2


@pytest.fixture(scope="module")
def ship():
    return samples.ship_wake().speckled


def test_a_result_keeps_its_place_its_holes_and_its_record(tmp_path, speckled):
    image = 10 * np.log10(speckled(4, (300, 280)))
    image[50:60, 50:70] = np.nan
    scene = sc.Scene(image, "db", nodata=-99, georeference=UTM).crop(slice(40, 100), slice(30, 110))
    result = sc.super_resolve(scene, 3, method="cubic")
    sc.write(tmp_path / "côte 1.TIF", result)
    with rasterio.open(tmp_path / "côte 1.TIF") as file:
        assert file.xy(3, 6) == pytest.approx((500_000 + 10 * 32.5, 5_000_000 - 10 * 41.5))
        assert (file.crs.to_epsg(), file.nodata, file.profile["tiled"], file.profile["compress"]) == (
            32631,
            -99,
            True,
            "deflate",
        )
        assert (file.read(1) == -99).sum() == 9 * 200
        tags = file.tags()
    assert (tags["SARCAUCHY_JOB"], tags["SARCAUCHY_VERSION"]) == ("super_resolve", sc.__version__)
    assert json.loads(tags["SARCAUCHY_SETTINGS"])["factor"] == 3
    (again,) = sc.read(tmp_path / "côte 1.TIF")
    np.testing.assert_array_equal(again, result)
    assert (again.domain, again.domain_guessed, again.provenance) == ("db", False, result.provenance)


def test_control_points_survive_a_crop_an_upsampling_and_saving(tmp_path, speckled):
    points = [ControlPoint(row, column, *curved(row, column)) for row in (0, 30, 60) for column in (0, 40, 80)]
    sc.write(
        tmp_path / "a.tif",
        sc.Scene(speckled(4, (60, 80)) * (1 + 1j), "complex", georeference=Georeference.from_degrees(points)),
    )
    sc.write(
        tmp_path / "b.tif",
        sc.super_resolve(sc.read(tmp_path / "a.tif")[0].crop(slice(10, 50), slice(20, 70)), method="cubic"),
    )
    with rasterio.open(tmp_path / "b.tif") as file:
        (saved, crs), kind = file.gcps, file.dtypes[0]
    assert (crs.to_epsg(), kind) == (4326, "complex64")
    expected = [(2 * (each.row - 10.5) + 0.5, 2 * (each.column - 20.5) + 0.5, each.x, each.y) for each in points]
    np.testing.assert_allclose([(each.row, each.col, each.x, each.y) for each in saved], expected)


def test_bands_stacks_and_integers_come_back(tmp_path, random):
    stack = np.repeat(random.integers(0, 65536, (1, 20, 30), np.uint16), 3, 0)
    sc.write(tmp_path / "a.tif", stack)
    np.testing.assert_array_equal(sc.read(tmp_path / "a.tif"), stack, strict=True)
    with pytest.raises(ValueError, match="one size"):
        sc.write(tmp_path / "b.tif", [stack[0], stack[0].T])
    with pytest.raises(ValueError, match=r"\.tif"):
        sc.write(tmp_path / "b.png", stack)


def test_the_input_is_never_overwritten(tmp_path, speckled):
    sc.write(tmp_path / "a.tif", sc.Scene(speckled(), "intensity"))
    (tmp_path / "link.tif").symlink_to("a.tif")
    before, result = (tmp_path / "a.tif").read_bytes(), sc.despeckle(sc.read(tmp_path / "a.tif")[0])
    for name in ("a.tif", "link.tif"):
        with pytest.raises(OSError, match="never overwritten"):
            sc.write(tmp_path / name, result)
    assert (tmp_path / "a.tif").read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="The limit on a file's size is POSIX's.")
def test_a_full_disk_or_a_kill_leaves_the_earlier_file(tmp_path):
    code = """
import os, resource, signal, numpy as np, napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage
image = np.random.default_rng(0).random((600, 600), "f")
sc.write("whole.tif", image)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for size in (100, 200_000, os.path.getsize("whole.tif") - 50):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, -1))
    try:
        sc.write("a.tif", image)
    except OSError as error:
        print(error, len(os.listdir()), flush=True)
sc.write("a.tif", sc.Scene(LazyImage((9, 9), "f", lambda *_: os.kill(os.getpid(), 9)), "db"))
"""
    (tmp_path / "a.tif").write_text("earlier")
    ended = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert [("cannot be written" in line, line[-1]) for line in ended.stdout.splitlines()] == [(True, "2")] * 3
    assert (ended.returncode, (tmp_path / "a.tif").read_text()) == (-9, "earlier")


def test_wakes_are_saved_in_degrees_with_true_headings(tmp_path, ship):
    # Columns run north and rows east, at the zone's central meridian, so the picture is turned by a right angle.
    wakes = sc.detect_wakes(replace(ship, georeference=replace(UTM, transform=(0, 10, 497_000, 10, 0, 5_000_000))))
    for name in ("a.geojson", "a.csv"):
        sc.write(tmp_path / name, wakes)
    first, *lines = json.loads((tmp_path / "a.geojson").read_text())["features"]
    row, column = np.add(wakes[0].ship, 0.5)
    expected = np.ravel(warp.transform("EPSG:32631", "EPSG:4326", [497_000 + 10 * row], [5_000_000 + 10 * column]))
    np.testing.assert_allclose(first["geometry"]["coordinates"], expected, atol=1e-8)
    assert first["properties"]["true_heading"] == pytest.approx((wakes[0].heading - 90) % 360, abs=0.05)
    assert [each["properties"]["kind"] for each in lines] == [line.kind for line in wakes[0].lines]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (float(rows[0]["longitude"]), float(rows[1]["end_row"])) == pytest.approx(
        (expected[0], wakes[0].lines[0].end[0])
    )


def test_wakes_follow_curved_control_points_across_the_date_line(tmp_path, ship):
    grid = [(row, column) for row in range(0, 513, 64) for column in range(0, 513, 64)]
    wrapped = [ControlPoint(*at, (curved(*at)[0] + 180) % 360 - 180, curved(*at)[1]) for at in grid]
    wakes = sc.detect_wakes(ship.data, domain="intensity")
    sc.write(tmp_path / "degrees.geojson", wakes, source=replace(ship, georeference=Georeference.from_degrees(wrapped)))
    sc.write(tmp_path / "pixels.geojson", wakes)
    degrees, pixels = (
        json.loads(path.read_text())["features"][0]["geometry"]["coordinates"] for path in sorted(tmp_path.iterdir())
    )
    np.testing.assert_allclose(np.mod(degrees, 360), curved(*np.add(wakes[0].ship, 0.5)), atol=1e-5)
    assert pixels == pytest.approx(wakes[0].ship[::-1])


def test_text_in_a_table_is_never_a_formula():
    assert csv_text([{"a": "=1+1", "b": -2.5, "@c": "x,y"}]).splitlines() == ["a,b,'@c", '\'=1+1,-2.5,"x,y"']


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "no saved settings"),
        ('{"format": 2, "job": "despeckle", "settings": {}}', "Update"),
        ('{"format": 1, "job": "form_image", "settings": {}}', "for form_image"),
        ('{"format": 1, "job": "despeckle", "settings": {"strenght": 2}}', "strenght"),
        ('{"format": 1, "job": "despeckle", "settings": {"refine": "false"}}', "true or false"),
    ],
)
def test_bad_settings_name_the_cause(tmp_path, text, cause):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(ValueError, match=f"a.json.*{cause}"):
        read_settings(tmp_path / "a.json", "despeckle")


def test_a_simulation_as_python_has_the_same_settings():
    settings = replace(PRESETS["Sentinel-1-like"], rows=40, columns=48)
    assert eval(as_python(settings)).speckled.provenance[0]["settings"] == settings.as_plain()


def test_masks_channels_and_each_bands_own_values_survive(tmp_path, speckled):
    image = speckled(4, (20, 30))
    sc.write(tmp_path / "a.tif", sc.Scene(np.ma.masked_greater(image, 1), "intensity", looks=np.float32(4)))
    np.testing.assert_array_equal(np.isnan(sc.read(tmp_path / "a.tif")[0]), image > 1)
    sc.write(tmp_path / "a.tif", np.dstack([image, 2 * image]))
    np.testing.assert_array_equal(sc.read(tmp_path / "a.tif"), [image, 2 * image])
    sc.write(tmp_path / "a.tif", [sc.Scene(image, "intensity", nodata=0), sc.Scene(0 * image, "db")])
    assert not sc.read(tmp_path / "a.tif")[1].data.any()
    scene = sc.Scene(image, "intensity", georeference=UTM)
    with pytest.raises(ValueError, match="different ones"):
        sc.write(tmp_path / "a.tif", [scene.crop(slice(top, top + 5), slice(None)) for top in (0, 5)])

"""Sizes, angles and speeds are those on the ground, in any CRS and on pixels of any shape."""

import json
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import RPCTransformer

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.georeference import Georeference
from napari_sarcauchy.sar.geometry.locating import locate
from napari_sarcauchy.sar.simulation import samples

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.mark.parametrize(
    ("crs", "step"), [("EPSG:4326", 1e-4), ("EPSG:3857", 10), ("EPSG:6933", 10), ("EPSG:3413", 10), ("EPSG:2263", 30)]
)
def test_spacing_is_the_geodesic_between_pixel_centres(crs, step, geotiff, speckled):
    to_map = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    x, y = to_map.transform(-73.9, 40.7 if crs == "EPSG:2263" else 60)
    (scene,) = sc.read(geotiff(speckled(), crs=crs, transform=rasterio.Affine(step, 0, x, 0, -step, y)))
    middle, *others = (
        to_map.transform(x + step * (64 + right), y - step * (64 + down), direction="INVERSE")
        for down, right in [(0, 0), (1, 0), (0, 1)]
    )
    assert scene.spacing == pytest.approx([pyproj.Geod(ellps="WGS84").inv(*middle, *each)[2] for each in others], 1e-3)


@pytest.mark.parametrize(("name", "spacing"), [("sea_web_mercator", (2, 2)), ("sea_degrees", (2, 1))])
def test_a_ship_has_its_true_speed_and_heading_at_sixty_north(data, tmp_path, name, spacing):
    (scene,) = sc.read(data.ROOT / "ordinary" / f"{name}.tif")
    assert scene.spacing == pytest.approx(spacing, rel=0.01)
    sc.write(tmp_path / "a.geojson", sc.detect_wakes(scene))
    ship = json.loads((tmp_path / "a.geojson").read_text())["features"][0]["properties"]
    assert ship["speed"] == pytest.approx(8, abs=0.3)
    assert (ship["heading"], ship["true_heading"]) == pytest.approx((60, 60), abs=2)


@pytest.mark.parametrize("axis", [0, 1])
def test_halving_the_pixels_on_one_axis_changes_no_angle_or_speed(axis):
    scene = samples.ship_wake().speckled
    (expected,), halved = sc.detect_wakes(scene), np.where(np.arange(2) == axis, 2, 1)
    (found,) = sc.detect_wakes(replace(scene, data=scene.data.repeat(2, axis), spacing=scene.spacing / halved))
    assert (found.heading, found.speed) == pytest.approx((expected.heading, expected.speed), rel=0.03)
    assert found.ship == pytest.approx(expected.ship * halved, abs=1.5)


def test_a_wake_across_the_date_line_is_cut_there(tmp_path):
    scene = samples.ship_wake().speckled
    (wake,) = sc.detect_wakes(scene)
    edge = (wake.lines[0].start[1] + wake.lines[0].end[1]) / 2
    place = Georeference(pyproj.CRS(4326).to_wkt(), (1e-4, 0, 180 - 1e-4 * edge, 0, -1e-4, 0))
    sc.write(tmp_path / "a.geojson", [wake], source=replace(scene, georeference=place))
    geometry = json.loads((tmp_path / "a.geojson").read_text())["features"][1]["geometry"]
    one, other = np.array(geometry["coordinates"])
    assert geometry["type"] == "MultiLineString"
    assert (abs(one[1, 0]), one[1, 0], one[1, 1]) == (180, -other[0, 0], other[0, 1])
    assert max(np.ptp(one[:, 0]), np.ptp(other[:, 0])) < 0.1


@pytest.mark.parametrize("pattern", ["ordinary/rotated_with_rpcs.tif", "formats/iceye/*GRD*", "alone"])
def test_rpcs_survive_a_crop_an_enlargement_and_saving(data, geotiff, speckled, tmp_path, pattern):
    with rasterio.open(path := next(data.ROOT.glob(pattern.replace("alone", "formats/iceye/*GRD*")))) as file:
        rpcs = file.rpcs
    (scene,) = sc.read(geotiff(speckled(), rpcs=rpcs) if pattern == "alone" else path)
    with RPCTransformer(rpcs, RPC_PIXEL_ERROR_THRESHOLD=1e-4) as gdal:
        expected = gdal.xy(5, 7, rpcs.height_off)
    if pattern == "alone":
        assert locate(scene.georeference, 5, 7) == pytest.approx(expected, abs=1e-8)
    sc.write(tmp_path / "b.tif", sc.super_resolve(scene.crop(slice(2, 9), slice(3, 10)), 3, method="cubic"))
    with rasterio.open(tmp_path / "b.tif") as file, RPCTransformer(file.rpcs, RPC_PIXEL_ERROR_THRESHOLD=1e-4) as gdal:
        assert gdal.xy(9, 12, rpcs.height_off) == pytest.approx(expected, abs=1e-8)

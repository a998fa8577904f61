import csv
import json

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely
from rasterio import Affine
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks.mapping import blobs

UTM = {"crs": "EPSG:32633", "transform": Affine(10, 0, 5e5, 0, -10, 4e6)}


@pytest.fixture
def ring(geotiff):
    """A ring of 20×30 pixels about a hole of 5×6, and a patch of 2×3."""
    mask = np.zeros((60, 70), np.uint8)
    mask[10:30, 20:50], mask[15:20, 30:36], mask[50:52, 5:8] = 1, 0, 1
    return sc.read(geotiff(mask, name="ring.tif", **UTM))[0]


@pytest.mark.parametrize("tile", [None, 64])
def test_patches_are_those_of_scipy_and_none_is_cut_at_a_seam(random, tile):
    mask, image = blobs((200, 260), 0.45, 2.5, random), random.gamma(4, 1, (200, 260))
    labels, count = ndimage.label(mask)
    found = sc.regions(mask, image=sc.Scene(image, "intensity"), tile=tile)
    assert len(found) == count
    assert [each.pixels for each in found] == sorted(np.bincount(labels.ravel())[1:], reverse=True)
    assert any(each.holes for each in found)
    rows, columns = np.indices(mask.shape)
    for each in found:
        inside = shapely.contains_xy(each.polygon, columns, rows)
        assert np.array_equal(inside, labels == labels[inside][0])
        assert each.polygon.is_valid
        assert each.position == pytest.approx(ndimage.center_of_mass(inside))
        assert each.level == pytest.approx(10 * np.log10(image[inside].mean()), abs=1e-4)
    assert (found.area, found[0].area) == (None, None)


@pytest.mark.parametrize(
    "place",
    [
        {"crs": "EPSG:4326", "transform": Affine(0.01, 0, 20, 0, -0.01, 70)},
        {"crs": "EPSG:3857", "transform": Affine(500, 0, 2e6, 0, -500, 9e6)},
        {"crs": "EPSG:2263", "transform": Affine(30, 0, 1e6, 0, -30, 2e5)},
        UTM,
    ],
)
def test_areas_are_on_the_ellipsoid_whatever_the_map(geotiff, place):
    mask = np.zeros((300, 200), np.uint8)
    mask[5:25, 10:60], mask[260:280, 10:60] = 1, 1
    found = sorted(sc.regions(sc.read(geotiff(mask, **place))[0]), key=lambda each: each.position)
    to_degrees = pyproj.Transformer.from_crs(place["crs"], 4326, always_xy=True)
    for patch, top in zip(found, (5, 260), strict=True):
        corners = place["transform"] * (np.array([10, 60, 60, 10]), top + np.array([0, 0, 20, 20]))
        area = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*to_degrees.transform(*corners))[0])
        assert patch.area == pytest.approx(area, rel=2e-3)


def test_classes_that_touch_are_separate_patches_and_small_ones_can_be_dropped():
    mask = np.zeros((20, 20), int)
    mask[2:10, 2:10], mask[2:10, 10:14], mask[15, 15] = 1, 2, 1
    scene = sc.Scene(mask, "plain", spacing=(10, 20))
    assert [(each.value, each.area) for each in sc.regions(scene, least_area=201)] == [(1, 12800), (2, 6400)]
    assert sc.regions(scene).area == 19400


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".kml"])
def test_gdal_reads_the_polygons_with_their_holes(ring, tmp_path, suffix):
    sc.write(path := tmp_path / f"patches{suffix}", sc.regions(ring))
    about, _, shapes, _ = pyogrio.raw.read(path)
    to_map = pyproj.Transformer.from_crs(about["crs"], UTM["crs"], always_xy=True)
    large, small = shapely.transform(shapely.from_wkb(shapes), to_map.transform, interleaved=False)
    assert (large.area, small.area) == pytest.approx((57_000, 600), rel=2e-3)
    assert large.bounds == pytest.approx((500_200, 3_999_700, 500_500, 3_999_900), abs=0.1)
    assert len(large.interiors) == 1


def test_the_table_and_the_image_of_numbers(ring, tmp_path):
    found = sc.regions(ring)
    for name in ("a.csv", "b.tif", "c.geojson"):
        sc.write(tmp_path / name, found)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert [int(row["pixels"]) for row in csv.DictReader(file)] == [570, 6]
    with rasterio.open(tmp_path / "b.tif") as file:
        assert (file.transform, np.bincount(file.read(1).ravel())[1:].tolist()) == (UTM["transform"], [570, 6])
    outer = json.loads((tmp_path / "c.geojson").read_text())["features"][0]["geometry"]["coordinates"][0]
    assert shapely.LinearRing(outer).is_ccw  # as RFC 7946 asks


def test_an_empty_mask_has_no_patch_and_saves(geotiff, tmp_path):
    found = sc.regions(sc.threshold(sc.read(geotiff(np.ones((9, 9), "f4"), **UTM))[0], 0.5, domain="plain"))
    sc.write(tmp_path / "none.geojson", found)
    assert (found, found.area, json.loads((tmp_path / "none.geojson").read_text())["features"]) == ([], 0, [])


def test_an_image_is_not_taken_for_a_mask(speckled):
    with pytest.raises(ValueError, match="is not a mask"):
        sc.regions(sc.Scene(speckled(), "intensity"))
    with pytest.raises(ValueError, match="whole numbers"):
        sc.regions(speckled())

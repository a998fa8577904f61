"""Images whose values are their own rows and columns show where geocoding took each pixel from."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio import warp

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.georeference import ControlPoint, Georeference
from napari_sarcauchy.sar.simulation import samples
from tests.products import Annotation, copy_of, metres_apart, painted, product, rewrite

pytestmark = pytest.mark.filterwarnings("ignore:With no DEM")
NEAR_ROME = {"crs": 4326, "transform": rasterio.Affine(2e-4, 0, 12.48, 0, -2e-4, 42.02)}


@pytest.fixture(scope="module")
def rome(data):
    return Annotation(product(data, "rome"))


def taken_from(scene, **settings):
    """Return the map, and the source's row and column for each of its pixels."""
    maps = [
        sc.geocode(painted(replace(scene, domain="intensity"), lambda *at, axis=axis: 1.0 + at[axis]), **settings)
        for axis in (0, 1)
    ]
    return maps[0], *(np.asarray(each) - 1 for each in maps)


@pytest.mark.parametrize(
    "settings", [{}, {"crs": 4326}, {"crs": "EPSG:3857", "spacing": 45}, {"crs": "+proj=laea +lat_0=9", "spacing": 4}]
)
@pytest.mark.parametrize("name", ["rome", "slc"])
def test_each_pixel_comes_from_the_place_that_it_shows(data, name, settings):
    crop = sc.read(product(data, name))[0].crop(slice(3100, 3300), slice(20_000, 20_300), lazy=True)
    crop = sc.join_bursts(crop) if name == "slc" else crop
    result, rows, columns = taken_from(crop, **settings)
    inner = (np.abs(rows - crop.shape[0] / 2) < 0.4 * crop.shape[0]) & (np.abs(columns - 150) < 120)
    assert metres_apart(result.locate(*np.nonzero(inner)), crop.locate(rows[inner], columns[inner])).max() < 2.5
    a, b, _, d, e, _ = result.georeference.transform
    assert (b, d, a > 0, e < 0) == (0, 0, True, True)
    assert np.nanmin([rows, columns]) < 2.5
    assert np.isfinite(rows).sum() * np.prod(result.spacing) == pytest.approx(rows_area(crop), rel=0.04)


def rows_area(scene):
    corners = scene.locate(*(np.array([[0, 0, 1, 1], [0, 1, 1, 0]]) * np.array(scene.shape)[:, None] - 0.5))
    return abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0])


def test_the_default_is_the_local_zone_at_the_scenes_spacing_and_keeps_the_geometry(data, tmp_path):
    scene = sc.read(product(data, "sea"))[1]
    with pytest.warns(sc.SarWarning, match="no DEM.*product's own grid of heights"):
        sc.write(tmp_path / "a.tif", sc.geocode(scene))
    with rasterio.open(tmp_path / "a.tif") as file:
        assert (file.crs.to_epsg(), file.res) == (32631, (10, 10))
    (saved,) = sc.read(tmp_path / "a.tif")
    assert saved.geometry_at(*saved.pixel_at(*scene.locate(20, 900)))[:2] == pytest.approx(
        scene.geometry_at(20, 900)[:2], abs=0.01
    )


@pytest.mark.parametrize("domain", ["intensity", "amplitude", "db", "complex"])
def test_shrinking_averages_intensity(data, domain, speckled):
    power = speckled(1, (1000, 1000))
    values = {"intensity": power, "amplitude": power**0.5, "db": 10 * np.log10(power), "complex": 1j * power**0.5}[
        domain
    ]
    result = sc.geocode(replace(sc.read(product(data, "sea"))[0], data=values, domain=domain), spacing=80)
    assert result.domain == domain.replace("complex", "intensity")
    found = {"amplitude": result.data**2, "db": 10 ** (result.data / 10)}.get(domain, result.data)
    assert (np.nanmean(found), 1 / np.nanvar(found)) == (pytest.approx(1, abs=0.01), pytest.approx(66, rel=0.15))


def test_terrain_correction_solves_the_equations_at_the_dems_heights(rome, data, geotiff, random):
    with rasterio.open(data.ROOT / "formats/safe_rome/Rome-30m-DEM.tif") as file:
        dem = geotiff(8 * file.read(1), crs=file.crs, transform=file.transform)
    with pytest.warns(sc.SarWarning, match="above a geoid .EGM96"):
        sc.geocode(rome.scene, dem=dem)
    geoid = geotiff(
        np.full((181, 360), 48, "f"), name="geoid.tif", crs=4326, transform=rasterio.Affine(1, 0, -180, 0, -1, 90.5)
    )
    result, rows, columns = taken_from(rome.scene, dem=dem, geoid=geoid, spacing=10)
    np.testing.assert_allclose(taken_from(rome.scene, dem=dem, geoid=48, spacing=10)[2], columns, atol=0.01)
    assert "geoid.tif" in result.provenance[-1]["chosen"]["heights"]
    assert max(result.shape) < 1200

    heights, place = np.zeros(result.shape, "f"), result.georeference
    with rasterio.open(dem) as file:
        grid = {"dst_crs": place.crs, "dst_transform": rasterio.Affine(*place.transform)}
        warp.reproject(
            file.read(1).astype("f"), heights, file.transform, src_crs="EPSG:4326", resampling=1, tolerance=0, **grid
        )
    for pixel in map(tuple, random.integers(100, 750, (12, 2))):
        expected = rome.locate(float(rows[pixel]), float(columns[pixel]), float(heights[pixel]) + 48)
        assert metres_apart(result.locate(*pixel), expected) < 5


def test_a_wall_casts_a_shadow_and_lies_over_what_is_before_it(rome, geotiff):
    heights = np.zeros((100, 300), "f")
    heights[:, 140:160] = 400
    scene = painted(rome.scene, lambda rows, _: np.ones(rows.shape))
    _, mask = sc.prepare(scene, dem=geotiff(heights, **NEAR_ROME), geoid=0, mask=True, despeckle=False)
    local, line = mask.geometry_at(100, 250), np.nan_to_num(mask.data[mask.shape[0] // 2]).astype(int)
    east = 10 * (np.arange(len(line)) - mask.pixel_at(12.51, 42.01)[1])
    reach = 400 * np.tan(np.radians(local.incidence)) ** np.array([1, -1]) * abs(np.sin(np.radians(local.look)))
    assert east[line & 1 > 0].min() == pytest.approx(-157 - reach[0], abs=25)  # the radar looks west
    assert east[line & 2 > 0].max() == pytest.approx(157 + reach[1], abs=25)
    assert (mask.kind, line[east > 700].any(), line[east < -700].any()) == ("mask", False, False)


def test_a_lazy_map_reads_only_what_is_asked_for_and_agrees_with_itself(rome):
    read = []
    result = sc.geocode(
        painted(rome.scene, lambda rows, columns: read.append(rows.size) or 1.0 + rows % 7 + columns % 5)
    )
    assert (sum(read), min(result.shape) > 20_000) == (0, True)
    window = result[9000:9400, 10_100:10_500]
    assert 0 < sum(read) < 1e6
    np.testing.assert_allclose(result[9003:9400:7, 10_150:10_500:9], window[3::7, 50::9], atol=1e-3)


def test_control_points_across_the_date_line_maps_and_masks(speckled, data):
    corners = [(row, column) for row in (0, 100) for column in (0, 100)]
    points = [
        ControlPoint(row, column, (179.995 + 1e-4 * column + 180) % 360 - 180, 1e-4 * row) for row, column in corners
    ]
    labels = np.random.default_rng(0).choice([0, 3, 9], (100, 100))
    scene = sc.Scene(labels, "plain", kind="mask", georeference=Georeference.from_degrees(points))
    result = sc.geocode(scene, crs=4326, spacing=1e-4)
    np.testing.assert_array_equal(result.data[np.isfinite(result.data)], labels[::-1].ravel())
    again = sc.geocode(result, crs=4326, spacing=1e-4)
    np.testing.assert_array_equal(again, result)


@pytest.mark.parametrize("heading", [190, 60, 270])
def test_a_ship_on_a_map_has_its_speed_from_the_recorded_flight(heading):
    scene = samples.ship_wake().speckled
    (expected,) = sc.detect_wakes(scene)
    turned = (
        rasterio.Affine.translation(500_000, 0)
        * rasterio.Affine.rotation(180 - heading)
        * rasterio.Affine.scale(10, -10)
    )
    mapped = sc.geocode(replace(scene, georeference=Georeference("EPSG:32631", tuple(turned)[:6], heading=heading)))
    (found,) = sc.detect_wakes(mapped)
    assert found.heading == pytest.approx((expected.heading + heading - 180) % 360, abs=1.5)
    assert (found.speed, found.speed_note) == (pytest.approx(expected.speed, rel=0.06), "from the azimuth shift")


def test_a_flight_across_the_image_is_taken_from_the_file():
    scene = samples.ship_wake().speckled
    (expected,), across = sc.detect_wakes(scene), scene.viewing._replace(azimuth_axis=1)
    (found,) = sc.detect_wakes(replace(scene, data=scene.data.T, viewing=across))
    assert found.speed == pytest.approx(expected.speed)


def test_bad_requests_are_refused_before_any_work(rome, data, geotiff, tmp_path):
    scene = painted(rome.scene, lambda *_: pytest.fail("A pixel was read."))
    flat = np.zeros((20, 20), "f")
    near, far = (
        geotiff(flat, **NEAR_ROME),
        geotiff(flat, name="b.tif", crs=4326, transform=rasterio.Affine(1e-3, 0, 9, 0, -1e-3, 9)),
    )
    beside = geotiff(flat, name="c.tif", crs=4326, transform=rasterio.Affine(1e-3, 0, 15.1, 0, -1e-3, 42.7))
    for settings, cause in [
        ({"spacing": 0}, "spacing must be"),
        ({"spacing": 1e-4}, "times as fine"),
        ({"spacing": 0.4}, "would make a map of"),
        ({"spacing": 1e6}, "larger than the whole scene"),
        ({"crs": "nowhere"}, "crs must name"),
        ({"crs": "+proj=ortho +lat_0=-60"}, "cannot show"),
        ({"dem": far}, "does not cover.*longitude 13"),
        ({"dem": beside}, "does not cover"),
        ({"dem": geotiff(flat - 32768, name="d.tif", **NEAR_ROME)}, "does not cover"),
        ({"dem": geotiff(flat, name="e.tif")}, "not a map of heights"),
        ({"dem": near, "geoid": far}, "geoid b.tif does not cover"),
        ({"dem": near, "geoid": 4800}, "within 120 m"),
        ({"geoid": 3}, "Give a DEM"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sc.geocode(scene, **settings)
    with pytest.raises(ValueError, match="is a map already"):
        sc.geocode(sc.read(near)[0], dem=near)

    rewrite(
        next((folder := copy_of(data, "sea", tmp_path)).glob("annotation/s1*vh*")),
        lambda root: root.find(".//orbitList").clear(),
    )
    without, whole = sc.read(folder)
    assert metres_apart(without.locate(5, 5), whole.locate(5, 5)) < 50
    with pytest.raises(ValueError, match="no orbit"):
        sc.geocode(without)

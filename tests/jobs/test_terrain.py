"""A DEM as it is delivered, its geoid, and flattening."""

import shutil
from dataclasses import replace

import numpy as np
import pyproj
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.reading import read_heights
from tests.products import product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.fixture
def folder(data):
    return data.MORE / "ordinary" / "dem_tiles"


@pytest.fixture
def radar(folder):
    return sc.read(folder / "radar.tif")[0]


def test_tiles_are_one_dem_however_they_are_given(folder, radar, tmp_path):
    tiles = sorted((folder / "tiles").iterdir())
    first = read_heights(tiles[3])
    heights = np.block([[np.asarray(read_heights(tiles[n])) for n in row] for row in ((3, 2), (1, 0))])
    expected = sc.geocode(radar, dem=replace(first, data=heights), geoid=0)
    flags = [word for each in tiles for word in ("--dem", str(each))]
    assert main(["geocode", str(folder / "radar.tif"), str(tmp_path / "a.tif"), "--geoid", "0", *flags]) == 0
    given = folder / "tiles", tiles, [sc.read(each)[0] for each in tiles]
    for result in (*(sc.geocode(radar, dem=each, geoid=0) for each in given), *sc.read(tmp_path / "a.tif")):
        np.testing.assert_allclose(result, expected, 1e-2)


def test_a_sea_of_zeros_is_kept_and_true_voids_are_counted(folder, radar):
    coast = read_heights(folder / "coast.tif")
    expected = sc.geocode(radar, dem=replace(coast, data=np.nan_to_num(coast), nodata=None), geoid=0)
    np.testing.assert_array_equal(sc.geocode(radar, dem=folder / "coast.tif", geoid=0), expected)
    with pytest.warns(sc.SarWarning, match=r"[45]\d.\d% of coast.tif is void"):
        sc.geocode(radar, dem=replace(coast, nodata=-32768), geoid=0)


def test_a_geoid_that_proj_has_is_used(folder, radar, tmp_path, monkeypatch):
    shutil.copyfile(folder / "geoid.tif", tmp_path / "us_nga_egm08_25.tif")
    monkeypatch.setattr(pyproj.datadir, "get_user_data_dir", lambda: str(tmp_path))
    expected = sc.geocode(radar, dem=folder / "tiles", geoid=folder / "geoid.tif")
    for geoid in (None, "EGM2008"):
        np.testing.assert_array_equal(sc.geocode(radar, dem=folder / "tiles", geoid=geoid), expected)


@pytest.mark.parametrize("slope", [0, 20, -15])
def test_an_even_slope_is_flattened_as_geometry_says(data, slope):
    """On a plane that is tilted along the beam, γ⁰ is β⁰ times the tangent of the local incidence."""
    path = product(data, "rome")
    scene, dem = sc.read(path)[0], read_heights(path.with_name("Rome-30m-DEM.tif")).crop(slice(90), slice(90))
    middle = dem.locate(45, 45)
    seen = scene.geometry_at(*scene.pixel_at(*middle))
    places = dem.locate(*np.indices(dem.shape))
    bearing, _, distance = pyproj.Geod(ellps="WGS84").inv(*(np.full(dem.shape, each) for each in middle), *places)
    plane = replace(dem, data=np.tan(np.radians(slope)) * distance * np.cos(np.radians(bearing - seen.look)))
    sigma = sc.Scene(np.broadcast_to(np.float32(1), scene.shape), "intensity", georeference=scene.georeference)
    gamma = np.asarray(sc.geocode(sigma, dem=plane, geoid=0, spacing=20, flatten=True))[20:-20, 20:-20]
    expected = np.tan(np.radians(seen.incidence - slope)) / np.sin(np.radians(seen.incidence))
    assert np.abs(10 * np.log10(gamma / expected)).max() < 0.1

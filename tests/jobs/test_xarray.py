"""xarray both ways. rioxarray is the oracle for the place."""

import io
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray
from PIL import Image
from rasterio.control import GroundControlPoint

import napari_sarcauchy as sc

CORNERS = [(r, c, 10 + c / 1e3 + r / 5e3, 50 - r / 1e3) for r in (0, 30, 60) for c in (0, 40, 80)]
PLACES = {
    "north up": {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6)},
    "south up": {"crs": "EPSG:4326", "transform": rasterio.Affine(1e-4, 0, 15, 0, 1e-4, 40)},
    "turned": {"crs": "EPSG:32633", "transform": rasterio.Affine(8, 6, 5e5, 6, -8, 4e6)},
    "points": {"crs": "EPSG:4326", "gcps": [GroundControlPoint(*each) for each in CORNERS]},
}
FIELDS = "domain", "name", "polarisation", "date", "looks", "spacing", "georeference", "provenance"


@pytest.fixture
def path(geotiff, speckled, request):
    place = PLACES[getattr(request, "param", "north up")]
    return geotiff(speckled(4, (60, 80)), name="a_20240501_VV.tif", units=["intensity"], **place)


@pytest.fixture
def scene(path):
    return replace(sc.read(path)[0], looks=4.0)


everywhere = pytest.mark.parametrize("path", PLACES, indirect=True)


@everywhere
def test_a_scene_comes_back_whole_and_rioxarray_places_it(scene, path):
    array = scene.to_xarray()
    back = sc.Scene.from_xarray(array.T)
    np.testing.assert_array_equal(back, scene)
    assert [getattr(back, name) for name in FIELDS] == [getattr(scene, name) for name in FIELDS]
    with rasterio.open(path) as file:
        assert array.rio.crs == (file.crs or file.gcps[1])
        assert array.rio.transform().almost_equals(file.transform)
        assert [each.x for each in array.rio.get_gcps() or ()] == [each.x for each in file.gcps[0]]


@everywhere
def test_a_sliced_array_lies_where_its_pixels_did(scene, path):
    for array in (scene.to_xarray(), rioxarray.open_rasterio(path)[0]):
        if "y" in array.coords:
            part = sc.Scene.from_xarray(array[10:50:2, 70:20:-1])
            assert part.locate(3, 5) == pytest.approx(scene.locate(16, 65), abs=5e-6)
            assert part.spacing == pytest.approx(np.multiply(scene.spacing, (2, 1)), rel=0.01)


def test_a_reprojected_array_is_placed_by_its_coordinates(scene):
    warped = scene.to_xarray().rio.reproject("EPSG:4326")
    assert sc.Scene.from_xarray(warped).locate(4, 7) == pytest.approx(
        (warped.x.values[7], warped.y.values[4]), abs=1e-8
    )


def test_named_axes_are_honoured_and_everything_else_is_kept(speckled):
    times = np.array(["2024-05-01", "2024-05-13", "2024-05-25", "2024-06-06", "2024-06-18"], "M8[ns]")
    values = 10 * np.log10(speckled(4, (5, 40, 48)))
    coordinates = {"time": times, "lat": 40 + np.arange(40) / 1e4, "lon": np.arange(48) / 1e4, "orbit": 7}
    array = xarray.DataArray(values, coordinates, ("time", "lat", "lon"), "vv", {"units": "dB", "by": "me"})
    array = array.transpose("lon", "time", "lat")
    for job in (sc.despeckle, sc.despeckle_series):
        result = job(array)
        assert result.dims == array.dims
        assert result.coords.identical(array.coords)
        assert (result.name, result.units, result.by) == ("vv", "dB", "me")
        np.testing.assert_allclose(result.transpose("time", "lat", "lon"), job(values, domain="db"), atol=1e-4)
    changes = sc.detect_changes(array)
    assert changes.where.dims == ("lon", "lat")
    assert changes.dates[1] == datetime(2024, 5, 13, tzinfo=UTC)
    assert "sarcauchy" not in array.attrs


@everywhere
def test_a_result_on_another_grid_is_in_register(scene):
    array = scene.to_xarray()
    for job in (sc.super_resolve, sc.degrade, sc.geocode, lambda x: sc.despeckle(x, region=np.s_[5:45, 9:59])):
        np.testing.assert_allclose(sc.Scene.from_xarray(job(array)).locate(8, 6), job(scene).locate(8, 6), atol=1e-7)
        np.testing.assert_allclose(
            sc.Scene.from_xarray(job(array).drop_attrs(deep=False)).locate(8, 6), job(scene).locate(8, 6), atol=1e-7
        )


def test_a_finer_grid_has_coordinates_between_the_old(speckled):
    array = xarray.DataArray(speckled(4, (20, 24)), {"line": 100 + np.arange(20)}, ("line", "pixel"), "power")
    np.testing.assert_allclose(sc.super_resolve(array.T).line, 100 + np.arange(40) / 2)


def test_a_fill_is_no_data_and_a_dask_array_can_stay_lazy(geotiff, speckled):
    numbers = (100 * np.sqrt(speckled()) + 1).astype("u2")
    numbers[:9] = 65535
    array = rioxarray.open_rasterio(geotiff(numbers, nodata=65535, **PLACES["north up"]), chunks=64)
    result = sc.despeckle(array, lazy=True)
    assert result.chunks
    assert np.isnan(result[0, :9]).all()
    assert float(result.mean()) == pytest.approx(101, rel=0.02)
    assert sc.Scene.from_xarray(result).domain == "amplitude"


def test_a_guess_stays_a_guess(speckled):
    with pytest.warns(sc.SarWarning, match="The domain is a guess"):
        sc.despeckle(xarray.DataArray(speckled()))


@everywhere
@pytest.mark.parametrize("name", ["b.nc", "b.zarr"])
def test_netcdf_and_zarr_open_here_and_in_xarray(scene, tmp_path, name):
    result = sc.despeckle(scene)
    for _ in range(2):  # our own is replaced
        sc.write(tmp_path / name, [result, replace(scene, name="raw")])
    assert len(list(tmp_path.iterdir())) == 2
    options = {"consolidated": False, "engine": "zarr"} if name.endswith("zarr") else {"engine": "netcdf4"}
    with xarray.open_dataset(tmp_path / name, decode_coords="all", **options) as dataset:
        np.testing.assert_array_equal(dataset["raw"], scene)
        assert dataset["raw"].rio.crs == scene.to_xarray().rio.crs
    opened = next(each for each in sc.read(tmp_path / name) if each.name == result.name)
    row, column = np.rint(opened.pixel_at(*result.locate(5, 9))).astype(int)
    assert opened[row, column] == result[5, 9]
    assert (opened.provenance, opened.date, opened.domain) == (result.provenance, scene.date, "intensity")


@pytest.mark.parametrize("name", ["b.nc", "b.zarr"])
def test_complex_values_and_the_dates_of_a_stack_are_saved(tmp_path, name, random):
    dates = tuple(datetime(2024, 5, day, tzinfo=UTC) for day in (1, 13))
    stack = sc.Scene((random.normal(size=(2, 20, 30, 2)) @ [1, 1j]).astype("c8"), "complex", dates=dates)
    sc.write(tmp_path / name, stack)
    opened = sc.read(tmp_path / name)
    np.testing.assert_array_equal(opened, stack)
    assert tuple(each.date for each in opened) == dates
    with pytest.raises(FileExistsError, match="is the input"):
        sc.write(tmp_path / name, opened)


def test_a_folder_of_the_same_name_is_kept(scene, tmp_path):
    (tmp_path / "b.zarr").mkdir()
    (tmp_path / "b.zarr" / "thesis.txt").write_text("mine")
    with pytest.warns(sc.SarWarning, match=r"kept as b_original\.zarr"):
        sc.write(tmp_path / "b.zarr", scene)
    assert (tmp_path / "b_original.zarr" / "thesis.txt").read_text() == "mine"
    with pytest.raises(ValueError, match="Save them apart"):
        sc.write(tmp_path / "c.nc", [scene, sc.super_resolve(scene)])


def test_a_notebook_shows_a_picture_and_the_name_as_text():
    values = np.tile(np.linspace(1, 2, 1500), (900, 1))
    values[:30] = np.nan
    scene = sc.Scene(values, "amplitude", name="<i>ramp")
    grey, alpha = np.moveaxis(np.asarray(Image.open(io.BytesIO(scene._repr_png_()))), 2, 0)
    assert grey.shape == (300, 500)
    assert grey[99, [0, 250, 499]] == pytest.approx([0, 128, 255], abs=3)
    assert alpha[[0, 99], 0].tolist() == [0, 255]
    assert "&lt;i&gt;ramp" in scene._repr_html_()

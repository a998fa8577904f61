"""NetCDF, HDF5 and Zarr, as netCDF4, xarray and h5py write them."""

import json
import shutil
from datetime import UTC, datetime

import h5py
import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.locating import locate

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type")
DATES = np.array(["2024-03-01T06:00", "2024-03-13T06:00"], "datetime64[ns]")
PACKED = {"dtype": "int16", "scale_factor": 0.01, "add_offset": -20.0, "_FillValue": -32768}
CONTAINERS = {
    "classic.nc": lambda cube, path: cube.to_netcdf(path, format="NETCDF3_CLASSIC"),
    "records.nc": lambda cube, path: cube.to_netcdf(path, format="NETCDF3_64BIT", unlimited_dims=["time"]),
    "wide.nc": lambda cube, path: cube.to_netcdf(path, format="NETCDF3_64BIT_DATA", engine="netcdf4"),
    "four.nc": lambda cube, path: cube.to_netcdf(path),
    "grouped.h5": lambda cube, path: cube.to_netcdf(path, group="product/grids", engine="netcdf4"),
    "two.zarr": lambda cube, path: cube.to_zarr(path, zarr_format=2),
    "three.zarr": lambda cube, path: cube.to_zarr(path, zarr_format=3),
}
every_container = pytest.mark.parametrize("name", CONTAINERS)


@pytest.fixture
def cube(speckled):
    """Two dates of dB, north up, with a hole."""
    values = 10 * np.log10(0.03 * speckled(4, (2, 40, 50)))
    values[:, :5, :8] = np.nan
    coordinates = {"time": DATES, "y": 5_000_395 - 10.0 * np.arange(40), "x": 400_005 + 10.0 * np.arange(50)}
    image = ("time", "y", "x"), values, {"units": "dB", "grid_mapping": "crs"}
    cube = xr.Dataset({"VV": image, "crs": ((), 0, pyproj.CRS(32633).to_cf())}, coordinates)
    cube.VV.encoding = dict(PACKED)
    return cube


def saved(cube, path):
    CONTAINERS[path.name](cube, path)
    return sc.read(path)


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("days since 2024-02-28", 2.25),
        ("hr since 2024-3-1 0:0:0", 6),
        ("minutes since 2024-03-01T05:30:00Z", 30),
        ("sec since 2024-03-01 08:00:00 +02:00", 0),
        ("hours since 2024-03-01Z", 6),
        ("hours since 2024-03-01 00:00 GMT+2", 8),
        ("ms since 1970-01-01 00:00:00 UTC", 1_709_272_800_000),
    ],
)
def test_a_time_is_read_in_any_unit_and_zone(cube, tmp_path, units, value):
    cube.isel(time=[0]).assign_coords(time=("time", [value], {"units": units})).to_netcdf(tmp_path / "a.nc")
    assert sc.read(tmp_path / "a.nc")[0].date == datetime(2024, 3, 1, 6, tzinfo=UTC)


@every_container
@pytest.mark.parametrize("change", ["none", "south up", "west right", "columns first"])
def test_a_packed_cube_comes_out_unpacked_upright_placed_and_dated(cube, tmp_path, name, change):
    stored = {
        "none": cube,
        "south up": cube.isel(y=slice(None, None, -1)),
        "west right": cube.isel(x=slice(None, None, -1)),
        "columns first": cube.transpose("time", "x", "y"),
    }[change]
    scenes = saved(stored, tmp_path / name)
    np.testing.assert_allclose(scenes, cube.VV, atol=0.0051)
    assert [(each.domain, each.domain_guessed, each.polarisation) for each in scenes] == [("db", False, "VV")] * 2
    assert [each.date for each in scenes] == [datetime(2024, 3, day, 6, tzinfo=UTC) for day in (1, 13)]
    assert pyproj.CRS(scenes[1].georeference.crs).to_epsg() == 32633
    assert scenes[1].georeference.transform == pytest.approx((10, 0, 400_000, 0, -10, 5_000_400))


@every_container
def test_a_large_plane_is_read_a_window_at_a_time(cube, tmp_path, name, monkeypatch):
    monkeypatch.setattr("napari_sarcauchy.io.bands.scenes._LARGEST_LOADED", 0)
    scene = saved(cube.isel(y=slice(None, None, -1)), tmp_path / name)[1]
    assert not isinstance(scene.data, np.ndarray)
    np.testing.assert_allclose(scene[3:30:4, 7::5], cube.VV[1, 3:30:4, 7::5], atol=0.0051)


@every_container
def test_i_and_q_are_paired_and_an_angle_is_plain(tmp_path, name, random):
    i, q = random.normal(size=(2, 1, 30, 30)).astype("f")
    axes = "time", "line", "pixel"
    angle = axes[1:], np.tile(np.linspace(30, 31, 30), (30, 1)), {"units": "degree"}
    cube = xr.Dataset({"i_VV": (axes, i), "q_VV": (axes, q), "theta": angle}, {"time": DATES[:1]})
    scenes = {each.domain: each for each in saved(cube, tmp_path / name)}
    np.testing.assert_array_equal(scenes["complex"], (i + 1j * q)[0])
    assert (len(scenes), scenes["plain"].kind, scenes["complex"].polarisation) == (2, "angle", "VV")


def test_the_shared_packed_file(data):
    (scene,) = sc.read(path := data.ROOT / "ordinary" / "packed_db.nc")
    with xr.open_dataset(path) as file:
        (image,) = (each for each in file.data_vars.values() if each.ndim >= 2)
        np.testing.assert_allclose(scene, image.sortby("y", ascending=False).squeeze(), atol=1e-4)
    assert (np.isnan(scene).sum(), np.nanmedian(scene)) == pytest.approx((400, -15), abs=0.6)
    assert pyproj.CRS(scene.georeference.crs).to_epsg() == 32633


def test_degrees_need_no_grid_mapping_and_a_mapping_needs_no_wkt(cube, tmp_path):
    del cube.crs.attrs["crs_wkt"]
    expected = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform(400_005, 5_000_395)
    assert locate(saved(cube, tmp_path / "four.nc")[0].georeference, 0, 0) == pytest.approx(expected, abs=1e-8)
    degrees = cube.drop_vars("crs").rename(y="lat", x="lon")
    degrees = degrees.assign_coords(lat=np.arange(40) / 100, lon=(359.8 + np.arange(50) / 100) % 360)
    assert locate(saved(degrees, tmp_path / "classic.nc")[0].georeference, 0, 49) == pytest.approx((0.29, 0.39))


def test_a_swath_is_placed_by_its_grids_of_degrees(tmp_path, speckled):
    rows, columns = np.indices((60, 70))
    grids = {"lon": (("a", "r"), 3 + columns / 1e3 + rows / 5e3), "lat": (("a", "r"), 50 + rows / 1e3)}
    (scene,) = saved(xr.Dataset({"sigma0": (("a", "r"), speckled(4, (60, 70)))}, grids), tmp_path / "four.nc")
    assert locate(scene.georeference, 20, 31) == pytest.approx((3.035, 50.02), abs=1e-6)


def test_valid_ranges_missing_values_and_unsigned_bytes_as_netcdf4_applies_them(tmp_path, random):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as file:
        image = file.createVariable("VH", "i1", [file.createDimension(name, 30) for name in "yx"])
        image[:] = random.integers(-128, 128, (30, 30))
        image.setncatts({"_Unsigned": "true", "scale_factor": 0.125, "add_offset": -35.0, "units": "dB"})
        image.setncatts({"missing_value": np.int8(77), "valid_range": np.int8([3, -9])})
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        np.testing.assert_allclose(sc.read(tmp_path / "a.nc")[0], file["VH"][:].filled(np.nan))


def test_plain_hdf5_with_cf_attributes(tmp_path, speckled):
    image = np.uint16(1000 * speckled(4, (30, 40)))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"data/HH": image, "data/lat": 50 + np.arange(30) / 100, "data/lon": np.arange(40) / 100})
        file["data/HH"].attrs.update(scale_factor=1e-4, _FillValue=image[0, 0], units="intensity")
    (scene,) = sc.read(tmp_path / "a.h5")
    np.testing.assert_allclose(scene, np.where(image == image[0, 0], np.nan, 1e-4 * image)[::-1], rtol=1e-6)
    assert locate(scene.georeference, 0, 0) == pytest.approx((0, 50.29))


def test_a_zipped_store_opens_and_a_pickling_one_does_not(cube, tmp_path):
    expected = saved(cube, store := tmp_path / "two.zarr")
    np.testing.assert_array_equal(sc.read(shutil.make_archive(str(tmp_path / "a.zarr"), "zip", store)), expected)
    document = json.loads((store / "VV" / ".zarray").read_text())
    (store / "VV" / ".zarray").write_text(json.dumps(document | {"filters": [{"id": "pickle"}]}))
    with pytest.raises(OSError, match="pickle, which is never run"):
        sc.read(store)


@pytest.mark.parametrize("name", ["classic.nc", "records.nc", "four.nc"])
@pytest.mark.parametrize("share", [0.01, 0.7])
def test_a_file_that_is_cut_short_says_so(cube, tmp_path, name, share):
    saved(cube, path := tmp_path / name)
    (short := tmp_path / "b.nc").write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(OSError, match=r"b\.nc.*cut short"):
        sc.read(short)

"""Products as they are delivered, and what their files state."""

import gzip
import json
import shutil
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio
import xarray

import napari_sarcauchy as sc
from napari_sarcauchy.cli.main import main
from napari_sarcauchy.io.access.errors import naming
from tests.products import product

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
PLACE = {"crs": 32633, "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 5e6)}


@pytest.fixture
def ordinary(data):
    return data.MORE / "ordinary"


def saved(path, values, tags=None, **profile):
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, dtype=values.dtype, **PLACE | profile) as file:
        file.write(values, 1)
        file.update_tags(**tags or {})
    return path


def decibels(scene):
    values = np.asarray(scene, float)
    return 10 * np.log10(np.nanmean(values**2 if scene.domain == "amplitude" else values))


@pytest.mark.parametrize("layout", ["zips", "folders", "one folder"])
def test_only_the_radar_of_a_delivery_is_a_series(ordinary, tmp_path, layout):
    for each in (ordinary / "hyp3_zips").iterdir() if layout != "zips" else ():
        shutil.unpack_archive(each, tmp_path)
    for each in list(tmp_path.glob("*/*")) if layout == "one folder" else ():
        each.rename(tmp_path / each.name)
    planes = sc.read(ordinary / "hyp3_zips" if layout == "zips" else tmp_path)
    assert [each.polarisation for each in planes] == ["VH", "VV"] * 4
    assert "_dem (height)" in planes[0].notes[-1]
    assert np.mean(sc.detect_changes(planes).where) < 0.01


def test_one_zip_has_its_radar_first_and_the_rest_as_plain_bands(ordinary):
    scenes = sc.read(next((ordinary / "hyp3_zips").iterdir()))
    assert [each.domain for each in scenes] == ["intensity"] * 2 + ["plain"] * 7


def test_a_folder_gives_its_date_to_its_files(tmp_path, speckled):
    for day in (1, 13):
        saved(tmp_path / f"2024-03-{day:02}" / "VV.tif", speckled(4, (40, 40)).astype("f") * day)
    assert [each.date.day for each in sc.read(tmp_path)] == [1, 13]


def test_capellas_factor_is_applied_and_any_other_is_named(ordinary, tmp_path, speckled):
    planes = sc.read(ordinary / "capella")
    assert [decibels(each) for each in planes] == pytest.approx([-10] * 3, abs=0.4)
    assert np.mean(sc.detect_changes(planes).where) < 0.01
    path = saved(tmp_path / "a.tif", speckled(4, (40, 40)).astype("f"), {"CalibrationFactor": "1e-5", "units": "Np"})
    assert [note[:37] for note in sc.read(path)[0].notes] == [
        "The file states CalibrationFactor = 1",
        "Its unit 'Np' is not understood, so t",
    ]


def test_the_fringe_of_an_early_product_is_no_data(ordinary):
    (scene,) = sc.read(ordinary / "border_noise.SAFE")
    assert not scene[:, :50].any()
    assert scene[:, 50:].all()
    assert len(sc.detect_ships(scene)) == 3


def test_early_noise_tables_get_their_factor(ordinary):
    (scene,) = sc.read(ordinary / "early_noise" / "ipf_2_43.SAFE")
    assert decibels(sc.remove_thermal_noise(scene)) == pytest.approx(-27, abs=0.2)


def test_tables_of_zeros_are_not_recorded_as_a_removal(ordinary, tmp_path):
    copy = shutil.copytree(ordinary / "early_noise/ipf_2_43.SAFE", tmp_path / "a.SAFE", copy_function=shutil.copyfile)
    tables = next(copy.rglob("noise-*"))
    tables.write_text(tables.read_text().replace("1.069476e-07", "0"))
    with pytest.warns(sc.SarWarning, match="only zeros"):
        result = sc.remove_thermal_noise(sc.read(copy)[0])
    assert not result.provenance


def test_files_named_for_their_polarisation_alone(data, tmp_path):
    copy = shutil.copytree(product(data, "sea"), tmp_path / "a.SAFE", copy_function=shutil.copyfile)
    for folder in (copy, *(each for each in copy.rglob("*") if each.is_dir())):
        folder.chmod(0o755)
    for each in list(copy.rglob("*s1a-iw-grd-*")):
        before, after = each.name.split("s1a-iw-grd-")
        each.rename(each.with_name(f"{before}iw-{after[:2]}{each.suffix}"))
    for own, usual in zip(sc.read(copy), sc.read(product(data, "sea")), strict=True):
        assert own.name.startswith(f"S1A IW GRD {usual.polarisation}")
        assert abs(own.date - usual.date).total_seconds() < 1
        np.testing.assert_array_equal(own, usual)


def test_a_tiff_takes_its_pixel_size_from_the_annotation_beside_it(data):
    (scene,) = sc.read(data.ROOT / "scenes" / "s1_slc_coast")
    assert scene.spacing == pytest.approx((13.9, 3.4), abs=0.1)


def cube(**coordinates):
    return xarray.DataArray(np.ones((2, 9, 9), "f"), dims=("time", "y", "x"), coords=coordinates, name="sigma0")


@pytest.mark.parametrize("calendar", ["Gregorian", "360_day"])
def test_a_calendar_is_used_or_named(tmp_path, calendar, recwarn):
    cube(time=("time", [0, 12], {"units": "days since 2024-03-01", "calendar": calendar})).to_netcdf(tmp_path / "a.nc")
    days = [each.date and each.date.day for each in sc.read(tmp_path / "a.nc")]
    is_named = any(calendar in str(each.message) for each in recwarn)
    assert (days, is_named) == (([1, 13], False) if calendar == "Gregorian" else ([None, None], True))


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("Kilometres", 1000), ("US_survey_foot", 1200 / 3937)])
def test_coordinates_are_converted_to_the_unit_of_their_crs(tmp_path, unit, metres):
    axes = {name: (name, (at + np.arange(9) * 10.0) / metres, {"units": unit}) for name, at in (("y", 6e4), ("x", 3e5))}
    cube(**axes).assign_attrs(crs="EPSG:2263").to_netcdf(tmp_path / "a.nc")
    assert sc.read(tmp_path / "a.nc")[0].locate(8, 0) == pytest.approx((-74, 40.707), abs=1e-3)


def test_named_axes_are_used_in_any_order(speckled):
    values = xarray.DataArray(speckled(4, (8, 40, 48)), dims=("time", "y", "x")).transpose("y", "x", "time")
    for given in (values, xarray.Dataset({"VV": values})):
        assert sc.detect_changes(given, domain="intensity").where.shape == (40, 48)


def test_a_sound_file_of_another_kind_is_not_called_damaged(tmp_path):
    image = saved(tmp_path / "a.tif", np.ones((9, 9), "f"))
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(image.read_bytes()))
    (tmp_path / "page.tif").write_text("<!DOCTYPE html><html>Log in</html>")
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.add(image)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.h5", "")
    for name, cause in {
        "a.tif.gz": "a gzip",
        "page.tif": "a web page",
        "a.tar": "a tar",
        "a.zip": "only: a.h5",
    }.items():
        with pytest.raises(ValueError, match=cause):
            sc.read(tmp_path / name)


def test_a_fault_of_ours_is_not_blamed_on_a_file(tmp_path):
    with pytest.raises(AttributeError), naming(tmp_path):
        json.no_such_function()


def test_a_header_that_has_lost_its_end_is_refused(tmp_path):
    (tmp_path / "a.img").write_bytes(np.ones((9, 9), ">f4").tobytes())
    (tmp_path / "a.hdr").write_text("ENVI\nsamples = 9\nlines = 9\nbands = 1\ndata type = 4\ninterleave = bsq\n")
    with pytest.raises(ValueError, match=r"a\.img is cut short, or lacks its byte order"):
        sc.read(tmp_path / "a.img")


@pytest.mark.parametrize("version", [2, 3])
def test_a_chunk_that_is_short_by_a_byte_is_refused(tmp_path, speckled, version):
    values = xarray.Dataset({"sigma0": (("y", "x"), speckled(4, (40, 40)))})
    values.to_zarr(tmp_path / "a.zarr", zarr_format=version, consolidated=False)
    chunk = max((each for each in (tmp_path / "a.zarr").rglob("*") if each.is_file()), key=lambda x: x.stat().st_size)
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(ValueError, match=r"a\.zarr"):
        sc.read(tmp_path / "a.zarr")


def test_a_result_that_cannot_take_its_place_is_kept(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr("os.replace", refuse)
    with pytest.raises(OSError, match=r"saved as a_2\.tif"):
        sc.write(tmp_path / "a.tif", sc.Scene(np.full((9, 9), 2.0), "intensity"))
    assert np.mean(sc.read(tmp_path / "a_2.tif")[0]) == 2


def test_a_repeated_flag_is_named(tmp_path, capsys):
    main(["info", str(saved(tmp_path / "a.tif", np.ones((9, 9), "f"))), "--scale", "2", "--scale=3"])
    assert "--scale is given 2 times" in capsys.readouterr().err


def test_help_goes_into_a_pipe_with_no_greek(tmp_path, monkeypatch):
    with (tmp_path / "help").open("w", encoding="cp1252") as pipe, pytest.raises(SystemExit) as ended:  # noqa: PT012
        monkeypatch.setattr("sys.stdout", pipe)
        main(["prepare", "--help"])
    assert ended.value.code == 0
    assert "--flatten" in (tmp_path / "help").read_text("cp1252")

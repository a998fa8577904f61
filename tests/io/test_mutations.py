"""Each parser that is our own, on seeded damage: it gives the right values, or an error that names the file."""

import json
import shutil
import zipfile

import numpy as np
import pytest
import scipy.io
import xarray

import napari_sarcauchy as sc
from napari_sarcauchy.io.formats.vectors import read_vectors
from napari_sarcauchy.jobs.saved_settings import read_settings
from tests.products import copy_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TRIES = 24


def check(path, damaged, read, random, within=None):
    """Cut ``damaged`` short, or spoil one of its first bytes with one that no text has, and read ``path``."""
    whole, expected, refusals = damaged.read_bytes(), read(path), 0
    for number in range(TRIES):
        if number % 2 and within != 0:
            at = random.integers(min(within or len(whole), len(whole)))
            damaged.write_bytes(whole[:at] + b"\xff" + whole[at + 1 :])
        else:
            damaged.write_bytes(whole[: random.integers(1, len(whole))])
        try:
            found = read(path)
        except ValueError as error:
            refusals += 1
            assert path.name in str(error) or damaged.name in str(error)  # noqa: PT017
        else:
            np.testing.assert_equal(found, expected)
    assert refusals


def pixels(path):
    return [np.asarray(each[:40, :40]) for each in sc.read(path)]


@pytest.mark.parametrize(
    ("pattern", "header"),
    [("formats/mstar/*", 1900), ("formats/nitf/sicd_50*", 400), ("formats/nitf/*sidd*", 400), ("ordinary/snap_b*", 0)],
)
def test_a_vendors_file(data, tmp_path, random, pattern, header):
    source = next(data.ROOT.glob(pattern))
    path = shutil.copyfile(source, tmp_path / source.name)
    check(path, path, pixels, random, header)


@pytest.mark.parametrize("part", ["slc.dim", "slc.data/C11.hdr", "slc.data/C11.img"])
def test_dimap(data, tmp_path, random, part):
    folder = shutil.copytree(data.ROOT / "formats/beam_dimap", tmp_path / "a", copy_function=shutil.copyfile)
    check(folder / "slc.dim", folder / part, pixels, random, 0 if part.endswith("img") else None)


@pytest.mark.parametrize("part", ["annotation/s1*vv*", "annotation/calibration/calibration*vv*"])
def test_sentinel1s_documents(data, tmp_path, random, part):
    folder = copy_of(data, "sea", tmp_path)
    check(folder, next(folder.glob(part)), pixels, random)


def test_numpy_matlab_and_classic_netcdf(tmp_path, random, speckled):
    values = speckled(4, (12, 14))
    np.save(tmp_path / "a.npy", values)
    scipy.io.savemat(tmp_path / "a.mat", {"image": values}, do_compression=True)
    xarray.Dataset({"VV": (("y", "x"), values)}).to_netcdf(tmp_path / "a.nc", format="NETCDF3_CLASSIC")
    for name, header in (("a.npy", 128), ("a.mat", None), ("a.nc", 44)):
        check(tmp_path / name, tmp_path / name, pixels, random, header)


@pytest.mark.parametrize("part", ["VV/zarr.json", "VV/c/0/0"])
def test_zarr(tmp_path, random, speckled, part):
    xarray.Dataset({"VV": (("y", "x"), speckled(4, (12, 14)))}).to_zarr(path := tmp_path / "a.zarr", consolidated=False)
    check(path, path / part, pixels, random, None if part.endswith("json") else 0)


def test_a_zip_of_tiffs(tmp_path, random, speckled, geotiff):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(geotiff(speckled(4, (12, 14))), "VV.tif")
    check(path, path, pixels, random)


def test_phase_history(tmp_path, random):
    sc.write(path := tmp_path / "a.mat", sc.simulate_phase_history((0, 0), pulses=8))
    check(path, path, lambda path: sc.read_phase_history(path).samples, random, 0)


def test_geojson_and_settings(tmp_path, random):
    ring = [[1.5, 2.5], [3.5, 2.5], [3.5, 4.5], [1.5, 2.5]]
    (path := tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    check(path, path, lambda path: [each.points for each in read_vectors(path).items], random)
    (path := tmp_path / "a.json").write_text(json.dumps({"format": 1, "job": "despeckle", "settings": {"looks": 3}}))
    check(path, path, lambda path: read_settings(path, "despeckle").as_plain(), random)

"""Files that lie, or that point elsewhere."""

import socket
import struct
import subprocess
import sys

import h5py
import numpy as np
import pytest
import rasterio
import scipy.io

import napari_sarcauchy as sc

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
CAPPED = """
import resource, sys, psutil, numpy as np, napari_sarcauchy as sc
sc.read, sc.despeckle, sc.form_image, sc.fit_amplitude, sc.detect_wakes
resource.setrlimit(resource.RLIMIT_AS, [psutil.Process().memory_info().vms + 10**9] * 2)
for code in sys.argv[1:]:
    try:
        eval(code)
        print("no error")
    except ValueError as error:
        print(error)
"""


def vrt(source, band=""):
    simple = f"<SimpleSource><SourceFilename relativeToVRT='1'>{source}</SourceFilename></SimpleSource>"
    content = f"<VRTRasterBand dataType='Float32' {band}>{simple}</VRTRasterBand>"
    return f"<VRTDataset rasterXSize='8' rasterYSize='8'>{content}</VRTDataset>"


@pytest.fixture
def listener():
    """The address of a socket of the test's own, which nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"127.0.0.1:{server.getsockname()[1]}"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_local_vrt_and_envi_are_read_and_a_short_envi_is_refused(tmp_path, speckled):
    image = speckled(4, (8, 8))
    image.astype(">f4").tofile(tmp_path / "a.img")
    (tmp_path / "a.hdr").write_text("ENVI\nsamples = 8\nlines = 8\nbands = 1\ndata type = 4\nbyte order = 1\n")
    (tmp_path / "a.vrt").write_text(vrt("a.img"))
    for name in ("a.img", "a.hdr", "a.vrt"):
        np.testing.assert_array_equal(sc.read(tmp_path / name)[0], image)
    (tmp_path / "a.img").write_bytes(bytes(200))
    with pytest.raises(OSError, match="cut short"):
        sc.read(tmp_path / "a.img")


def test_nothing_reaches_the_network(tmp_path, listener, speckled):
    service = f"<GDAL_WMS><Service name='TMS'><ServerUrl>http://{listener}/</ServerUrl></Service></GDAL_WMS>"
    files = {
        "url.vrt": vrt(f"http://{listener}/a.tif"),
        "curl.tif": vrt(f"/vsicurl/{listener}/a.tif"),
        "escaped.vrt": vrt(f"&#47;vsicurl/{listener}/a.tif"),
        "nested.vrt": vrt("url.vrt"),
        "raw.vrt": vrt(f"/vsicurl/http://{listener}/a", band="subClass='VRTRawRasterBand'"),
        "service.img": service,
        "indirect.vrt": vrt("service.img"),
        "loop.vrt": vrt("loop.vrt"),
        "plain.tif.ovr": vrt(f"http://{listener}/a.tif"),
    }
    sc.write(tmp_path / "plain.tif", speckled())
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for name in files:
        with pytest.raises(OSError, match=r"local|known format|itself|not a TIFF"):
            sc.read(tmp_path / name.removesuffix(".ovr"))


@pytest.mark.parametrize("name", ["a.dim", "a.vrt"])
def test_entities_are_never_expanded(tmp_path, name):
    (tmp_path / name).write_text(f"<!DOCTYPE x [<!ENTITY a 'a.img'>]>{vrt('&a;')}")
    with pytest.raises(OSError, match="entities"):
        sc.read(tmp_path / name)


def test_too_much_metadata_is_refused(tmp_path):
    with (tmp_path / "a.dim").open("wb") as file:
        file.truncate(70_000_000)
    with pytest.raises(OSError, match="70 MB of metadata"):
        sc.read(tmp_path / "a.dim")


@pytest.mark.skipif(sys.platform != "linux", reason="The cap is Linux's.")
def test_huge_claims_are_refused_at_once_under_a_memory_cap(tmp_path):
    for name, side in (("huge.tif", 900_000), ("large.tif", 60_000)):
        layout = {"tiled": True, "blockxsize": 2048, "blockysize": 2048, "sparse_ok": True, "bigtiff": "yes"}
        rasterio.open(tmp_path / name, "w", "GTiff", side, side, 1, dtype="uint8", **layout).close()
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("image", (10**6, 10**6), "f", chunks=(64, 64))
    scipy.io.savemat(tmp_path / "huge.mat", {"x": np.ones((9, 7))})
    lie = (tmp_path / "huge.mat").read_bytes().replace(struct.pack("=2i", 9, 7), struct.pack("=2i", 40_000, 40_000))
    (tmp_path / "huge.mat").write_bytes(lie)
    calls = [f"sc.read('huge.{kind}')" for kind in ("tif", "h5", "mat")]
    calls += [f"{job}(sc.read('large.tif')[0])" for job in ("np.asarray", "sc.despeckle", "sc.fit_amplitude")]
    calls.append("sc.form_image(sc.simulate_phase_history([0, 0]), shape=(9000, 9000))")
    lines = subprocess.check_output([sys.executable, "-c", CAPPED, *calls], cwd=tmp_path, text=True).splitlines()
    assert [line for line in lines if " GB" not in line] == []
    assert len(lines) == len(calls)

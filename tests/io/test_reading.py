from pathlib import Path

import h5py
import numpy as np
import pytest
import rasterio
import scipy.io
from PIL import Image

import napari_sarcauchy as sc
from scripts.sample_data import write_all

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
SAMPLES = Path(__file__).parents[2] / "sample_data"


def write_tiff(path, bands, **profile):
    with rasterio.open(path, "w", "GTiff", *bands.shape[:0:-1], len(bands), dtype=bands.dtype, **profile) as file:
        file.write(bands)
    return path


def write_npy(path, image):
    with open(path, "wb") as file:
        np.save(file, image.astype(image.dtype.newbyteorder(">")))


def write_mat_73(path, image):
    with h5py.File(path, "w", userblock_size=512) as file:
        pairs = np.rec.fromarrays([image.real.T, image.imag.T], names="real,imag")
        file["image"], file["looks"] = pairs if np.iscomplexobj(image) else image.T, [[4.0]]


WRITERS = [
    (".TIF", lambda path, image: write_tiff(path, image[None], endianness="big")),
    (".NPY", write_npy),
    (".MAT", lambda path, image: scipy.io.savemat(path, {"image": image, "psf": np.eye(3), "note": "a"}, False)),
    (".mat", write_mat_73),
]


@pytest.mark.parametrize(("suffix", "write"), WRITERS)
@pytest.mark.parametrize("unit", [1, 1 - 2j])
def test_values_come_back_whatever_the_path_and_byte_order(tmp_path, suffix, write, unit, speckled):
    image, path = speckled(4, (30, 20)) * unit, tmp_path / f"côte d'été 1{suffix}"
    write(path, image)
    (scene,) = sc.read(str(path))
    assert (scene.name, scene.domain == "complex", scene.data.dtype.isnative) == ("côte d'été 1", unit != 1, True)
    np.testing.assert_array_equal(scene, image)


@pytest.mark.parametrize(("suffix", "write"), [*WRITERS, *((s, None) for s in (".png", ".jpg"))])
@pytest.mark.parametrize(("share", "cause"), [(0, "empty"), (0.01, "cut short"), (0.6, "cut short")])
def test_a_damaged_file_is_named_with_the_cause(tmp_path, suffix, write, share, cause, speckled):
    path = tmp_path / f"broken{suffix}"
    write(path, speckled()) if write else Image.fromarray((50 * speckled()).astype(np.uint8)).save(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(OSError, match=f"broken{suffix}.*{cause}"):
        sc.read(path)


def test_files_with_no_image_are_named_with_the_cause(tmp_path):
    np.save(tmp_path / "line.npy", np.arange(9))
    np.save(tmp_path / "objects.npy", np.array([[{}, {}], [{}, {}]]))
    scipy.io.savemat(tmp_path / "struct.mat", {"data": {"a": 1}})
    (tmp_path / "notes.txt").write_text("a")
    causes = {"line.npy": "shape", "objects.npy": "not an array of numbers", "struct.mat": "only: data"}
    for name, cause in (causes | {"notes.txt": "known format", "no.tif": "exist"}).items():
        with pytest.raises(OSError, match=f"{name}.*{cause}"):
            sc.read(tmp_path / name)


@pytest.mark.parametrize("name", ["RGB.png", "RGBA.png", "P.png", "LA.png", "RGB.jpg", "RGB.tif", "RGBA.tif"])
def test_a_grey_picture_is_one_band(tmp_path, name, random):
    grey = random.integers(0, 256, (40, 30), np.uint8)
    Image.fromarray(grey).convert(Path(name).stem).save(tmp_path / name, quality=100)
    (scene,) = sc.read(tmp_path / name)
    np.testing.assert_allclose(scene, grey, atol=2 * name.endswith("jpg"))


def test_each_band_is_a_scene_with_its_declared_domain_and_scale(tmp_path):
    path = write_tiff(tmp_path / "dual.tif", np.array([[[-1500, -32768]] * 2, [[3, 4]] * 2], np.int16), nodata=-32768)
    with rasterio.open(path, "r+") as file:
        file.descriptions, file.scales = ("Sigma0_VV_db", "Intensity_VH"), (0.01, 1)
    first, second = sc.read(path)
    assert (first.name, first.domain, first.domain_guessed) == ("dual Sigma0_VV_db", "db", False)
    assert second.domain == "intensity"
    np.testing.assert_allclose(first.data[0], [-15, np.nan])


def test_a_stack_in_a_bare_array_gives_a_scene_for_each_plane(tmp_path, speckled):
    stack = speckled(3, (6, 20, 30))
    np.save(tmp_path / "dates.npy", stack)
    scipy.io.savemat(tmp_path / "dates.mat", {"x": np.moveaxis(stack, 0, 2)})
    for name in ("dates.npy", "dates.mat"):
        np.testing.assert_array_equal(sc.read(tmp_path / name), stack)


def test_a_real_geotiff_in_decibels(data):
    path = next((data.ROOT / "formats" / "geotiff_db_nodata").glob("*.tif"))
    (scene,) = sc.read(path)
    with rasterio.open(path) as file:
        np.testing.assert_array_equal(scene, file.read(1, masked=True).filled(np.nan))
        assert (scene.georeference.transform, scene.spacing) == (tuple(file.transform)[:6], file.res[::-1])
    assert (scene.domain, scene.nodata, rasterio.CRS.from_wkt(scene.georeference.crs).to_epsg()) == ("db", -99, 32631)


def test_real_complex_integers_keep_their_zeros_and_control_points(data):
    (scene,) = sc.read(next((data.ROOT / "formats" / "geotiff_cint16").glob("*.tif")))
    assert (scene.domain, len(scene.georeference.control_points)) == ("complex", 210)
    assert (scene.data == 0).mean() > 0.1
    assert np.isfinite(scene.data).all()


@pytest.mark.parametrize("name", ["TX_sing_urban.tif", "radarsat2-tj.mat", "lely.npy", "saintgervais.npy"])
def test_real_amplitude_is_recognised(data, name):
    assert [scene.domain for scene in sc.read(data.ROOT / "scenes" / name)] == ["amplitude"]


def test_the_sample_files_are_small_and_are_what_their_script_writes(tmp_path):
    write_all(tmp_path)
    assert sum(path.stat().st_size for path in SAMPLES.iterdir()) < 3e6
    assert {path.name for path in SAMPLES.glob("simulated*")} == {path.name for path in tmp_path.iterdir()}
    for path in tmp_path.iterdir():
        for fresh, stored in zip(sc.read(path), sc.read(SAMPLES / path.name), strict=True):
            assert sc.smse(stored, fresh) > 40

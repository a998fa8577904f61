import subprocess
import sys
from dataclasses import replace

import dask.array as da
import numpy as np
import pytest

import napari_sarcauchy as sc
from benchmarks import tiling
from benchmarks.resampling import resampled
from napari_sarcauchy.core.lazy import LazyImage
from napari_sarcauchy.jobs.despeckle import DESPECKLE
from napari_sarcauchy.jobs.running import Options
from napari_sarcauchy.sar.despeckling import DespeckleSettings
from napari_sarcauchy.sar.geometry.georeference import Georeference


@pytest.fixture
def ramp(speckled):
    """With a bright target on a tile's edge, and a hole across another."""
    image = speckled(3, (256, 384)) * np.geomspace(1, 30, 384, dtype="f")
    image[150:, :100] -= 1  # as noise removal leaves
    image[128, 127], image[40:70, 240:270] = 1e4, np.nan
    return sc.Scene(image, "intensity")


@pytest.mark.parametrize(
    ("job", "settings"),
    [
        ("despeckle", {}),
        ("despeckle", {"penalty": "tv", "strength": 2}),
        ("despeckle", {"method": "refined-lee"}),
        ("despeckle", {"method": "published", "levels": 2}),
        ("super_resolve", {}),
        ("super_resolve", {"looks": 100, "factor": 3}),
    ],
)
def test_tiled_equals_untiled(tmp_path, ramp, job, settings):
    if "looks" in settings:  # an image with no speckle
        ramp = sc.degrade(sc.simulate_sea(shape=(400, 600), seed=1).clean, seed=0)
    sc.process_scene(job, ramp, tmp_path / "a.tif", tile=128, **settings)
    (tiled,), whole = sc.read(tmp_path / "a.tif"), getattr(sc, job)(ramp, **settings)
    np.testing.assert_array_equal(np.isnan(tiled), np.isnan(whole))
    error = np.abs(tiled.data - whole.data) / np.maximum(whole.data, np.nanquantile(whole.data, 0.1))
    assert np.nanmean(error) < 1e-3
    assert np.nanquantile(error, 0.9999 if "looks" in settings else 1) < 0.05
    assert tiled.provenance == whole.provenance


@pytest.mark.parametrize(
    "name",
    [
        "despeckle, a GRD",
        "… strength 10",
        "… published, db12 to 3 levels",
        "… an Earth Engine export",
        "… enlarged and turned",
        "… doubled by repeating",
        "super-resolve, a GRD",
        "… blur 6",
        "a series, joint",
    ],
)
def test_real_images_agree_within_a_twentieth_of_a_db_however_they_are_tiled(data, name):
    errors = tiling.apart(*next(case for named, *case in tiling.cases() if named == name))
    assert np.nanmax(errors[128:-128, 128:-128]) < 0.05  # near the image's edge the solver has not settled
    assert np.nanmean(errors) < 0.005


def test_tiles_agree_where_the_solver_settles_in_a_few_steps(speckled):
    """With many looks it overshoots, and sooner where the ground is flat."""
    ground = np.ones((256, 512))
    ground[:, 256:] = speckled(2, (256, 256))
    image = ground * speckled(150, ground.shape)
    whole, tiled = (sc.despeckle(image, domain="intensity", looks=150, tile=tile) for tile in (None, 128))
    assert np.abs(10 * np.log10(tiled / whole)).max() < 0.02


def test_where_tiles_cannot_agree_the_result_says_so(speckled):
    enlarged = sc.Scene(resampled(speckled(4, (560, 560)), "bilinear", (2.3, 2.3), 0, 2000), "intensity")
    with pytest.warns(sc.SarWarning, match="tile"):
        assert any("tile" in note for note in sc.despeckle(enlarged, lazy=True).notes)


def test_a_real_complex_image_is_the_same_in_tiles(tmp_path, data):
    scene = sc.Scene(data.san_andreas(138), "complex")
    with pytest.warns(sc.SarWarning, match="adds energy"):
        sc.process_scene("super_resolve", scene, tmp_path / "a.tif", tile=128)
    (tiled,), whole = sc.read(tmp_path / "a.tif"), sc.super_resolve(scene)
    assert any("tile" in note for note in tiled.notes)
    assert np.abs(tiled.data - whole.data).mean() < 0.02 * np.abs(whole.data).mean()
    assert tiled.provenance == whole.provenance


def test_looks_are_those_of_the_whole_scene_and_empty_tiles_stay_empty(tmp_path, speckled):
    image = speckled(4, (1100, 900)) ** 0.5
    image[:, :420] = 0
    np.save(tmp_path / "a.npy", image)
    sc.process_scene("despeckle", tmp_path / "a.npy", tmp_path / "a.tif", tile=300, domain="amplitude")
    (tiled,), whole = sc.read(tmp_path / "a.tif"), sc.despeckle(sc.Scene(image, "amplitude"))
    assert tiled.provenance[0]["chosen"]["looks"] == pytest.approx(whole.provenance[0]["chosen"]["looks"], rel=1e-3)
    np.testing.assert_allclose(tiled, whole, rtol=0.01)


def test_a_small_region_of_a_huge_file_reads_itself_and_one_survey(speckled):
    reads = []

    def read(rows, columns):
        reads.append((rows.stop - rows.start, columns.stop - columns.start))
        return speckled(4, reads[-1])

    scene = sc.Scene(LazyImage((25_000, 17_000), np.float32, read), "intensity")
    assert sc.despeckle(scene.crop(slice(9000, 9100), slice(50, 250))).shape == (100, 200)
    assert np.prod(reads, 1).sum() < 0.05 * scene.data.size
    reads.clear()
    sc.despeckle(scene.crop(slice(0, 90), slice(50, 250)))
    assert reads == [(90, 200)]


def test_a_small_region_of_a_huge_dask_array_reads_only_itself(speckled):
    reads = []

    def read(block):
        reads.append(block.shape)
        return speckled(4, block.shape)

    huge = da.zeros((25_000, 17_000), "f", chunks=1000).map_blocks(read, meta=np.empty((0, 0), "f"))
    assert sc.despeckle(sc.Scene(huge, "intensity").crop(slice(9000, 9100), slice(50, 250))).shape == (100, 200)
    assert set(reads) == {(1000, 1000)}
    assert len(reads) <= 2


def test_a_cancel_leaves_the_earlier_file_and_no_other(tmp_path, ramp):
    (tmp_path / "a.tif").write_text("earlier")
    job = DESPECKLE.running(ramp, DespeckleSettings(), Options(output=tmp_path / "a.tif", tile=64))
    next(progress for progress in job if progress.fraction > 0.2)
    assert len(list(tmp_path.iterdir())) == 2
    job.close()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_cluster_gives_the_same_file_though_a_worker_is_lost(tmp_path, ramp):
    distributed = pytest.importorskip("distributed")
    sc.process_scene("despeckle", ramp, tmp_path / "local.tif", tile=64)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address, flags = (
            cluster.scheduler_address,
            ["--nthreads", "1", "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"],
        )
        with pytest.raises(OSError, match="no worker"):
            sc.process_scene("despeckle", ramp, tmp_path / "none.tif", scheduler=address)
        workers = [
            subprocess.Popen([sys.executable, "-m", "dask", "worker", address, *flags], cwd=tmp_path) for _ in range(2)
        ]
        try:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=300)
            placed = replace(ramp, georeference=Georeference("EPSG:32631", (7, 7, 5e5, 7, -7, 0)))
            np.testing.assert_allclose(
                sc.prepare(placed, scheduler=address, db=True), sc.prepare(placed, db=True), atol=0.01
            )
            options = Options(output=tmp_path / "cluster.tif", scheduler=address, tile=64)
            for progress in DESPECKLE.running(ramp, DespeckleSettings(), options):
                if progress.fraction > 0.2:
                    workers[0].kill()
                    workers[0].wait()
            assert [worker.poll() is None for worker in workers] == [False, True]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    np.testing.assert_allclose(sc.read(tmp_path / "cluster.tif"), sc.read(tmp_path / "local.tif"), rtol=1e-5)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage
from tests.products import product

IMAGE = sc.Scene(np.random.default_rng(0).gamma(4, 1, (150, 200)).astype("f"), "intensity")


@pytest.fixture(scope="module")
def both():
    return sc.despeckle(IMAGE, method="lee", lazy=True, tile=64), sc.despeckle(IMAGE, method="lee")


@given(st.slices(150) | st.integers(-150, 149), st.slices(200))
def test_any_slice_is_that_of_the_whole_result(both, rows, columns):
    lazy, whole = both
    np.testing.assert_allclose(lazy[rows, columns], whole[rows, columns], rtol=1e-6, strict=True)


@pytest.mark.parametrize("job", [sc.despeckle, sc.super_resolve])
def test_a_slice_of_a_huge_scene_reads_only_its_tiles_and_only_once(job, speckled):
    reads = []

    def read(rows, columns):
        reads.append((rows.stop - rows.start, columns.stop - columns.start))
        return speckled(4, reads[-1])

    result = job(sc.Scene(LazyImage((25_000, 17_000), np.float32, read), "intensity"), lazy=True)
    assert np.prod(reads, 1).sum() < 0.05 * 25_000 * 17_000
    assert result.provenance[0]["chosen"]["looks"] == pytest.approx(4, rel=0.1)
    reads.clear()
    window = result[9000:9100, 300:400]
    assert sc.equivalent_looks(window) > 100
    assert np.prod(reads, 1).sum() < 1e6
    reads.clear()
    crop = result.crop(slice(9000, 9100), slice(300, 400))
    np.testing.assert_array_equal(crop, window)
    sc.super_resolve(crop, method="cubic")  # which would otherwise survey the whole result
    assert reads == []


def test_a_series_its_changes_and_a_stack_are_lazy_too(speckled):
    stack = speckled(4, (3, 90, 300))
    stack[1, 20:60, 100:200] /= 10
    for job in (sc.despeckle, sc.despeckle_series):
        lazy = job(stack, domain="intensity", lazy=True)
        assert not isinstance(lazy.data, np.ndarray)
        np.testing.assert_allclose(lazy[1], job(stack, domain="intensity")[1], rtol=0.011)
    changes = sc.detect_changes(stack, domain="intensity", lazy=True, tile=64)
    np.testing.assert_array_equal(changes.when[:, 50:250], sc.detect_changes(stack, domain="intensity").when[:, 50:250])


@pytest.mark.filterwarnings("ignore:With no DEM")
def test_a_whole_chain_is_lazy(data):
    scene = sc.read(product(data, "sea"))[1]
    (lazy,), (whole,) = sc.prepare(scene, db=True, lazy=True), sc.prepare(scene, db=True)
    assert lazy.provenance == whole.provenance
    np.testing.assert_allclose(lazy[400:600, 400:600], whole[400:600, 400:600], atol=0.05)


def test_it_works_on_a_full_size_grd(data):
    scene = sc.read(product(data, "grd"))[0]
    lazy, window = sc.despeckle(scene, lazy=True), np.s_[8000:8100, 12_000:12_100]
    assert (lazy.shape, lazy.locate(8000, 12_000)) == (scene.shape, scene.locate(8000, 12_000))
    around = sc.despeckle(scene.crop(slice(7936, 8164), slice(11_936, 12_164)))
    np.testing.assert_allclose(lazy[window], around[64:-64, 64:-64], rtol=0.011)


def test_lazy_and_output_exclude_each_other(tmp_path):
    with pytest.raises(ValueError, match="Give lazy or output"):
        sc.despeckle(IMAGE, lazy=True, output=tmp_path / "a.tif")

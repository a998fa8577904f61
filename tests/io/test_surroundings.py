"""Side files, threads, and a machine where nothing can be written."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio

import napari_sarcauchy as sc


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_saving_over_a_file_leaves_no_stale_mask_or_overview(speckled, tmp_path):
    sc.write(path := tmp_path / "a.tif", speckled())
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False, TIFF_USE_OVR=True), rasterio.open(path, "r+") as file:
        file.write_mask(np.eye(128, dtype=bool))
        file.build_overviews([2])
    (tmp_path / "a.txt").write_text("the user's")
    assert {"a.tif.msk", "a.tif.ovr"} <= set(os.listdir(tmp_path))
    sc.write(path, image := speckled())
    assert sorted(os.listdir(tmp_path)) == ["a.tif", "a.txt"]
    np.testing.assert_array_equal(sc.read(path)[0], image)


def test_reading_and_saving_never_touch_the_warning_filters(geotiff, speckled, tmp_path, monkeypatch):
    """They belong to the whole process, so any change, however brief, can be left behind by another thread."""
    path = geotiff(speckled())

    def copy(number):
        sc.write(tmp_path / f"{number}.tif", sc.read(path))

    copy(0)  # imports may set filters of their own
    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as pool:
        patch.setattr(warnings, "catch_warnings", lambda *_, **__: pytest.fail("The filters were saved."))
        before = list(warnings.filters)
        list(pool.map(copy, range(12)))
        assert warnings.filters == before


def test_kernels_compile_where_no_cache_can_be_kept():
    code = """
from numba.core import caching
def refuse(self): raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import napari_sarcauchy as sc, numpy as np
print(sc.cauchy_prox(np.zeros(3), 1, 1).sum(), sc.despeckle(np.ones((9, 9)), method="lee").mean())
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.stdout.split() == ["0.0", "1.0"], ended.stderr

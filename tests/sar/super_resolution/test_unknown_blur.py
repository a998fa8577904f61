from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks import data as sets
from benchmarks.super_resolution import gaussian
from napari_sarcauchy.sar.image.speckle import Speckle

QUICK = {"iterations": 1, "refine": False}


def chosen(image, **settings):
    scene = image if isinstance(image, sc.Scene) else sc.Scene(image, "intensity")
    return sc.super_resolve(scene, **QUICK | settings).provenance[-1]["chosen"]


@pytest.mark.parametrize("widths", [(1, 1), (0.8, 1.8)])
def test_little_is_lost_by_not_knowing_the_blur(data, widths):
    clean = sets.reference("CL1")[200:500, 200:500]
    coarse = sc.degrade(clean, psf=gaussian(*widths), seed=0)
    given, blind = (
        sc.psnr(clean, sc.super_resolve(coarse, domain="intensity", psf=psf), peak=1)
        for psf in (gaussian(*widths), None)
    )
    assert blind > given - 0.5


def test_the_blur_comes_from_points_or_from_the_speckle_on_each_axis(random):
    fine = np.zeros((240, 240))
    fine[30::45, 33::45] = 1000
    found = chosen(sc.degrade(fine + 1, psf=gaussian(1.2, 2.2), bsnr=45, seed=0))
    assert (found["psf_source"], found["blur"], found["blur_across"]) == (
        "points",
        pytest.approx(1.2, rel=0.05),
        pytest.approx(2.2, rel=0.05),
    )
    found = chosen(Speckle(2, (0.8, 0.5)).draw((256, 256), random))
    assert (found["psf_source"], found["blur"] / found["blur_across"]) == (
        "speckle",
        pytest.approx((np.log(0.5) / np.log(0.8)) ** 0.5, rel=0.15),
    )


def test_a_products_resolution_is_read_and_used(data, speckled):
    product = sc.read(next((data.ROOT / "formats" / "safe_rome").glob("*.SAFE")))[0]
    assert product.resolution == pytest.approx((22, 18), abs=2.5)  # ESA states 22 m by 20, with looks that overlap
    found = chosen(replace(sc.Scene(speckled(), "intensity"), spacing=(10, 10), resolution=(30, 20)))
    assert (found["psf_source"], found["blur"] / found["blur_across"]) == ("metadata", pytest.approx(1.5))


def test_a_clipped_target_stays_one_peak(speckled):
    rows, columns = np.indices((96, 96))
    glow = sum(np.exp(-((rows - at) ** 2 + (columns - at) ** 2) / (2 * width**2)) for at, width in ((25, 1.5), (60, 3)))
    amplitude = np.minimum(np.sqrt(1600 * speckled(4, (96, 96)) + 2e6 * glow), 255).round()
    with pytest.warns(sc.SarWarning, match="clipped"):
        fine = sc.super_resolve(amplitude, domain="amplitude", blur=2)
    peaks = np.argwhere((fine == ndimage.maximum_filter(fine, 5)) & (fine > 200))
    assert peaks.shape == (2, 2)
    assert peaks == pytest.approx(np.array([[50, 50], [120, 120]]), abs=2)
    assert 255 <= fine[120, 120] < 300


def test_tiles_give_what_the_whole_does(data, tmp_path):
    scene = sc.Scene(
        sc.degrade(sets.reference("CL5"), psf=gaussian(1.4, 1.4), seed=0)[:200, :200].astype("f4"), "intensity"
    )
    sc.process_scene("super_resolve", scene, tmp_path / "a.tif", tile=64)
    assert np.abs(sc.read(tmp_path / "a.tif")[0].data - sc.super_resolve(scene).data).max() < 0.01 * scene.data.max()

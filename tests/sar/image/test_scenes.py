"""Scenes and their georeferencing, and the tools for experiments on them."""

import json

import numpy as np
import pytest
from scipy import ndimage, stats
from skimage import metrics

import napari_sarcauchy as sc
from napari_sarcauchy.sar.geometry.georeference import ControlPoint, Georeference
from napari_sarcauchy.sar.image.radiometry import guess_domain
from napari_sarcauchy.sar.image.speckle_estimation import estimate_speckle

PLACE = Georeference("a CRS", (10, 2, 500, 1, -20, 900), (ControlPoint(10.5, 20.5, 3, 4),))


def centre(scene, row, column):
    return np.reshape(scene.georeference.transform, (2, 3)) @ (column + 0.5, row + 0.5, 1)


def test_a_scene_stays_in_place_through_a_crop_and_two_jobs(speckled):
    scene = sc.Scene(speckled(), "intensity", name="bay", georeference=PLACE, spacing=(20, 10))
    result = sc.super_resolve(sc.despeckle(scene.crop(slice(4, 60), slice(8, None))), 3)
    assert (result.name, result.shape, result.spacing) == ("bay", (168, 360), (20 / 3, 10 / 3))
    assert centre(result, 3 * 6, 3 * 12) == pytest.approx(centre(scene, 10, 20))
    assert result.georeference.control_points[0] == pytest.approx((18.5, 36.5, 3, 4, 0))
    records = json.loads(json.dumps(result.provenance))
    assert [(record["format"], record["job"]) for record in records] == [(1, "despeckle"), (1, "super_resolve")]
    assert centre(sc.degrade(result, 3), 6, 12) == pytest.approx(centre(scene, 10, 20))


def test_the_recorded_settings_give_the_same_result_again(speckled):
    scene = sc.Scene(speckled(), "intensity")
    result = sc.super_resolve(scene, psf=sc.gaussian_psf(1), strength=2)
    np.testing.assert_allclose(sc.super_resolve(scene, **result.provenance[0]["settings"]), result, rtol=1e-4)


@pytest.mark.parametrize("looks", [1, 3, 9])
@pytest.mark.parametrize("level", [1e-3, 1e4])
def test_the_domain_is_guessed_from_the_speckle(looks, level, speckled):
    image = level * speckled(looks, (256, 256)) * np.linspace(1, 3, 256)
    guesses = [guess_domain(each) for each in (image, image**0.5, 10 * np.log10(image), image + 0j)]
    assert guesses == ["intensity", "amplitude", "db", "complex"]


@pytest.mark.parametrize("law", ["gamma", "lognormal"])
@pytest.mark.parametrize(("looks", "correlation"), [(1, 0), (4.4, 0), (1, 0.45), (4.4, 0.6)])
def test_speckle_follows_its_law(law, looks, correlation):
    field = sc.add_speckle(np.ones((500, 500)), looks, law=law, correlation=correlation, seed=0)
    spread = np.log1p(1 / looks)
    expected = (
        stats.gamma(looks, 0, 1 / looks) if law == "gamma" else stats.lognorm(spread**0.5, 0, np.exp(-spread / 2))
    )
    assert stats.kstest(field[::4, ::4].ravel(), expected.cdf).pvalue > 0.001
    assert np.corrcoef(field[1:].ravel(), field[:-1].ravel())[0, 1] == pytest.approx(correlation, abs=0.02)


@pytest.mark.parametrize(("looks", "blur"), [(1, 0), (1, 0.7), (4, 0.9), (12, 0)])
def test_speckle_is_measured_beside_texture_and_targets(looks, blur, random):
    fields = ndimage.gaussian_filter(random.normal(size=(2 * looks, 400, 400)), (0, blur, 0))
    speckle = (fields**2).mean(0)
    scene = np.exp(ndimage.gaussian_filter(random.normal(0, 5, (400, 400)), 2) * (np.arange(400) > 130))
    found = estimate_speckle(speckle * scene * np.where(random.random((400, 400)) < 1e-3, 1e3, 1))
    assert found.looks == pytest.approx(looks, rel=0.1)
    assert found.correlation == pytest.approx(
        (np.corrcoef(speckle[1:].ravel(), speckle[:-1].ravel())[0, 1], 0), abs=0.06
    )


def test_degrade_is_the_papers_blur_with_noise_at_thirty_decibels(speckled):
    clean, profile = speckled(2, (300, 300)), np.exp(-(np.arange(-2, 3) ** 2) / 8)
    expected = ndimage.convolve(clean, np.outer(profile, profile) / profile.sum() ** 2, mode="reflect")[::2, ::2]
    assert 20 * np.log10(expected.std() / (sc.degrade(clean, seed=0) - expected).std()) == pytest.approx(30, abs=0.2)


def test_the_measures_match_scikit_image(random):
    clean, other = random.integers(0, 256, (2, 40, 50), np.uint8)
    assert sc.psnr(clean, other, peak=255) == pytest.approx(metrics.peak_signal_noise_ratio(clean, other))
    assert sc.ssim(clean, other, peak=255) == pytest.approx(metrics.structural_similarity(clean, other))
    assert sc.rmse(clean, other) ** 2 == pytest.approx(metrics.mean_squared_error(clean, other))


def test_speckle_has_the_signal_to_error_ratio_of_its_looks(speckled):
    noisy = speckled(5, (400, 400))
    assert sc.smse(np.ones_like(noisy), noisy) == pytest.approx(10 * np.log10(5), abs=0.05)
    assert sc.equivalent_looks(sc.Scene(noisy**0.5, "amplitude")) == pytest.approx(5, rel=0.02)


@pytest.mark.parametrize("measure", [sc.psnr, sc.ssim, sc.rmse, sc.smse])
def test_the_measures_leave_out_no_data_and_refuse_other_shapes(measure, speckled):
    clean, other = speckled(), speckled()
    other[:20] = np.nan
    assert measure(clean, other) == pytest.approx(measure(clean[20:], other[20:]))
    with pytest.raises(ValueError, match="same shape"):
        measure(clean, other[1:])


@pytest.mark.parametrize("looks", [3, 7])
def test_waves_that_cover_the_scene_are_not_taken_for_speckle(looks):
    found = estimate_speckle(sc.simulate_sea(ship=None, looks=looks, shape=(256, 256)).speckled.data)
    assert found.looks == pytest.approx(looks, rel=0.15)
    assert max(found.correlation) < 0.05

"""Despeckling with a user's Gaussian denoiser."""

import numpy as np
import pytest
from skimage.restoration import denoise_tv_chambolle

import napari_sarcauchy as sc

FIELDS = sc.Scene(np.kron([[1, 6, 2], [9, 0.5, 3], [2, 4, 1]], np.ones((40, 40), "f")) * 1e-3, "intensity")


def variation(image, sigma):
    return denoise_tv_chambolle(image, weight=1.5 * sigma)


@pytest.mark.parametrize(("looks", "correlation"), [(1, 0), (4, 0), (1, 0.45)])
def test_it_removes_speckle_and_keeps_the_mean(looks, correlation):
    noisy = sc.add_speckle(FIELDS, looks, correlation=correlation, seed=0)
    result = sc.despeckle(noisy, method=variation)
    assert sc.smse(FIELDS, result) > sc.smse(FIELDS, noisy) + 10
    assert np.median(result.data / FIELDS.data) == pytest.approx(1, abs=0.07)
    assert result.provenance[-1]["chosen"]["denoiser"] == "variation"


def test_the_denoiser_is_told_the_deviation_of_the_noise_that_it_sees(speckled):
    seen = []

    def spy(image, sigma):
        seen.append(np.std(image) / sigma)
        return np.full_like(image, image.mean())

    sc.despeckle(speckled(3), looks=3, method=spy)
    assert seen[0] == pytest.approx(1, rel=0.05)


BAD = {
    "raised KeyError": lambda image, sigma: {}[0],
    "returned shape": lambda image, sigma: image[1:],
    "NaN": lambda image, sigma: image * np.nan,
    "on that scale": lambda image, sigma: 255 * image,
}


@pytest.mark.parametrize(("message", "denoiser"), BAD.items(), ids=BAD)
def test_a_bad_one_is_named(message, denoiser, speckled):
    with pytest.raises(ValueError, match=f"The denoiser <lambda>.*{message}"):
        sc.despeckle(speckled(), method=denoiser)


def test_its_result_cannot_be_repeated_without_it(speckled):
    image = sc.Scene(speckled(), "intensity")
    with pytest.raises(ValueError, match="method=function"):
        sc.repeat(sc.despeckle(image, method=variation), image)

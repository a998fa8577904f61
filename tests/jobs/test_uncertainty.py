"""With γ far above every value, a Cauchy prior is Gaussian, and the posterior is known exactly."""

import numpy as np
import pytest
from scipy import ndimage

import napari_sarcauchy as sc
from benchmarks.uncertainty import covered, scatterers

GAMMA = 1e3


def matrix_of(function, shape):
    return np.array([np.ravel(function(unit.reshape(shape))) for unit in np.eye(np.prod(shape))]).T


def laplacian(shape):
    """The Hessian of half the summed squared gradient, taken in four directions with mirrored borders."""
    stencil = np.array([[1, 2, 1], [2, -12, 2], [1, 2, 1]]) / -4
    return matrix_of(lambda x: ndimage.convolve(x, stencil, mode="nearest"), shape)


def test_despeckling_has_the_known_posterior(speckled):
    image, looks = speckled(400, (16, 16)), 400
    settings = {"domain": "intensity", "looks": looks, "correlation": 0, "gamma": GAMMA, "weight": GAMMA**2 / 2}
    mean, deviation = sc.sample_posterior("despeckle", image, samples=12_000, **settings)
    inverse = np.linalg.inv(np.eye(256) + laplacian((16, 16)))
    assert np.std(np.log(mean).ravel() - inverse @ np.log(image).ravel()) < 0.15 * deviation.mean()
    assert deviation.mean() == pytest.approx(np.sqrt(np.diag(inverse) / looks).mean(), rel=0.06)


def test_super_resolution_has_the_known_posterior(random):
    coarse, psf, noise = 1 + 0.02 * random.normal(size=(8, 8)), sc.gaussian_psf(0.8, 3), 0.02
    settings = {"psf": psf, "noise": noise, "domain": "intensity", "gamma": GAMMA, "weight": GAMMA**2 / 20}
    mean, deviation = sc.sample_posterior("super_resolve", coarse, samples=12_000, **settings)
    blur = matrix_of(lambda x: ndimage.convolve(x, psf)[::2, ::2], (16, 16))
    inverse = np.linalg.inv(blur.T @ blur + laplacian((16, 16)) / 10)
    assert np.std(mean.ravel() - inverse @ blur.T @ coarse.ravel()) < 0.12 * deviation.mean()
    assert deviation.mean() == pytest.approx(noise * np.sqrt(np.diag(inverse)).mean(), rel=0.12)


def test_formation_with_no_prior_has_the_least_squares_posterior(random):
    """Pixels of one resolution cell have orthogonal echoes, so each has the noise's variance over the samples."""
    history = sc.simulate_phase_history(
        (0, 0), frequencies=np.linspace(9.59e9, 9.61e9, 16), pulses=16, azimuth=(-0.06, 0.06), snr=0
    )
    grid = {"shape": (15, 15), "spacing": 8.1}
    mean, deviation = sc.sample_posterior("form_image", history, samples=1500, gamma=GAMMA, weight=1, **grid)
    matched, noise = sc.form_image(history, penalty=None, **grid).data, mean.provenance[0]["chosen"]["noise"]
    assert np.std(mean.data - matched) < 0.3 * np.median(deviation)
    assert np.median(deviation) == pytest.approx(noise / 16, rel=0.15)
    assert 0.4 < noise < 1.1


def test_intervals_cover_a_simulated_truth():
    truth = sc.simulate_sea(shape=(96, 96), wind_speed=7, ship=None, seed=3).clean
    found = sc.sample_posterior("despeckle", sc.add_speckle(truth, looks=3, seed=0))
    assert 0.88 < covered(found, truth.data).mean() < 0.99
    history, image = scatterers(3)
    assert (
        covered(sc.sample_posterior("form_image", history, shape=image.shape, spacing=0.16, samples=400), image).mean()
        > 0.9
    )


def test_the_deviation_is_in_the_images_domain_and_keeps_its_holes(speckled):
    image = speckled(9, (40, 40))
    image[3, 3] = np.nan
    forms = {"intensity": image, "amplitude": image**0.5, "db": 10 * np.log10(image)}
    found = {name: sc.sample_posterior("despeckle", each, domain=name, samples=100) for name, each in forms.items()}
    relative = found["intensity"].deviation / found["intensity"].mean
    np.testing.assert_allclose(2 * found["amplitude"].deviation / found["amplitude"].mean, relative, rtol=0.01)
    np.testing.assert_allclose(found["db"].deviation, 4.343 * relative, rtol=0.01)
    assert np.isnan(relative).sum() == 1


def test_the_published_despeckler_is_sampled_itself(speckled):
    image = sc.Scene(speckled(4, (64, 64)), "intensity")
    with pytest.warns(sc.SarWarning, match="not a calibrated error"):
        mean, deviation = sc.sample_posterior("despeckle", image, method="published", looks=4, weight=1e-9, delta=0.2)
    # With no prior, the log image's posterior is the speckle's own spread round each pixel.
    assert np.median(np.sqrt(np.log1p((deviation.data / mean.data) ** 2))) == pytest.approx(0.533, rel=0.08)
    assert np.corrcoef(mean.data.ravel(), image.data.ravel())[0, 1] > 0.97
    assert mean.provenance[-1]["settings"]["method"] == "published"


@pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")
def test_the_other_published_models_are_sampled_themselves(speckled):
    history = sc.simulate_phase_history((1, 2), pulses=24, frequencies=np.linspace(9e9, 9.3e9, 24), snr=5)
    for job, source in (("super_resolve", speckled(30, (24, 24))), ("form_image", history)):
        ours, theirs = (sc.sample_posterior(job, source, samples=60, method=each) for each in ("adaptive", "published"))
        assert np.isfinite(theirs.deviation).all()
        assert not np.allclose(theirs.deviation, ours.deviation, rtol=0.1)


def test_the_chains_settings_are_used_and_its_mixing_is_recorded(speckled):
    def chosen(**settings):
        image = sc.Scene(speckled(4, (32, 32)), "intensity")
        return sc.sample_posterior("despeckle", image, samples=400, **settings).mean.provenance[-1]["chosen"]

    ours, papers = chosen(), chosen(paper_steps=True, burn_in=50)
    assert (papers["delta"], papers["omega"], papers["burn_in"]) == (1 / 25, 1 / 4, 50)
    assert papers["effective_samples"] < ours["effective_samples"]
    with pytest.raises(ValueError, match="unstable"):
        chosen(delta=1, omega=0.1)
    with pytest.warns(sc.SarWarning, match="'lee' has no posterior"):
        chosen(method="lee")

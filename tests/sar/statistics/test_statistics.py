import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import napari_sarcauchy as sc
from napari_sarcauchy.core.progress import complete
from napari_sarcauchy.sar.statistics import MODELS
from napari_sarcauchy.sar.statistics.maps import mapping

# The paper's cases, and the spread of the estimates at 1,500 samples.
CASES = {(2, 2): (0.06, 0.08), (4, 0.5): (0.014, 0.017), (5, 9): (0.34, 0.36), (40, 15): (0.37, 0.49)}
TRUTHS = {
    "cauchy-rician": ((3, 1), lambda r, n: sc.cauchy_rician(3, 1).rvs(n, random_state=r)),
    "laplace-rician": ((3, 1), lambda r, n: np.hypot(*r.laplace(3, 1, (2, n)))),
    "g0": ((-4, 6, 2), lambda r, n: np.sqrt(r.gamma(2, 1 / 2, n) * 6 / r.gamma(4, 1, n))),
    "generalised-gamma": ((3, -1.5, 2), lambda r, n: 2 * (r.gamma(3, 1, n) / 3) ** (1 / -1.5)),
    "lognormal": ((2, 0.5), lambda r, n: 2 * r.lognormal(0, 0.5, n)),
    "rayleigh": ((2,), lambda r, n: r.rayleigh(2, n)),
    "rician": ((3, 1), lambda r, n: np.hypot(*r.normal(3, 1, (2, n)))),
    "nakagami": ((4, 9), lambda r, n: np.sqrt(r.gamma(4, 9 / 4, n))),
    "weibull": ((1.5, 2), lambda r, n: 2 * r.weibull(1.5, n)),
    "k": ((6, 1, 4), lambda r, n: np.sqrt(r.gamma(6, 4 / 6, n) * r.exponential(1, n))),
    "cauchy-rayleigh": ((2,), lambda r, n: 2 * r.rayleigh(1, n) / np.abs(r.normal(size=n))),
    "gg-rician": ((1.5, 3, 1), lambda r, n: np.hypot(*stats.gennorm(1.5, 3).rvs((2, n), random_state=r))),
}
pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


def fit(samples, model="cauchy-rician", **settings):
    return sc.fit_amplitude(samples, models=[model], **settings)[0]


def by_quadrature(r, delta, gamma):
    def ring(angle):
        return (gamma**2 + r**2 + 2 * delta**2 - 2 * r * delta * (math.cos(angle) + math.sin(angle))) ** -1.5

    return r * gamma / math.pi * integrate.quad(ring, math.pi / 4, 5 * math.pi / 4, epsabs=0, epsrel=1e-12)[0]


@pytest.mark.parametrize("case", [*CASES, (0, 1)])
def test_the_law_agrees_with_quadrature_far_into_both_tails(case):
    law = sc.cauchy_rician(delta=case[0], gamma=case[1])
    places = np.array([1e-6, 0.1, 0.39, 0.41, 0.9, 1, 1.1, 3, 1e3, 1e9]) * (math.sqrt(2) * case[0] or 1)
    np.testing.assert_allclose(law.pdf(places), [by_quadrature(r, *case) for r in places], rtol=1e-10)
    below = [integrate.quad(law.pdf, 0, r, epsabs=0, epsrel=1e-11)[0] for r in places[:8]]
    np.testing.assert_allclose(law.cdf(places[:8]), below, rtol=1e-9)
    assert law.sf(1e12) == pytest.approx(case[1] / 1e12, rel=1e-9, abs=0)
    assert law.logpdf(1e200) == pytest.approx(math.log(case[1]) - 400 * math.log(10))
    chances = np.array([1e-12, 1e-3, 0.5, 0.9])
    np.testing.assert_allclose([law.cdf(law.ppf(chances)), law.sf(law.isf(chances))], [chances] * 2, rtol=1e-9)
    assert stats.kstest(law.rvs(5000, random_state=1), law.cdf).pvalue > 0.01
    assert (law.pdf(-1), law.cdf(0), law.ppf(1), law.mean()) == (0, 0, np.inf, np.inf)


@pytest.mark.parametrize(("truth", "spread"), CASES.items())
def test_likelihood_has_no_bias_and_knows_its_errors(truth, spread, random):
    fits = [fit(sc.cauchy_rician(*truth).rvs(1500, random_state=random)) for _ in range(40)]
    values, errors = (np.array([list(getattr(each, part).values()) for each in fits]) for part in ("params", "errors"))
    assert (np.abs(values.mean(0) - truth) < 3 * np.divide(spread, math.sqrt(40))).all()
    np.testing.assert_allclose([values.std(0), errors.mean(0)], [spread] * 2, rtol=0.35)


@pytest.mark.parametrize(("truth", "spread"), CASES.items())
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_sampler_agrees_with_likelihood_at_any_scale(truth, spread, scale, random):
    samples = sc.cauchy_rician(*truth).rvs(1500, random_state=random)
    best, sampled = fit(samples), fit(samples * scale, estimator="metropolis")
    assert sampled.chain.r_hat < 1.1
    for name, allowed in zip(("delta", "gamma"), spread, strict=True):
        assert fit(samples * scale).params[name] == pytest.approx(best.params[name] * scale, rel=1e-4)
        assert sampled.params[name] / scale == pytest.approx(best.params[name], abs=0.3 * allowed)
        assert np.ptp(sampled.chain.intervals[name]) / scale == pytest.approx(3.92 * best.errors[name], rel=0.25)


@pytest.mark.parametrize("model", MODELS)
def test_each_model_recovers_its_own_law_and_scores_it_by_the_definitions(model, random):
    truth, draw = TRUTHS[model]
    samples = np.sort(draw(random, 20_000))
    found = fit(samples, model)
    assert (np.abs(np.subtract(list(found.params.values()), truth)) < 4 * np.array(list(found.errors.values()))).all()
    each, k = found.distribution.logpdf(samples), len(truth)
    assert found.aicc == pytest.approx(2 * k - 2 * each.sum() + 2 * k * (k + 1) / (20_000 - k - 1), abs=0.2)
    assert (found.tail_75, found.tail_90) == pytest.approx((each[15_000:].sum(), each[18_000:].sum()), rel=2e-3)
    assert found.ks == pytest.approx(stats.kstest(samples, found.distribution.cdf).statistic, abs=3e-4)
    assert max(found.ks, 3 * found.kl, 3 * found.rse) < 0.012
    assert np.mean(samples > found.distribution.isf(0.01)) == pytest.approx(0.01, rel=0.25)


def test_gg_rician_has_its_tabulated_values():
    densities = [MODELS["gg-rician"].distribution(alpha, 2, 2).pdf(3) for alpha in (2, 1)]
    assert densities == pytest.approx([0.298509203, 0.2158811], rel=1e-5)


@pytest.mark.parametrize("delta", [0, 1, 4, 15, 100])
def test_gg_rician_of_shape_two_is_rician_however_narrow(delta):
    rice = stats.rice(2 * delta, scale=0.5**0.5)
    places = rice.ppf([1e-4, 0.1, 0.5, 0.9, 1 - 1e-4])
    np.testing.assert_allclose(MODELS["gg-rician"].distribution(2, delta, 1).pdf(places), rice.pdf(places), rtol=2e-4)


def test_a_million_samples_give_the_full_optimum(random):
    samples = sc.cauchy_rician(2, 2).rvs(10**6, random_state=random)
    found, log_density = list(fit(samples).params.values()), MODELS["cauchy-rician"].log_density
    best = optimize.minimize(lambda x: -log_density(samples, *x).mean(), [2, 2], method="BFGS", options={"gtol": 1e-6})
    np.testing.assert_allclose(found, best.x, rtol=5e-4)


@pytest.mark.parametrize(("name", "costs"), [("saintgervais", (1.248, 1.267, 1.300)), ("lely", (1.074, 1.117, 1.205))])
def test_g0_beats_cauchy_rician_on_the_real_scenes(data, name, costs):
    amplitude = np.load(data.ROOT / "scenes" / f"{name}.npy")
    fits = sc.fit_amplitude(amplitude / np.median(amplitude), models=["cauchy-rician", "lognormal", "g0"])
    assert [each.model for each in fits] == ["g0", "lognormal", "cauchy-rician"]
    assert [-each.log_likelihood / each.samples for each in fits] == pytest.approx(costs, abs=0.003)


def test_every_domain_gives_one_answer(random):
    values = 3 + 3j + random.normal(size=(60, 60, 2)) @ [1, 1j]
    forms = {"amplitude": abs(values), "intensity": abs(values) ** 2, "db": 20 * np.log10(abs(values))}
    for domain, image in forms.items():
        assert fit(image, domain=domain).params == pytest.approx(fit(values).params, rel=1e-4)
        assert fit(sc.Scene(image, domain)).params == pytest.approx(fit(values).params, rel=1e-4)
    with pytest.raises(ValueError, match="dB"):
        fit(forms["db"] - 30)


@pytest.mark.parametrize("truth", [(60, 40), (1.5, 1.2)])
def test_eight_bits_and_saturation_leave_no_bias(truth, random):
    stored = np.minimum(np.rint(sc.cauchy_rician(*truth).rvs(50_000, random_state=random)), 255).astype(np.uint8)
    with pytest.warns(sc.SarWarning, match="saturated"), pytest.warns(sc.SarWarning, match="quantised"):
        found = fit(stored)
    assert list(found.params.values()) == pytest.approx(truth, rel=0.025)
    assert found.ks < 0.01


def test_clipped_floats_count_as_saturated(random):
    assert fit(np.minimum(random.rayleigh(1, 20_000), 1.5), "rayleigh").params["sigma"] == pytest.approx(1, rel=0.015)


def test_holes_and_zeros_are_left_out_and_reported(random):
    image = random.rayleigh(1, (80, 80))
    image[:, :20], image[:10], image[40::4, 40::4] = 0, np.nan, 0
    before = image.copy()
    with (
        pytest.warns(sc.SarWarning, match="2,200 no-data"),
        pytest.warns(sc.SarWarning, match="100 values at or below"),
    ):
        found = fit(image, "rayleigh")
    assert found.params["sigma"] == pytest.approx(math.sqrt(np.mean(image[image > 0] ** 2) / 2), rel=1e-4)
    np.testing.assert_array_equal(image, before)


def test_a_model_that_cannot_be_fitted_leaves_the_others(random):
    fits = sc.fit_amplitude(random.rayleigh(1, 12))
    assert {each.model for each in fits if each.message} == {"g0", "generalised-gamma", "k", "gg-rician"}
    assert "15 samples" in fits[-1].message
    assert math.isfinite(fits[0].aicc)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [([1.0, 2.0], "needs 10 samples"), (np.ones(99), "different values"), ([np.nan] * 9, "no valid"), ([], "no valid")],
)
def test_nothing_to_fit_is_named(samples, cause):
    with pytest.raises(ValueError, match=cause):
        sc.fit_amplitude(samples)


def test_maps_follow_two_halves_and_keep_holes(random):
    image = np.hstack([sc.cauchy_rician(*each).rvs((90, 70), random_state=random) for each in ((2, 2), (40, 3))])
    image[5, 5] = np.nan
    maps = complete(mapping(image, 21))
    np.testing.assert_allclose(
        [np.median(maps[:, 10:, part], (1, 2)) for part in (slice(55), slice(85, None))], [(2, 2), (40, 3)], rtol=0.06
    )
    assert np.isnan(maps).sum() == 2


def test_nearly_constant_samples_are_fitted(random):
    assert sc.fit_amplitude(1 + 1e-6 * random.normal(size=2000))[0].ks < 0.03

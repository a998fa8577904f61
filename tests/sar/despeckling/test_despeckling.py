from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import ndimage, optimize

import napari_sarcauchy as sc
from napari_sarcauchy.core.penalties import PENALTIES
from napari_sarcauchy.core.solvers import SOLVERS
from napari_sarcauchy.jobs.despeckle import DESPECKLE
from napari_sarcauchy.sar.despeckling import DespeckleSettings
from napari_sarcauchy.sar.despeckling.refinement import refine
from napari_sarcauchy.sar.image.speckle import GammaLikelihood, Speckle

ROWS, COLUMNS = np.indices((128, 128))
PATCHES = 1.0 + 3 * (ROWS > 70) + 2 * (COLUMNS > 50)
LOG_BM3D = [10.98, 13.89, 16.33, 9.85, 13.27, 15.75]  # as the benchmark measures it


@pytest.mark.parametrize(
    ("name", "looks", "printed"), [("CL1", 5, 11.454), ("CL1", 15, 13.895), ("CL5", 5, 11.112), ("CL5", 15, 13.318)]
)
def test_the_published_method_reproduces_table_iv(data, name, looks, printed):
    clean = 255 * data.reference(name)
    noisy = sc.add_speckle(clean, looks, law="lognormal", seed=0)
    assert sc.smse(clean, sc.despeckle(noisy, method="published")) == pytest.approx(printed, abs=0.15)


def test_the_default_beats_log_bm3d_on_simulated_speckle(data):
    given, estimated = (
        np.array(
            [
                sc.smse(data.reference(n), sc.despeckle(data.speckled(n, k), looks=k if known else None))
                for n, k in data.ROWS
            ]
        )
        for known in (True, False)
    )
    assert (given - LOG_BM3D).mean() >= 0.3
    assert (given - LOG_BM3D).min() >= -0.1
    assert (given - estimated).max() <= 0.2


@pytest.mark.parametrize(("site", "best_peer"), [("lely", 0.810), ("limagne", 0.672), ("marais1", 0.632)])
def test_the_default_beats_its_peers_on_real_speckle(data, site, best_peer):
    assert data.spread_against_later_dates(site, sc.despeckle(data.single_look(site) ** 0.5) ** 2) <= best_peer


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize(("method", "gain"), [("adaptive", 13), ("published", 3)])
def test_every_penalty_removes_speckle(method, gain, penalty, speckled):
    noisy = PATCHES * speckled(5)
    assert sc.smse(PATCHES, sc.despeckle(noisy, method=method, penalty=penalty)) > sc.smse(PATCHES, noisy) + gain


def test_the_solvers_agree_on_the_published_cost(speckled):
    noisy = PATCHES * speckled(5)
    first, *others = (sc.despeckle(noisy, method="published", solver=name, gamma=1, step=0.5) for name in SOLVERS)
    assert min(sc.smse(first, other) for other in others) > 45


def test_more_wavelet_levels_smooth_more(speckled):
    noisy = speckled(5)
    looks = [sc.equivalent_looks(sc.despeckle(noisy, method="published", wavelet="sym4", levels=n)) for n in (1, 2, 3)]
    assert 2 * looks[0] < looks[1] < looks[2] / 1.5


@pytest.mark.parametrize("looks", [1, 4.4])
def test_point_targets_and_thin_lines_are_kept(looks, speckled):
    noisy = speckled(looks) * np.select([COLUMNS == 30, COLUMNS // 3 == 20], [6, 0.1], 1)
    noisy[40, 95], noisy[90, 100] = 100, 1e6
    result = sc.despeckle(noisy, domain="intensity")
    np.testing.assert_allclose(result[[40, 90], [95, 100]], [100, 1e6], rtol=0.35)
    assert np.median(result[85:96, 95:106]) < 1.5
    assert result[:, 30].mean() > 4
    assert result[:, 61].mean() < 0.5


def test_sea_texture_is_kept(speckled):
    swell = 1 + 0.4 * np.sin(0.5 * ROWS + 0.3 * COLUMNS)
    result = sc.despeckle(swell * speckled(4), domain="intensity")
    assert np.polyfit(swell.ravel(), result.ravel(), 1)[0] > 0.75


def test_a_high_strength_leaves_the_sea_around_a_ship_at_its_level(speckled, random):
    truth = np.ones((160, 160))
    truth[70:90, 77:83] = 100 * np.exp(random.normal(0, 1.2, (20, 6)))
    result = sc.despeckle(truth * speckled(4, truth.shape), domain="intensity", looks=4, strength=7)
    assert result[65:95, 92:98].mean() == pytest.approx(1, abs=0.1)


def test_strength_orders_the_smoothness():
    noisy = sc.simulate_sea(shape=(128, 128), ship=None, looks=3).speckled
    roughness = [np.diff(sc.despeckle(noisy, strength=strength)).std() for strength in (0.3, 0.7, 1, 2, 5)]
    assert roughness == sorted(roughness, reverse=True)


def test_correlated_speckle_leaves_no_blotches():
    noisy = sc.add_speckle(np.ones((200, 200)), 1, correlation=0.5, seed=0)
    assert sc.equivalent_looks(sc.despeckle(noisy), domain="intensity") > 150
    assert sc.equivalent_looks(sc.despeckle(noisy, correlation=0), domain="intensity") < 30


def test_tiles_leave_no_seam(speckled):
    noisy = speckled(2, (256, 256)) * np.kron(PATCHES, np.ones((2, 2))).astype(np.float32)
    steps, scale = sc.steps(sc.despeckle, noisy, looks=2, correlation=0), np.median(noisy)
    pilot = [each.estimate for each in steps if each.stage == "Solving"][-1]
    whole = scale * refine(noisy / scale, np.log(pilot / scale), Speckle(2))
    np.testing.assert_allclose(sc.despeckle(noisy, looks=2, correlation=0), whole, rtol=0.01)


def test_the_job_streams_estimates_of_falling_cost(speckled):
    job = DESPECKLE.running(PATCHES * speckled(2), DespeckleSettings(domain="intensity"))
    reports = [(each.fraction, each.step and each.step.cost, each.picture and each.picture()[0]) for each in job]
    fractions, costs, pictures = (
        [item for item in column if item is not None] for column in zip(*reports, strict=True)
    )
    assert fractions == sorted(fractions)
    assert costs[-1] == min(costs) < costs[0]
    assert sc.smse(PATCHES, pictures[-1]) > sc.smse(PATCHES, pictures[0]) + 5


def test_two_threads_may_run_at_once(speckled):
    noisy = speckled(3, (400, 400))
    with ThreadPoolExecutor(3) as threads:
        assert all(np.array_equal(each, sc.despeckle(noisy)) for each in threads.map(sc.despeckle, [noisy] * 3))


@pytest.mark.parametrize("step", [0.02, 3.0])
def test_the_likelihoods_prox_is_the_root_that_scipy_finds(step):
    x, y = (grid.astype(np.float32) for grid in np.meshgrid(np.linspace(-6, 6, 9), np.logspace(-6, 9, 16)))
    roots = np.vectorize(lambda x, y: optimize.brentq(lambda u: u - x + step * (1 - y * np.exp(-u)), -40, 40))
    np.testing.assert_allclose(GammaLikelihood(y).prox(x, step), roots(x.astype(float), y.astype(float)), atol=1e-4)


def classical(method, window, looks):
    """Each filter's textbook formula, on one window."""
    mean, centre = window.mean(), window[len(window) // 2]
    variation = window.var() / mean**2
    if method == "lee":
        return mean + max(window.var() - mean**2 / looks, 0) / (1 + 1 / looks) / window.var() * (centre - mean)
    if method == "frost":
        return np.average(window, weights=np.exp(-0.4 * looks * variation * np.hypot(*np.mgrid[-2:3, -2:3]).ravel()))
    if method == "gamma-map" and variation > 1 / looks:
        order = (1 + 1 / looks) / (variation - 1 / looks)
        return centre if variation >= 2 / looks else np.roots([order / mean, looks + 1 - order, -looks * centre]).max()
    return mean


@pytest.mark.parametrize("method", ["boxcar", "lee", "frost", "gamma-map"])
def test_classical_filters_match_their_formulas(method, speckled):
    noisy = (PATCHES * speckled(3))[60:85, 40:60]
    expected = ndimage.generic_filter(noisy, lambda window: classical(method, window, 3), 5, mode="reflect")
    np.testing.assert_allclose(
        sc.despeckle(noisy, domain="intensity", method=method, looks=3, window=5), expected, rtol=1e-3
    )


@pytest.mark.parametrize("side", [ROWS > 64, COLUMNS > 64, ROWS > COLUMNS, ROWS + COLUMNS > 127])
def test_refined_lee_smooths_right_up_to_an_edge(side, speckled):
    clean = np.where(side, 6.0, 1.0)
    near = ndimage.binary_dilation(side, iterations=2) & ndimage.binary_dilation(~side, iterations=2)
    noisy = clean * speckled(8)
    plain, refined = (sc.despeckle(noisy, domain="intensity", looks=8, method=name) for name in ("lee", "refined-lee"))
    assert sc.smse(clean[near], refined[near]) > sc.smse(clean[near], plain[near]) + 1.5


def test_the_default_step_keeps_the_prox_convex_and_a_longer_one_is_flagged(speckled):
    scene = sc.Scene(speckled(), "intensity")
    assert sc.despeckle(scene, method="published", gamma=0.01).provenance[0]["chosen"]["step"] <= 4 * 0.01**2 + 1e-12
    with pytest.warns(sc.SarWarning, match="non-convex"):
        sc.despeckle(scene, method="published", gamma=0.01, step=0.01)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"looks": 0}, "looks must be a number from 0.3"),
        ({"looks": float("nan")}, "looks must be"),
        ({"strength": "high"}, "strength must be a number"),
        ({"method": "median"}, "method must be one of 'adaptive'"),
        ({"penalty": None}, "penalty must be one of"),
        ({"window": 4}, "odd"),
        ({"levels": 1.5}, "whole number"),
        ({"method": "published", "step": 5, "gamma": 2}, "diverged"),
    ],
)
def test_bad_settings_are_named(setting, message, speckled):
    with pytest.raises(ValueError, match=message):
        sc.despeckle(speckled(), **setting)

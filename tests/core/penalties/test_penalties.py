import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.restoration import denoise_tv_chambolle

from napari_sarcauchy import cauchy_prox
from napari_sarcauchy.core.penalties import GMC, L1, PENALTIES, Cauchy, TotalVariation, convexity_note
from napari_sarcauchy.core.penalties.edges import EdgePenalty


def best_root(x, gamma, step):
    """The stationary point of least cost, from a companion matrix, polished in extended precision."""
    cubic = np.array([1, -x, gamma**2 + 2 * step, -x * gamma**2], np.longdouble)
    roots = np.roots(cubic.astype(float))
    roots = roots.real[np.abs(roots.imag) <= 1e-6 * np.abs(roots)].astype(np.longdouble)
    for _ in range(4):
        roots -= np.polyval(cubic, roots) / np.polyval(np.polyder(cubic), roots)
    return float(roots[np.argmin((roots - x) ** 2 / (2 * step) + np.log(gamma**2 + roots**2))])


@pytest.mark.parametrize(
    ("x", "gamma", "step", "expected"),
    [
        (1, 1, 1, 0.36110308),
        (3, 1, 1, 2.25992105),
        (0.5, 0.1, 0.01, 0.45834767),
        (-2, 0.5, 1, -0.28356187),
        (3, 0.1, 1, 0.01527170),
        (4, 0.1, 1, 3.41481930),
    ],
)
def test_cauchy_prox_known_values(x, gamma, step, expected):
    assert cauchy_prox(x, gamma, step) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("gamma", [1e-6, 1.0, 1e5])
@pytest.mark.parametrize("relative_step", [1e-4, 1, 3.99, 4.01, 100, 1e8])
def test_cauchy_prox_is_accurate_in_single_precision_over_thirteen_decades(gamma, relative_step):
    x = (gamma * np.logspace(-4, 9, 131)).astype(np.float32)
    result = cauchy_prox(x, gamma, relative_step * gamma**2)
    assert result.dtype == np.float32
    np.testing.assert_allclose(result, [gamma * best_root(float(v) / gamma, 1, relative_step) for v in x], rtol=1e-5)


@given(st.floats(-30, 30), st.floats(0.01, 5), st.floats(0.001, 20))
def test_no_point_on_a_dense_grid_beats_the_cauchy_prox(x, gamma, step):
    def cost(u):
        return (u - x) ** 2 / (2 * step) + np.log(gamma**2 + u**2)

    assert cost(cauchy_prox(x, gamma, step)) <= cost(np.linspace(0, x, 50_001)).min() + 1e-9


def test_cauchy_prox_keeps_nan_and_infinity_to_themselves():
    np.testing.assert_allclose(cauchy_prox([np.nan, np.inf, 3, 0], 1, 1), [np.nan, np.inf, 2.25992105, 0])


@pytest.mark.parametrize(("gamma", "step", "named"), [(0, 1, "gamma"), (np.nan, 1, "gamma"), (1, -1, "step")])
def test_cauchy_prox_refuses_bad_arguments(gamma, step, named):
    with pytest.raises(ValueError, match=named):
        cauchy_prox([1.0], gamma, step)


@pytest.mark.parametrize("penalty", [Cauchy(0.7, 0.4), L1(0.7), GMC(0.7, 0.6)])
@pytest.mark.parametrize("step", [0.3, 2.5])
def test_pointwise_proxes_match_a_grid_search(penalty, step):
    grid = np.linspace(-5, 5, 2001)
    values = np.array([penalty.value(np.array([u])) for u in grid])
    x = np.linspace(-4.1, 4.3, 23)
    expected = grid[np.argmin((grid - x[:, None]) ** 2 / (2 * step) + values, 1)]
    np.testing.assert_allclose(penalty.prox(x, step), expected, atol=0.005)


@pytest.mark.parametrize("family", PENALTIES.values())
def test_a_common_phase_passes_through_every_prox(family, random):
    x, phase = random.normal(size=(12, 9)), np.exp(0.8j)
    np.testing.assert_allclose(family(0.5).prox(x * phase, 0.6), family(0.5).prox(x, 0.6) * phase, atol=1e-7)
    assert family(0.5).value(x * phase) == pytest.approx(family(0.5).value(x))


def test_total_variation_matches_scikit_image(random):
    x = random.normal(size=(20, 17)) + 3 * (np.arange(17) > 8)
    expected = denoise_tv_chambolle(x, weight=0.4, eps=1e-12, max_num_iter=20_000)
    np.testing.assert_allclose(TotalVariation(0.8, iterations=800).prox(x, 0.5), expected, atol=2e-3)
    assert np.abs(TotalVariation(0.8).prox(x, 0.5) - expected).mean() < 0.01


@pytest.mark.parametrize("family", PENALTIES.values())
def test_the_edge_gradient_matches_finite_differences(family, random):
    term, x = EdgePenalty(family.like_cauchy(0.7, 0.5)), 0.6 * random.normal(size=(7, 6))
    nudges = 1e-6 * np.eye(x.size).reshape(-1, *x.shape)
    expected = [(term.value(x + nudge) - term.value(x - nudge)) / 2e-6 for nudge in nudges]
    np.testing.assert_allclose(term.gradient(x).ravel(), expected, atol=1e-5)


def test_the_note_appears_exactly_when_gamma_is_below_half_the_root_of_the_step():
    assert convexity_note(Cauchy(1, 0.5), 1.0) is None
    assert "non-convex" in convexity_note(Cauchy(1, 0.49), 1.0)

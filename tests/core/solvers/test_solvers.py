from collections import deque
from itertools import islice

import numpy as np
import pytest
from scipy import optimize

from napari_sarcauchy.core.operators import BlurDecimate, Identity
from napari_sarcauchy.core.penalties import GMC, L1, Cauchy, NonNegative
from napari_sarcauchy.core.solvers import SOLVERS, DivergenceError, gmc_saddle, myula, until_settled
from napari_sarcauchy.core.solvers.problem import LeastSquares, Problem

BLUR = BlurDecimate((8, 8), np.outer([1, 4, 1], [1, 4, 1]) / 36, 1)
MATRIX = np.array([BLUR.forward(unit.reshape(8, 8)).ravel() for unit in np.eye(64)]).T
OBSERVED = np.random.default_rng(3).normal(size=(8, 8))


def last(steps, count):
    return deque(islice(steps, count), 1)[0]


@pytest.mark.parametrize("name", SOLVERS)
def test_each_solver_finds_scipys_non_negative_least_squares(name):
    problem = Problem(LeastSquares(BLUR, OBSERVED), NonNegative())
    found = last(SOLVERS[name](problem, np.zeros((8, 8)), problem.safe_step), 1500).estimate
    np.testing.assert_allclose(found.ravel(), optimize.nnls(MATRIX, OBSERVED.ravel())[0], atol=1e-5)


@pytest.mark.parametrize("name", SOLVERS)
def test_each_solver_reaches_a_stationary_point_of_a_complex_cauchy_cost(name):
    observed = OBSERVED + 1j * OBSERVED.T
    problem = Problem(LeastSquares(BLUR, observed), Cauchy(0.3, 1.5))
    x = last(SOLVERS[name](problem, np.zeros_like(observed), problem.safe_step), 3000).estimate.ravel()
    slope = MATRIX.T @ (MATRIX @ x - observed.ravel()) + 0.6 * x / (1.5**2 + abs(x) ** 2)
    assert np.abs(slope).max() < 1e-5


def test_forward_backward_never_climbs_and_momentum_gets_there_sooner():
    problem = Problem(LeastSquares(BLUR, OBSERVED), L1(0.01))
    plain, fast = (
        list(until_settled(SOLVERS[name](problem, OBSERVED, problem.safe_step), 20_000, 1e-8))
        for name in ("forward-backward", "accelerated")
    )
    assert (np.diff([step.cost for step in plain]) <= 1e-12).all()
    assert fast[-1].cost == pytest.approx(plain[-1].cost)
    assert len(fast) < len(plain) / 5


@pytest.mark.parametrize("name", SOLVERS)
def test_a_yielded_estimate_is_never_written_to_again(name):
    problem = Problem(LeastSquares(BLUR, OBSERVED), Cauchy(0.3))
    kept = [(step.estimate, step.estimate.copy()) for step in islice(SOLVERS[name](problem, OBSERVED.copy(), 1), 6)]
    assert all(np.array_equal(*pair) for pair in kept)


def test_gmc_with_no_operator_is_the_firm_threshold():
    y = np.array([-3.0, -1.1, 0.5, 1.0, 1.2, 1.25, 2.0])
    found = last(gmc_saddle(LeastSquares(Identity(), y), GMC(1, 0.8), 0 * y, 1), 2000).estimate
    np.testing.assert_allclose(found, [-3, -0.5, 0, 0, 1, 1.25, 2], atol=1e-6)


def test_a_run_that_diverges_stops_with_a_message():
    problem = Problem(LeastSquares(BLUR, OBSERVED), Cauchy(0.1))
    with pytest.raises(DivergenceError, match="shorter step"):
        list(until_settled(SOLVERS["forward-backward"](problem, OBSERVED, 3 * problem.safe_step), 500))


def test_myula_has_the_known_variance_on_a_gaussian():
    problem = Problem(LeastSquares(Identity(), np.full(400, 2.0)), L1(0))
    sample = last(myula(problem, np.zeros(400), burn_in=100, step=0.4), 3000)
    assert sample.estimate.mean() == pytest.approx(2, abs=0.01)
    assert sample.deviation.mean() == pytest.approx((1 - 0.4 / 2) ** -0.5, rel=0.01)


def test_myula_matches_quadrature_of_a_cauchy_posterior():
    grid = np.linspace(-8, 10, 4001)
    density = np.exp(-((grid - 1.5) ** 2) / 2) / (1 + grid**2)
    mean = np.average(grid, weights=density)
    problem = Problem(LeastSquares(Identity(), np.full(400, 1.5)), Cauchy(1, 1))
    sample = last(myula(problem, np.zeros(400), burn_in=500, step=0.02, smoothing=0.02), 6000)
    assert sample.estimate.mean() == pytest.approx(mean, abs=0.03)
    assert sample.variance.mean() == pytest.approx(np.average((grid - mean) ** 2, weights=density), rel=0.06)

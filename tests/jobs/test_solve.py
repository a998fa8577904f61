"""A user's own inverse problem."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

import napari_sarcauchy as sc

pytestmark = pytest.mark.filterwarnings("error::napari_sarcauchy.SarWarning")


def sensed(unknowns=200, nonzero=12, is_complex=False, snr=35, seed=0):
    random = np.random.default_rng(seed)

    def normal(*shape):
        return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)

    matrix, noise = normal(unknowns // 2, unknowns), normal(unknowns // 2)
    truth = np.zeros(unknowns, matrix.dtype)
    truth[random.choice(unknowns, nonzero, replace=False)] = normal(nonzero)
    clean = matrix @ truth
    return matrix, clean + noise * error_of(noise + clean, clean) ** -1 * 10 ** (-snr / 20), truth


def error_of(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("unknowns", "nonzero", "scale"), [(60, 3, 1), (200, 12, 1e-9), (400, 35, 1e7)])
def test_with_no_settings_it_is_near_an_oracle_who_knows_the_support(unknowns, nonzero, scale, is_complex):
    matrix, observed, truth = sensed(unknowns, nonzero, is_complex, seed=unknowns)
    oracle = np.zeros_like(truth)
    oracle[truth != 0] = np.linalg.lstsq(matrix[:, truth != 0], observed)[0]
    solution = sc.solve(matrix / 30, scale * observed)
    assert error_of(solution.estimate / (30 * scale), truth) < 2 * error_of(oracle, truth)
    assert 1 <= solution.norm / np.linalg.norm(matrix / 30, 2) < 1.1
    assert solution.costs[-1] <= solution.costs[0]
    assert "tolerance" in solution.stopped_because


FORMS = {
    "sparse": sparse.csr_array,
    "LinearOperator": aslinearoperator,
    "pair": lambda a: (lambda x: a @ x, lambda y: a.conj().T @ y),
    "object": lambda a: SimpleNamespace(forward=a.dot, adjoint=a.conj().T.dot),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_an_operator_gives_the_same(form):
    matrix, observed, _ = sensed(is_complex=True)
    np.testing.assert_allclose(sc.solve(form(matrix), observed), sc.solve(matrix, observed), atol=1e-5)


@pytest.mark.parametrize("solver", ["forward-backward", "accelerated", "admm"])
def test_each_solver_reaches_the_lassos_minimum(solver):
    matrix, observed, _ = sensed(40, 3)

    def cost(parts):
        residual = matrix @ (parts[:40] - parts[40:]) - observed
        return residual @ residual / 2 + 2 * parts.sum(), np.kron([1, -1], matrix.T @ residual) + 2

    best = optimize.minimize(cost, np.zeros(80), jac=True, bounds=[(0, None)] * 80, tol=1e-13)
    solution = sc.solve(matrix, observed, penalty="l1", weight=2, solver=solver, iterations=9000, tolerance=1e-10)
    assert solution.costs[-1] == pytest.approx(best.fun, rel=1e-5)


def test_myula_gives_the_spread_of_a_gaussian_posterior(random):
    observed = random.normal(size=300)
    solution = sc.solve(2 * np.eye(300), observed, penalty="l1", weight=0, noise=0.5, solver="myula", delta=0.1)
    np.testing.assert_allclose(solution.estimate, observed / 2, atol=0.15)
    assert np.median(solution.deviation) == pytest.approx(0.25, rel=0.08)
    assert solution.effective_samples == pytest.approx(1500 * 0.09 / 1.91, rel=0.4)  # that of an AR(1) process


def test_its_steps_can_be_iterated_over():
    matrix, observed, _ = sensed()
    *steps, last = sc.steps(sc.solve, matrix, observed)
    np.testing.assert_array_equal(last.estimate, sc.solve(matrix, observed).estimate)
    assert last.iteration == len(last.result.costs)
    assert steps[-1].estimate.shape == (200,)


def test_total_variation_and_the_toolkit_deblur_an_image(random):
    truth = np.kron(random.random((6, 6)), np.ones((10, 10)))
    blur = sc.toolkit.BlurDecimate(truth.shape, sc.gaussian_psf(1.2), 1)
    observed = blur.forward(truth) + random.normal(0, 0.005, truth.shape)
    solution = sc.solve(blur, observed, penalty="tv", iterations=200)
    assert error_of(solution.estimate, truth) < 0.7 * error_of(observed, truth)


def test_an_unknown_that_is_not_sparse_draws_a_warning(random):
    matrix = random.normal(size=(60, 120))
    with pytest.warns(sc.SarWarning, match="does not look sparse"):
        sc.solve(matrix, matrix @ random.normal(size=120))


A = sensed(is_complex=True)[0]
BAD = {
    "lacks a complex conjugate": (A.dot, A.T.dot),
    "Multiply it by 0.5": (A.dot, (2 * A.conj().T).dot),
    "adjoint of .* is wrong": (A.dot, np.linalg.pinv(A[::-1]).dot),
    "not linear": (lambda x: A @ np.abs(x), A.conj().T.dot),
    "forward map .* returned shape": (lambda x: x, A.conj().T.dot),
    "forward map .* NaN": (lambda x: A @ x * np.nan, A.conj().T.dot),
    "adjoint .* raised ZeroDivisionError": (A.dot, lambda y: 1 / 0),
    "matrix of shape": A.T,
    "must be a matrix": "blur",
}


@pytest.mark.parametrize(("message", "operator"), BAD.items(), ids=BAD)
def test_a_bad_operator_is_named(message, operator):
    with pytest.raises(ValueError, match=message):
        sc.solve(operator, A[:, 0])

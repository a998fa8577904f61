"""Proximal splitting.

With a non-convex penalty these reach a stationary point, which need not be the global minimum: γ ≥ √step / 2
makes each Cauchy prox a convex problem, but not the whole cost.
"""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ..arrays import Array, as_reals, inner
from ..kernels import in_bands, kernel
from ..penalties import GMC
from ..penalties.l1 import soft_threshold
from .problem import LeastSquares, Problem, Smooth
from .steps import Step


def forward_backward(problem: Problem, start: Array, step: float) -> Iterator[Step]:
    """Alternate a gradient step on the smooth term with the other's prox. Stable below twice the safe step."""
    estimate = start
    for iteration in count(1):
        previous, estimate = estimate, _descend(problem, estimate, step)
        yield Step(iteration, estimate, previous, problem.cost)


def accelerated(problem: Problem, start: Array, step: float, restarts: bool = True) -> Iterator[Step]:
    """Forward-backward with Nesterov's momentum, which needs the safe step.

    With ``restarts`` the momentum is dropped whenever it points uphill.
    """
    estimate = ahead = start
    run = 0
    for iteration in count(1):
        previous, estimate = estimate, _descend(problem, ahead, step)
        yield Step(iteration, estimate, previous, problem.cost)
        behind, ahead = ahead, np.empty(estimate.shape, estimate.dtype)
        momentum = estimate.real.dtype.type(run / (run + 3))
        vectors = map(as_reals, (estimate, previous, behind, ahead))
        run += 1
        if sum(in_bands(_extrapolate, *vectors, momentum)) > 0 and restarts:
            ahead, run = estimate, 0


def admm(problem: Problem, start: Array, step: float) -> Iterator[Step]:
    """Alternate the two terms' proxes, with a running sum of their disagreement.

    The smooth term brings its own prox, or else is quadratic. With convex terms any step converges.
    """
    estimate = fitted = start
    disagreement = np.zeros_like(start)
    own_prox = getattr(problem.smooth, "prox", None)
    for iteration in count(1):
        anchor = estimate - disagreement
        fitted = own_prox(anchor, step) if own_prox else _quadratic_prox(problem.smooth, anchor, step, fitted)
        previous, estimate = estimate, problem.proximable.prox(fitted + disagreement, step)
        disagreement += fitted - estimate
        yield Step(iteration, estimate, previous, problem.cost)


SOLVERS: dict[str, Callable[[Problem, Array, float], Iterator[Step]]] = {
    "forward-backward": forward_backward,
    "accelerated": accelerated,
    "admm": admm,
}


def gmc_saddle(data: LeastSquares, penalty: GMC, start: Array, step: float) -> Iterator[Step]:
    """Minimise least squares plus the generalised minimax-concave penalty, by Selesnick's iteration.

    It seeks min over x, max over v, of ½‖y − Ax‖² + λ‖x‖₁ − (κ/2)‖A(x − v)‖² − λ‖v‖₁, which is convex in x for
    a concavity κ below 1. ``step`` is as for forward-backward; it is shortened as κ requires.
    """
    operator, concavity = data.operator, penalty.concavity
    if not 0 <= concavity < 1:
        raise ValueError(f"GMC needs a concavity from 0 to below 1, not {concavity}.")
    step /= max(1.0, concavity / (1 - concavity))

    def cost_against(rival: Array) -> Callable[[Array], float]:
        def cost(x: Array) -> float:
            gap = operator.forward(x - rival)
            lengths = float(np.abs(x).sum() - np.abs(rival).sum())
            return data.value(x) + penalty.weight * lengths - concavity * inner(gap, gap) / 2

        return cost

    estimate = rival = start
    for iteration in count(1):
        previous = estimate
        coupling = concavity * operator.adjoint(operator.forward(rival - estimate))
        estimate = soft_threshold(estimate - step * (data.gradient(estimate) + coupling), step * penalty.weight)
        rival = soft_threshold(rival - step * coupling, step * penalty.weight)
        yield Step(iteration, estimate, previous, cost_against(rival))


def _descend(problem: Problem, x: Array, step: float) -> Array:
    if descended := getattr(problem.smooth, "descended", None):  # a term may take the step in the same pass
        return problem.proximable.prox(descended(x, step), step)
    moved = problem.smooth.gradient(x) * -step
    moved += x
    return problem.proximable.prox(moved, step)


def _quadratic_prox(term: Smooth, anchor: Array, step: float, guess: Array) -> Array:
    """Minimise step · term(x) + ‖x − anchor‖² / 2 by a few conjugate gradient steps from ``guess``."""
    x = guess
    residual = direction = anchor - x - step * term.gradient(x)
    size = first_size = inner(residual, residual)
    at_zero = term.gradient(np.zeros_like(x))
    for _ in range(8):
        if size <= 1e-4 * first_size:
            break
        # The Hessian is a difference of gradients. Scaling up the direction keeps that out of the rounding.
        scale = max(1.0, (inner(x, x) / size) ** 0.5)
        bent = direction + (step / scale) * (term.gradient(scale * direction) - at_zero)
        length = size / inner(direction, bent)
        x, residual = x + length * direction, residual - length * bent
        size, last_size = inner(residual, residual), size
        direction = residual + (size / last_size) * direction
    return x


@kernel
def _extrapolate(
    estimate: Array, previous: Array, behind: Array, ahead: Array, momentum: float, start: int, stop: int
) -> float:
    """Fill ``ahead``, and return the slope of the cost along the last move."""
    estimate, previous = estimate[start:stop], previous[start:stop]
    behind, ahead = behind[start:stop], ahead[start:stop]
    slope = 0.0
    for i in range(len(estimate)):
        move = estimate[i] - previous[i]
        ahead[i] = estimate[i] + momentum * move
        slope += (behind[i] - estimate[i]) * move
    return slope

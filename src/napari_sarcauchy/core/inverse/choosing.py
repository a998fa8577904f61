"""Choosing γ and the weight from the data.

First the problem is solved under L1, with a threshold that follows the residual down to the noise, as in the scaled
lasso of Sun and Zhang. That finds the support with no starting point to depend on. Then the Cauchy penalty takes out
the bias, and what it leaves unexplained is the noise.
"""

import math
from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Array
from ..penalties import L1, Cauchy, Proximable
from ..penalties.l1 import soft_threshold
from ..progress import Progress, Work
from ..solvers import accelerated
from ..solvers.problem import LeastSquares, Problem
from .linear import Linear

_GAMMA = 0.3  # standard deviations of one value's estimate, well inside the noise so that the noise is shrunk
_WEIGHT = 1.0  # noise variances. With that γ, a value is kept from about 3.5 standard deviations.
_SPENT_ON_NOISE = 0.7  # of the measurements, at L1's threshold. About this recovers the densest signals.
_LEAST_THRESHOLD = 1.1  # standard deviations, for an orthogonal operator; at 0.7 the estimate would fit the noise
_OF_VARIATION = 0.8  # the weight of total variation, likewise
_ORTHOGONAL = 0.85  # the columns' length over the norm
_SMOOTH = 0.5  # of a residual's spread, below which that of its differences shows a smooth signal in it
_SHORTEST = 16  # values along an axis, for its differences to tell
_KEPT_AT_FIRST, _DENSE = 0.35, 0.55  # fitted values for each measurement
_CROWDING = 0.25  # of the weight, for each e-fold more unknowns than measurements
_ROUNDS, _STEPS = 100, 25  # at most, and in each
_COOLING = 0.5  # the most that the noise's estimate falls by in a round
_SETTLED = 0.003  # the relative change in that estimate at which it is taken
_PRECISION = 100  # times the rounding of the data's type, which is the least noise that is assumed
_MEDIAN_REAL, _MEDIAN_COMPLEX = 0.6745, 0.8326  # the median magnitude of Gaussian noise of unit variance
_SUPPORT = 2.0  # standard deviations, above which a value counts as fitted


class Pilot(NamedTuple):
    estimate: Array
    """It has the right support, and the bias of a convex penalty. The solver starts from it."""
    threshold: float
    """The weight for L1, or for total variation."""
    noise: float
    """The standard deviation of the observed values."""
    is_sparse: bool
    """Whether few enough values were needed for the noise to be told from the signal."""

    def cauchy(self, operator: Linear) -> Cauchy:
        if self.is_sparse:
            return _sparse_cauchy(operator, self.noise)
        # Below γ the penalty is Tikhonov's. It is set to shrink the data by about half of the noise.
        gamma, curvature = float(np.abs(self.estimate).max()), operator.norm**2 * self.noise / _rms(operator.observed)
        return Cauchy(curvature * gamma**2 / 4, gamma)


def piloting(operator: Linear, noise: float | None, variation: Callable[[float], Proximable] | None) -> Work[Pilot]:
    """``noise`` is the user's word for it, if there is one. A ``variation``, at any weight, takes the place of L1."""
    observed = operator.observed
    floor = noise or _PRECISION * float(np.finfo(observed.dtype).eps * np.abs(observed).max()) or 1.0
    per_noise = operator.gain * (_OF_VARIATION if variation else _threshold_for(operator))
    estimate, level = yield from _convex_stage(operator, variation or L1, per_noise, floor)
    is_sparse = True
    if variation is None and (unbiased := (yield from _cauchy_stage(operator, estimate, level, floor))):
        sharp, level = unbiased
        estimate = soft_threshold(sharp, per_noise * level / operator.gain**2)
    elif variation is None:
        is_sparse = False
    level = noise or level
    return Pilot(estimate, per_noise * level, level, is_sparse)


def _convex_stage(
    operator: Linear, penalty: Callable[[float], Proximable], per_noise: float, floor: float
) -> Work[tuple[Array, float]]:
    """Return an estimate and the noise. The penalty's weight is ``per_noise`` times that."""
    estimate, level = operator.unknown, float(np.abs(operator.adjoint(operator.observed)).max()) / per_noise or floor
    for _ in range(_ROUNDS):
        estimate, change = _advanced(operator, penalty(per_noise * level), estimate)
        last, level = level, max(_spread(operator, estimate), _COOLING * level, floor)
        yield Progress("Estimating the noise", 0, picture=estimate.copy)
        if max(abs(level / last - 1), change) < _SETTLED:
            break
    return estimate, level


def _cauchy_stage(operator: Linear, estimate: Array, level: float, floor: float) -> Work[tuple[Array, float] | None]:
    """Return an estimate with no bias and the noise that it leaves, or None if the unknown is not sparse."""
    count, sizes = operator.observed.size, np.sort(np.abs(estimate), axis=None)[::-1]
    # L1 may have fitted the noise too, so the level starts where only its largest values count.
    if (kept := int(_KEPT_AT_FIRST * count)) < len(sizes):
        level = max(level, float(sizes[kept]) * operator.gain / _SUPPORT)
    for _ in range(_ROUNDS):
        estimate, change = _advanced(operator, _sparse_cauchy(operator, level), estimate)
        fitted = np.count_nonzero(np.abs(estimate) > _SUPPORT * level / operator.gain) / count
        if fitted > _DENSE:
            return None
        # Each fitted value takes its share of the noise out of the residual.
        last, level = level, max(_spread(operator, estimate) / math.sqrt(1 - fitted), _COOLING * level, floor)
        yield Progress("Estimating the noise", 0, picture=estimate.copy)
        if max(abs(level / last - 1), change) < _SETTLED:
            break
    return estimate, level


def _sparse_cauchy(operator: Linear, noise: float) -> Cauchy:
    """With more unknowns for each measurement, noise has more chances to pass for a value."""
    crowding = 1 + _CROWDING * math.log(max(operator.unknown.size / operator.observed.size, 1))
    return Cauchy(_WEIGHT * crowding * noise**2, _GAMMA * noise / operator.gain)


def _threshold_for(operator: Linear) -> float:
    """Return it in standard deviations of the gradient's noise."""
    chance = _SPENT_ON_NOISE * min(operator.observed.size / operator.unknown.size, 0.5)
    threshold = math.sqrt(-math.log(chance)) if np.iscomplexobj(operator.unknown) else -special.ndtri(chance / 2)
    return max(threshold, _LEAST_THRESHOLD) if _is_orthogonal(operator) else threshold


def _is_orthogonal(operator: Linear) -> bool:
    return operator.gain > _ORTHOGONAL * operator.norm


def _advanced(operator: Linear, penalty: Proximable, start: Array) -> tuple[Array, float]:
    """Return the estimate after one round, and by how much it changed."""
    problem = Problem(LeastSquares(operator, operator.observed), penalty)
    estimate = deque(islice(accelerated(problem, start, problem.safe_step), _STEPS), 1)[0].estimate
    return estimate, _rms(estimate - start) / (_rms(estimate) or 1)


def _spread(operator: Linear, estimate: Array) -> float:
    """Return the standard deviation of the noise in the residual."""
    residual = operator.forward(estimate) - operator.observed
    known = residual[residual != 0]  # an exact zero is a sample that the operator leaves out
    if not known.size:
        return 0.0
    # An orthogonal operator's residual is clipped at the threshold, which only its median withstands.
    spread = _robust_spread(known) if _is_orthogonal(operator) else _rms(known)
    axes = np.flatnonzero(np.array(residual.shape) > _SHORTEST)
    steps = (np.diff(residual, axis=axis) / math.sqrt(2) for axis in axes)
    roughness = min((_robust_spread(each[each != 0]) for each in steps if each.any()), default=spread)
    return roughness if roughness < _SMOOTH * spread else spread


def _robust_spread(values: Array) -> float:
    return float(np.median(np.abs(values))) / (_MEDIAN_COMPLEX if np.iscomplexobj(values) else _MEDIAN_REAL)


def _rms(values: Array) -> float:
    return math.sqrt(np.mean(np.square(np.abs(values), dtype=float)))

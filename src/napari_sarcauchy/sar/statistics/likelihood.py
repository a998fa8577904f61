"""Maximum likelihood, on data with a median of 1. The search runs over the logarithms of the parameters' sizes."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import optimize

from ...core.arrays import Array
from .models import OFFSET, Model
from .observations import Summary

_NUDGE = 2e-3


def log_likelihood(model: Model, summary: Summary, parameters: Array) -> float:
    with np.errstate(all="ignore"):
        total = summary.total(lambda r: model.log_density(r, *parameters))
    return total if math.isfinite(total) else -math.inf


def maximised(model: Model, summary: Summary, spread: float) -> tuple[Array, Array]:
    """Return the best parameters and their standard errors, which are NaN for one that ends at a limit."""
    limits = np.log([each.limits for each in model.parameters])
    count = summary.counts.sum() + summary.saturated

    def cost_with(signs: Array) -> Callable[[Array], float]:
        return lambda sizes: min(-log_likelihood(model, summary, signs * np.exp(sizes)) / count, 1e300)

    def search(start: Array) -> tuple[float, Array, Array]:
        first = np.clip(np.log(np.abs(start)), limits[:, 0] + 0.01, limits[:, 1] - 0.31)
        options = {"initial_simplex": [first, *(first + 0.3 * np.eye(len(first)))], "xatol": 3e-5, "fatol": 1e-9}
        found = optimize.minimize(
            cost_with(np.sign(start)), first, method="Nelder-Mead", bounds=limits, options=options
        )
        return found.fun, found.x, np.sign(start)

    least, sizes, signs = min(
        (search(np.array(start, float)) for start in model.starts(spread)), key=lambda each: each[0]
    )
    if least >= 1e300:
        raise ValueError("no parameters give these samples a finite likelihood")
    cost, free = cost_with(signs), np.abs(sizes[:, None] - limits).min(1) > 0.02
    for index, parameter in enumerate(model.parameters):
        zeroed = np.where(np.arange(len(sizes)) == index, -np.inf, sizes)
        if parameter.limits == OFFSET and cost(zeroed) <= least + 1e-9:
            sizes, free[index] = zeroed, False
    return signs * np.exp(sizes), np.exp(sizes) * _relative_errors(cost, sizes, free) / math.sqrt(count)


def _relative_errors(cost: Callable[[Array], float], sizes: Array, free: Array) -> Array:
    nudges, errors = _NUDGE * np.eye(len(sizes))[free], np.full(len(sizes), np.nan)
    curvature = np.zeros((len(nudges),) * 2)
    for (i, one), (j, other) in product(enumerate(nudges), repeat=2):
        corners = (a * b * cost(sizes + a * one + b * other) for a, b in product((1, -1), repeat=2))
        curvature[i, j] = curvature[j, i] if j < i else sum(corners) / (2 * _NUDGE) ** 2
    if free.any() and np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0:
        errors[free] = np.sqrt(np.diag(np.linalg.inv(curvature)))
    return errors

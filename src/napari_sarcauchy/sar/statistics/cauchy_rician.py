"""The Cauchy-Rician law: the length of an isotropic bivariate Cauchy vector of scale γ, centred on (δ, δ).

With ρ = √2·δ, p = γ² + (r + ρ)² and q = γ² + (r − ρ)², the paper's integral for the density is

    f(r) = 2 r γ E(1 − q/p) / (π q √p).

The chance of a length below r is the solid angle of a disc of radius r, seen from a height γ and a distance ρ off
its axis, over 2π. That too is a sum of complete elliptic integrals.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.stats.distributions import rv_frozen

from ...core.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)


def cauchy_rician(delta: float = 0.0, gamma: float = 1.0) -> rv_frozen:
    """The distribution of the amplitude when I and Q are Cauchy. Its tail falls as γ / r², so it has no mean.

    Parameters
    ----------
    delta : the centre δ of each component. Only its size matters.
    gamma : their scale γ.

    Returns
    -------
    distribution : a frozen ``scipy.stats`` distribution.
    """
    if not 0 < gamma < math.inf:
        raise ValueError(f"gamma must be a positive, finite number, not {gamma}.")
    if not math.isfinite(delta):
        raise ValueError(f"delta must be a finite number, not {delta}.")
    return _FAMILY(abs(delta), gamma)


def log_density(r: Array, delta: Array | float, gamma: Array | float) -> Array:
    far, near = np.hypot(gamma, r + math.sqrt(2) * delta), np.hypot(gamma, r - math.sqrt(2) * delta)
    return np.log(2 / math.pi * (r / far) * special.ellipe(1 - (near / far) ** 2)) + np.log(gamma) - 2 * np.log(near)


def _both_tails(r: Array, delta: Array, gamma: Array) -> tuple[Array, Array]:
    """Return the chances below and above r. Whichever is small keeps its relative precision."""
    r, delta, gamma = np.broadcast_arrays(r, delta, gamma)
    rho = math.sqrt(2) * delta
    far, side = np.hypot(gamma, r + rho), (r - rho) / (r + rho)
    side = np.where(side == 0, 1e-17, side)  # the sum is continuous there, though its terms are not
    complement = (np.hypot(gamma, r - rho) / far) ** 2
    first = special.ellipkm1(complement)
    third = first + (1 - side**2) / 3 * special.elliprj(0, complement, 1, side**2)
    term = gamma / (math.pi * far) * (first + side * third)
    below = np.where(side > 0, 1 - term, -term)
    # Near zero the two integrals cancel, but the density is smooth.
    small = r < 0.4 * np.hypot(rho, gamma)
    nodes = r[small, None] * (_NODES + 1) / 2
    below[small] = np.exp(log_density(nodes, delta[small, None], gamma[small, None])) @ _WEIGHTS * r[small] / 2
    return below, np.where((side > 0) & ~small, term, 1 - below)


def _inverse(chance: Array, delta: Array, gamma: Array, above: bool) -> Array:
    """Bisect in the logarithm of r, on whichever tail is the smaller."""
    chance, delta, gamma = np.broadcast_arrays(chance, delta, gamma)
    upper, small = (chance < 0.5) == above, np.minimum(chance, 1 - chance)
    centre = np.hypot(math.sqrt(2) * delta, gamma)
    low, high = np.log(centre * np.sqrt(small) / 8), np.log(8 * centre) - np.log(small)
    for _ in range(62):
        middle = (low + high) / 2
        below, beyond = _both_tails(np.exp(middle), delta, gamma)
        short = np.where(upper, beyond > small, below < small)
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.exp(high)


class _CauchyRician(stats.rv_continuous):
    def _argcheck(self, delta: Array, gamma: Array) -> Array:
        return (delta >= 0) & (gamma > 0)

    def _logpdf(self, r: Array, delta: Array, gamma: Array) -> Array:
        inside = (r > 0) & (r < np.inf)
        return np.where(inside, log_density(np.where(inside, r, 1), delta, gamma), -np.inf)

    def _pdf(self, r: Array, delta: Array, gamma: Array) -> Array:
        return np.exp(self._logpdf(r, delta, gamma))

    def _cdf(self, r: Array, delta: Array, gamma: Array) -> Array:
        return _both_tails(np.atleast_1d(r), delta, gamma)[0]

    def _sf(self, r: Array, delta: Array, gamma: Array) -> Array:
        return _both_tails(np.atleast_1d(r), delta, gamma)[1]

    def _ppf(self, chance: Array, delta: Array, gamma: Array) -> Array:
        return _inverse(np.atleast_1d(chance), delta, gamma, above=False)

    def _isf(self, chance: Array, delta: Array, gamma: Array) -> Array:
        return _inverse(np.atleast_1d(chance), delta, gamma, above=True)

    def _rvs(self, delta: Array, gamma: Array, size: Any = None, random_state: Any = None) -> Array:
        # One divisor for both components: two independent Cauchy variables would not be isotropic.
        x, y, shared = (random_state.standard_normal(size) for _ in range(3))
        return np.hypot(delta + gamma * x / np.abs(shared), delta + gamma * y / np.abs(shared))

    def _stats(self, delta: Array, gamma: Array) -> tuple[float, ...]:
        return np.inf, np.inf, np.nan, np.nan


_FAMILY = _CauchyRician(a=0, name="cauchy_rician", shapes="delta, gamma")

"""The amplitude laws that scipy lacks: G⁰, K and GG-Rician."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from ...core.arrays import Array


@cache
def _tanh_sinh(count: int) -> tuple[Array, Array]:
    """Return 2·count + 1 nodes on (0, 1), and their weights. They crowd at the ends."""
    steps, step = np.linspace(-2.55, 2.55, 2 * count + 1, retstep=True)
    places = special.expit(math.pi * np.sinh(steps))
    return places, step * math.pi * np.cosh(steps) * places * (1 - places)


def g0_log_density(r: Array, alpha: Array | float, gamma: Array | float, looks: Array | float) -> Array:
    ratio = np.log(looks / gamma) + 2 * np.log(r)
    return np.log(2 / r) + looks * ratio - (looks - alpha) * np.logaddexp(0, ratio) - special.betaln(looks, -alpha)


def k_log_density(r: Array, shape: Array | float, looks: Array | float, power: Array | float) -> Array:
    """Gamma speckle of ``looks`` on Gamma texture of ``shape``, with mean intensity ``power``."""
    half = r * np.sqrt(shape * looks / power)
    order = np.abs(shape - looks)
    with np.errstate(all="ignore"):
        # Where the library gives up, at either end, the function's first term there is close.
        bessel = np.log(np.where(half < 1e7, special.kve(order, 2 * half), np.sqrt(math.pi / 4 / half))) - 2 * half
        bessel = np.where(bessel < np.inf, bessel, special.gammaln(order) - math.log(2) - order * np.log(half))
    return np.log(4 / r) + (shape + looks) * np.log(half) + bessel - special.gammaln(shape) - special.gammaln(looks)


def gg_rician_log_density(r: Array, alpha: float, delta: float, gamma: float) -> Array:
    """I and Q are independent generalised Gaussians. The angle is integrated over a half turn, between corners."""
    # The integrand peaks at the corners, and the narrower the law, the more nodes that takes.
    places, shares = _tanh_sinh(12 + round(5 * max(alpha, 1) * math.log(1 + min(delta / gamma, 1e7) / 2)))
    crossing = np.arcsin(np.minimum(delta / r, 1))
    corners = np.stack([np.full_like(r, 0.25), 0.25 + np.abs(crossing / math.pi - 0.25), 1 - crossing / math.pi], -1)
    lengths = math.pi * np.diff(corners, append=1.25)[..., None]
    angle, radius = math.pi * corners[..., None] + lengths * places, r[..., None, None] / gamma
    exponent = np.abs(radius * np.cos(angle) - delta / gamma) ** alpha
    exponent += np.abs(radius * np.sin(angle) - delta / gamma) ** alpha
    least = exponent.min((-2, -1), keepdims=True)
    total = (np.exp(least - exponent) * lengths * shares).sum((-2, -1))
    return np.log(total * r * (alpha / gamma) ** 2 / 2) - least[..., 0, 0] - 2 * special.gammaln(1 / alpha)


class _G0(stats.rv_continuous):
    """−α·r² / γ follows Fisher's F."""

    def _argcheck(self, alpha: Array, gamma: Array, looks: Array) -> Array:
        return (alpha < 0) & (gamma > 0) & (looks > 0)

    def _logpdf(self, r: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return g0_log_density(np.maximum(r, 1e-300), alpha, gamma, looks)

    def _pdf(self, r: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return np.exp(self._logpdf(r, alpha, gamma, looks))

    def _cdf(self, r: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return special.fdtr(2 * looks, -2 * alpha, -alpha * r**2 / gamma)

    def _sf(self, r: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return special.fdtrc(2 * looks, -2 * alpha, -alpha * r**2 / gamma)

    def _ppf(self, chance: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return np.sqrt(special.fdtri(2 * looks, -2 * alpha, chance) * gamma / -alpha)

    def _isf(self, chance: Array, alpha: Array, gamma: Array, looks: Array) -> Array:
        return np.sqrt(gamma / -alpha / special.fdtri(-2 * alpha, 2 * looks, chance))


class _Tabulated(stats.rv_continuous):
    """A law of three scalar parameters whose density is integrated once, on a grid that is finest at its bulk."""

    log_density: Callable[..., Array]
    bulk: Callable[..., tuple[float, float]]
    """Where the mass lies, and its relative width."""

    def _argcheck(self, a: Array, b: Array, c: Array) -> Array:
        return (a > 0) & (b >= 0) & (c > 0)

    def _logpdf(self, r: Array, a: Array, b: Array, c: Array) -> Array:
        return self.log_density(np.maximum(r, 1e-300), *_scalars(a, b, c))

    def _pdf(self, r: Array, a: Array, b: Array, c: Array) -> Array:
        return np.exp(self._logpdf(r, a, b, c))

    def _cdf(self, r: Array, a: Array, b: Array, c: Array) -> Array:
        places, odds = _table(self.log_density, self.bulk, *_scalars(a, b, c))
        return special.expit(np.interp(np.log(r), places, odds))

    def _sf(self, r: Array, a: Array, b: Array, c: Array) -> Array:
        places, odds = _table(self.log_density, self.bulk, *_scalars(a, b, c))
        return special.expit(-np.interp(np.log(r), places, odds))

    def _ppf(self, chance: Array, a: Array, b: Array, c: Array) -> Array:
        return np.exp(np.interp(special.logit(chance), *_table(self.log_density, self.bulk, *_scalars(a, b, c))[::-1]))

    def _isf(self, chance: Array, a: Array, b: Array, c: Array) -> Array:
        return np.exp(np.interp(-special.logit(chance), *_table(self.log_density, self.bulk, *_scalars(a, b, c))[::-1]))


def _scalars(*parameters: Array) -> list[float]:
    return [float(np.ravel(each)[0]) for each in parameters]


@lru_cache(maxsize=16)
def _table(log_density: Any, bulk: Any, *parameters: float) -> tuple[Array, Array]:
    """Return ln r, and the log odds of a value below it."""
    centre, width = bulk(*parameters)
    steps = np.linspace(-1, 1, 3001) * math.asinh(25 / width)
    places = math.log(centre) + width * np.sinh(steps)
    mass = np.exp(log_density(np.exp(places), *parameters) + places) * np.cosh(steps)
    below, above = (integrate.cumulative_trapezoid(each, initial=0) + 1e-300 for each in (mass, mass[::-1]))
    return places, np.log(below) - np.log(above[::-1])


class _K(_Tabulated):
    log_density = staticmethod(k_log_density)
    bulk = staticmethod(lambda shape, looks, power: (math.sqrt(power), min(math.sqrt(1 / shape + 1 / looks) / 2, 1)))


class _GGRician(_Tabulated):
    log_density = staticmethod(gg_rician_log_density)
    bulk = staticmethod(
        lambda _, delta, gamma: (math.hypot(delta, delta, gamma), gamma / math.hypot(delta, delta, gamma))
    )


g0 = _G0(a=0, name="g0", shapes="alpha, gamma, looks")
k_amplitude = _K(a=0, name="k", shapes="a, b, c")
gg_rician = _GGRician(a=0, name="gg_rician", shapes="a, b, c")

"""The models that can be fitted. One listed in ``MODELS`` appears in the dock and the ranking."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats
from scipy.stats.distributions import rv_frozen

from ...core.arrays import Array
from . import families
from .cauchy_rician import cauchy_rician, log_density

_ROOT_2 = math.sqrt(2)


class Parameter(NamedTuple):
    name: str
    power: int = 0
    """It grows as this power of the data's scale."""
    limits: tuple[float, float] = (1e-9, 1e9)
    """On its size, for data with a median of 1. An offset, whose lower limit stands for zero, has ``OFFSET``."""


class Model(NamedTuple):
    parameters: tuple[Parameter, ...]
    log_density: Callable[..., Array]
    """Of positive amplitudes, written so that it neither underflows in the tail nor pays for scipy's checks."""
    distribution: Callable[..., rv_frozen]
    starts: Callable[[float], Sequence[Sequence[float]]]
    """First guesses for data with a median of 1, given the spread of its logarithm. Each is followed up."""


OFFSET = (1e-4, 1e3)
_DELTA = Parameter("delta", 1, OFFSET)
_GAMMA = Parameter("gamma", 1)
_LOOKS = Parameter("looks", 0, (0.05, 1e3))


def _looks(spread: float) -> float:
    return min(0.25 / spread**2 + 0.4, 300)


def _lognormal(r: Array, median: float, sigma: float) -> Array:
    return -((np.log(r / median) / sigma) ** 2) / 2 - np.log(r * sigma * math.sqrt(2 * math.pi))


def _generalised_gamma(r: Array, kappa: float, nu: float, sigma: float) -> Array:
    power = nu * np.log(r / sigma)
    return np.log(abs(nu) / r) + kappa * (math.log(kappa) + power - np.exp(power)) - special.gammaln(kappa)


def _rician(r: Array, delta: float, sigma: float) -> Array:
    offset = _ROOT_2 * delta
    return np.log(r / sigma**2 * special.i0e(r * offset / sigma**2)) - ((r - offset) / sigma) ** 2 / 2


def _rice(delta: float, sigma: float) -> rv_frozen:
    """Far from zero the law is normal to a part in a million, and scipy's own takes minutes."""
    offset = _ROOT_2 * delta
    return (
        stats.rice(offset / sigma, scale=sigma)
        if offset < 300 * sigma
        else stats.norm(math.hypot(offset, sigma), sigma)
    )


MODELS: dict[str, Model] = {
    "cauchy-rician": Model((_DELTA, _GAMMA), log_density, cauchy_rician, lambda s: [(0.6, min(0.6 * s, 0.5))]),
    "laplace-rician": Model(
        (_DELTA, _GAMMA),
        lambda r, delta, gamma: families.gg_rician_log_density(r, 1, delta, gamma),
        lambda delta, gamma: families.gg_rician(1, delta, gamma),
        lambda s: [(0.6, min(0.8 * s, 1))],
    ),
    "g0": Model(
        (Parameter("alpha", 0, (0.02, 1e4)), Parameter("gamma", 2), _LOOKS),
        families.g0_log_density,
        families.g0,
        lambda s: [(-2 * _looks(s), 2 * _looks(s), 2 * _looks(s))],
    ),
    "generalised-gamma": Model(
        (Parameter("kappa", 0, (0.02, 300)), Parameter("nu", 0, (0.02, 1e4)), Parameter("sigma", 1)),
        _generalised_gamma,
        lambda kappa, nu, sigma: stats.gengamma(kappa, nu, scale=sigma * kappa ** (-1 / nu)),
        lambda s: [(4, 0.5 / s, 1), (4, -0.5 / s, 1)],
    ),
    "lognormal": Model(
        (Parameter("median", 1), Parameter("sigma")),
        _lognormal,
        lambda median, sigma: stats.lognorm(sigma, scale=median),
        lambda s: [(1, s)],
    ),
    "rayleigh": Model(
        (Parameter("sigma", 1),),
        lambda r, sigma: _generalised_gamma(r, 1, 2, _ROOT_2 * sigma),
        lambda sigma: stats.rayleigh(scale=sigma),
        lambda s: [(1,)],
    ),
    "rician": Model(
        (_DELTA, Parameter("sigma", 1)),
        _rician,
        _rice,
        lambda s: [(0.6, s)],
    ),
    "nakagami": Model(
        (Parameter("looks", 0, (0.005, 1e6)), Parameter("power", 2, (1e-9, 1e18))),
        lambda r, looks, power: _generalised_gamma(r, looks, 2, math.sqrt(power)),
        lambda looks, power: stats.nakagami(looks, scale=math.sqrt(power)),
        lambda s: [(_looks(s), 1.2)],
    ),
    "weibull": Model(
        (Parameter("shape"), Parameter("scale", 1)),
        lambda r, shape, scale: _generalised_gamma(r, 1, shape, scale),
        lambda shape, scale: stats.weibull_min(shape, scale=scale),
        lambda s: [(min(1 / s, 2), 1.2)],
    ),
    "k": Model(
        (Parameter("shape", 0, (0.02, 150)), Parameter("looks", 0, (0.02, 150)), Parameter("power", 2)),
        families.k_log_density,
        families.k_amplitude,
        lambda s: [(min(4 * _looks(s), 120), min(1.3 * _looks(s), 100), 1.2)],
    ),
    "cauchy-rayleigh": Model(
        (_GAMMA,), lambda r, gamma: log_density(r, 0, gamma), lambda gamma: cauchy_rician(0, gamma), lambda s: [(0.6,)]
    ),
    "gg-rician": Model(
        (Parameter("alpha", 0, (0.15, 8)), _DELTA, _GAMMA),
        families.gg_rician_log_density,
        families.gg_rician,
        lambda s: [(1.2, 0.6, min(s, 1))],
    ),
}
PAPER_MODELS = tuple(MODELS)[:5]

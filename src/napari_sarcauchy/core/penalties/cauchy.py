"""The Cauchy penalty, weight · Σ ln(1 + |x|²/γ²), and its proximal map.

The prox keeps the phase, so it is a gain r in (0, 1] on x. With e = |x|²/γ² and b = 1 + 2·step/γ², a
stationary gain is a root of

    P(r) = e·r²·(r − 1) + b·r − 1.

P is concave below r = 1/3 and convex above. Newton's method therefore climbs from 0 to the smallest root
if that lies below 1/3, and descends from 1 to the largest if that lies above, without overshooting. A middle
root is a maximum of the cost and is never wanted. One threshold on e says which end to start from. Cardano's
formula gives the same roots, but cancels to NaN in single precision from |x| ≈ 10⁴ γ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, as_inexact, as_reals, energy
from ..kernels import in_bands, inlined, kernel

_BLOCK = 128  # values iterated in step, so that the loop vectorises
_MOST_ITERATIONS = 80  # reached only at the triple root, b = 9 and e = 27, where each gains a factor 2/3


def cauchy_prox(x: ArrayLike, gamma: float, step: float) -> Array:
    """The proximal map of the Cauchy penalty, element by element.

    It is continuous when γ ≥ √μ / 2, and has one jump otherwise.

    Parameters
    ----------
    x : real or complex values, of any shape. Single precision stays single.
    gamma : the scale γ, in the unit of ``x``.
    step : the step μ, in the square of that unit.

    Returns
    -------
    shrunk : the global minimiser over u of |u − x|² / (2 step) + ln(gamma² + |u|²).
    """
    if not 0 < gamma < math.inf:
        raise ValueError(f"gamma must be a positive, finite number, not {gamma}.")
    if not 0 <= step < math.inf:
        raise ValueError(f"step must be a finite number, zero or more, not {step}.")
    values = as_inexact(x)
    shrunk = np.empty_like(values)
    inverse_square = 1 / float(gamma) ** 2
    b = 1 + 2 * float(step) * inverse_square
    tolerance = 1e-6 if as_reals(values).itemsize == 4 else 1e-11
    in_bands(_shrink, values.ravel(), shrunk.ravel(), inverse_square, b, _threshold(b), tolerance)
    return shrunk[()]


@dataclass(frozen=True)
class Cauchy:
    """weight · Σ ln(1 + |x|²/γ²): quadratic well below γ, and nearly flat far above it."""

    weight: float
    gamma: float = 1.0
    has_gamma: ClassVar[bool] = True
    pools_edges: ClassVar[bool] = True

    @classmethod
    def like_cauchy(cls, weight: float, gamma: float) -> Self:
        return cls(weight, gamma)

    @property
    def concavity(self) -> float:
        return self.weight / (4 * self.gamma**2)

    def value(self, x: Array) -> float:
        return float(self.smoothed(energy(x)).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        return cauchy_prox(x, self.gamma, step * self.weight)

    def smoothed(self, energy: Array) -> Array:
        return self.weight * np.log1p(energy / self.gamma**2)

    def stiffness(self, energy: Array) -> Array:
        energy = as_inexact(energy)
        stiffness, real = np.empty(energy.shape, energy.dtype), energy.dtype.type
        in_bands(_stiffness, stiffness.ravel(), energy.ravel(), real(2 * self.weight), real(self.gamma**2))
        return stiffness


@kernel
def _stiffness(out: Array, energy: Array, above: float, below: float, start: int, stop: int) -> None:
    out, energy = out[start:stop], energy[start:stop]
    for i in range(len(out)):
        out[i] = above / (energy[i] + below)


@lru_cache(maxsize=64)
def _threshold(b: float) -> float:
    """Return the e above which the global minimum is the root reached from r = 1."""
    if b <= 9:
        return 4.5 * (b - 3)  # one root only, and it passes r = 1/3 here
    # There are three roots between the zeros of the discriminant, 4e² − (b² + 18b − 27)·e + 4b³.
    high = (b * b + 18 * b - 27 + (b - 9) * math.sqrt((b - 9) * (b - 1))) / 8
    low = b**3 / high
    for _ in range(64):
        middle = math.sqrt(low * high)
        small, large = (_cost_at_root(start, middle, b) for start in (0.0, 1.0))
        low, high = (middle, high) if small < large else (low, middle)
    return high


@inlined
def _newton_step(r: float, e: float, b: float) -> float:
    return (e * r * r * (r - 1) + b * r - 1) / (e * r * (3 * r - 2) + b)


@kernel
def _cost_at_root(r: float, e: float, b: float) -> float:
    for _ in range(_MOST_ITERATIONS):
        r -= _newton_step(r, e, b)
    return e * (1 - r) ** 2 / (b - 1) + math.log1p(e * r * r)


@kernel
def _shrink(
    x: Array, out: Array, inverse_square: float, b: float, threshold: float, tolerance: float, start: int, stop: int
) -> None:
    e, r = np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        source, target = x[first:last], out[first:last]
        for i in range(len(source)):
            scaled = (np.float64(source[i].real) ** 2 + np.float64(source[i].imag) ** 2) * inverse_square
            e[i] = scaled if scaled < 1e300 else 1e300
            # One step of r ← (1 + e·r²) / (b + e·r²) from either end comes closer and stays on that side.
            squared = e[i] if e[i] > threshold else e[i] / (b * b)
            r[i] = (1 + squared) / (b + squared)
        for _ in range(_MOST_ITERATIONS):
            unsettled = 0
            for i in range(len(source)):
                change = _newton_step(r[i], e[i], b)
                r[i] -= change
                unsettled += abs(change) > tolerance * r[i]
            if unsettled == 0:
                break
        for i in range(len(source)):
            target[i] = source[i] * r[i]

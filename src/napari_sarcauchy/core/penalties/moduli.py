"""Penalties on the modulus of a complex image, whose phase is noise."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, as_reals
from ..kernels import in_bands, kernel
from . import Penalty, TotalVariation
from .edges import mean_3x3


@dataclass(frozen=True)
class OnModulus:
    """variation(|x|) + weight · Σ|x|. Total variation alone would flatten the modulus, and shrink nothing."""

    variation: TotalVariation
    weight: float

    def value(self, x: Array) -> float:
        modulus = np.abs(x)
        return self.variation.value(modulus) + self.weight * float(modulus.sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        modulus = np.maximum(np.abs(x), np.finfo(x.dtype).tiny)
        return x * (np.maximum(self.variation.prox(modulus, step) - step * self.weight, 0) / modulus)


@dataclass(frozen=True)
class Pooled:
    """Σ φ(√e), where e is |x|² averaged over 3×3 pixels: a pixel is shrunk by how dark its surroundings are.

    Speckle's nulls and peaks then share one gain, where a penalty on each pixel would part them.
    """

    penalty: Penalty
    rounds: int = 2

    def value(self, x: Array) -> float:
        return float(self.penalty.smoothed(_pooled_energy(x)).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        """Approach the prox by a fixed number of rounds, each minimising a quadratic bound on the penalty."""
        shrunk = x = np.ascontiguousarray(x)
        for _ in range(self.rounds):
            stiffness = mean_3x3(self.penalty.stiffness(_pooled_energy(shrunk)))
            shrunk = np.empty_like(x)
            in_bands(_shrink, stiffness.ravel(), as_reals(x), stiffness.dtype.type(step), as_reals(shrunk))
        return shrunk


def _pooled_energy(x: Array) -> Array:
    energy = np.empty(x.shape, x.real.dtype)
    in_bands(_energy, energy.ravel(), as_reals(x))
    return mean_3x3(energy)


@kernel
def _energy(out: Array, pairs: Array, start: int, stop: int) -> None:
    out, pairs = out[start:stop], pairs[2 * start : 2 * stop]
    for i in range(len(out)):
        out[i] = pairs[2 * i] ** 2 + pairs[2 * i + 1] ** 2


@kernel
def _shrink(stiffness: Array, pairs: Array, step: float, out: Array, start: int, stop: int) -> None:
    stiffness, pairs, out = stiffness[start:stop], pairs[2 * start : 2 * stop], out[2 * start : 2 * stop]
    for i in range(len(stiffness)):
        gain = np.float32(1) / (np.float32(1) + step * stiffness[i])
        out[2 * i], out[2 * i + 1] = gain * pairs[2 * i], gain * pairs[2 * i + 1]

"""Isotropic total variation of an image."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Array, energy
from ..kernels import in_bands, kernel
from .l1 import L1


@dataclass(frozen=True)
class TotalVariation(L1):
    """weight · Σ|∇x| of a 2-D image, by forward differences: the L1 norm of its unpooled edges."""

    iterations: int = 20
    pools_edges: ClassVar[bool] = False

    def value(self, x: Array) -> float:
        down, right = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
        return self.weight * float(np.sqrt(energy(down) + energy(right)).sum(dtype=np.float64))

    def prox(self, x: Array, step: float) -> Array:
        """Solve the dual problem by a fixed number of accelerated projected gradient steps."""
        x = np.ascontiguousarray(x)
        image = x.copy()
        real, radius = x.real.dtype.type, step * self.weight
        if radius == 0:
            return image
        # A leading row and column of zeros spare the divergence its border cases.
        dual, ahead = np.zeros((2, 2, x.shape[0] + 1, x.shape[1] + 1), x.dtype)
        for iteration in range(self.iterations):
            in_bands(_ascend, image, dual, ahead, real(radius), real(iteration / (iteration + 3)))
            in_bands(_add_divergence, x, dual if iteration == self.iterations - 1 else ahead, image)
        return image


@kernel
def _ascend(image: Array, dual: Array, ahead: Array, radius: float, momentum: float, start: int, stop: int) -> None:
    rows, columns = image.shape
    step = np.float32(1 / 8)
    for i in range(start, stop):
        here, below = image[i], image[min(i + 1, rows - 1)]
        downs, rights = dual[0, i + 1, 1:], dual[1, i + 1, 1:]
        downs_ahead, rights_ahead = ahead[0, i + 1, 1:], ahead[1, i + 1, 1:]
        for j in range(columns - 1):
            rights_ahead[j] += step * (here[j + 1] - here[j])
        for j in range(columns):
            down, right = downs_ahead[j] + step * (below[j] - here[j]), rights_ahead[j]
            length = np.sqrt((down * np.conj(down) + right * np.conj(right)).real)
            shrink = radius / max(length, radius)
            down, right = down * shrink, right * shrink
            downs_ahead[j] = down + momentum * (down - downs[j])
            rights_ahead[j] = right + momentum * (right - rights[j])
            downs[j], rights[j] = down, right


@kernel
def _add_divergence(x: Array, dual: Array, out: Array, start: int, stop: int) -> None:
    for i in range(start, stop):
        for j in range(x.shape[1]):
            down = dual[0, i + 1, j + 1] - dual[0, i, j + 1]
            out[i, j] = x[i, j] + down + dual[1, i + 1, j + 1] - dual[1, i + 1, j]

"""Any penalty, set on the strength of an image's edges, as a smooth term of a cost."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..kernels import in_bands, inlined, kernel
from . import Penalty

# With these weights on the squared differences to the eight neighbours, a plane has energy |∇x|².
_AXIAL, _DIAGONAL = np.float32(1 / 4), np.float32(1 / 8)


@dataclass(frozen=True)
class EdgePenalty:
    """Σ φ(√e) over a real image, where e is the squared gradient, taken in four directions.

    Most penalties see e averaged over 3×3 pixels, so that an edge supports its neighbours and a lone noisy
    pixel does not pass for one. Borders are mirrored.
    """

    penalty: Penalty

    @property
    def lipschitz(self) -> float:
        # The eight-neighbour Laplacian with the weights above has norm 4.
        return 4 * float(self.penalty.stiffness(np.zeros(1))[0])

    def value(self, x: Array) -> float:
        return float(self.penalty.smoothed(self._energy(x)).sum(dtype=np.float64))

    def gradient(self, x: Array) -> Array:
        stiffness = self._pooled(self.penalty.stiffness(self._energy(x)))
        pull = np.empty_like(x)
        in_bands(_pull, x, stiffness, pull)
        return pull

    def _energy(self, x: Array) -> Array:
        energy = np.empty_like(x)
        in_bands(_energy, x, energy)
        return self._pooled(energy)

    def _pooled(self, values: Array) -> Array:
        return mean_3x3(values) if self.penalty.pools_edges else values


def mean_3x3(image: Array) -> Array:
    """Average over 3×3 pixels with mirrored borders. The map is its own adjoint."""
    mean = np.empty_like(image)
    in_bands(_mean, image, mean)
    return mean


# Each kernel treats the first and last column apart, which leaves a loop with no branch to vectorise.

_Rows = tuple[Array, Array, Array]


@inlined
def _rows_around(image: Array, row: int) -> _Rows:
    return image[max(row - 1, 0)], image[row], image[min(row + 1, len(image) - 1)]


@inlined
def _mean_at(x: _Rows, left: int, j: int, right: int) -> float:
    up, mid, down = x
    total = up[left] + up[j] + up[right] + mid[left] + mid[j] + mid[right] + down[left] + down[j] + down[right]
    return total * np.float32(1 / 9)


@kernel
def _mean(image: Array, out: Array, start: int, stop: int) -> None:
    last = image.shape[1] - 1
    for i in range(start, stop):
        x, target = _rows_around(image, i), out[i]
        for j in range(last - 1):
            target[j + 1] = _mean_at(x, j, j + 1, j + 2)
        for j in (0, last):
            target[j] = _mean_at(x, max(j - 1, 0), j, min(j + 1, last))


@inlined
def _squared(value: float) -> float:
    return value * value  # numba's ** would leave single precision


@inlined
def _energy_at(x: _Rows, left: int, j: int, right: int) -> float:
    up, mid, down = x
    c = mid[j]
    axial = _squared(c - up[j]) + _squared(c - down[j]) + _squared(c - mid[left]) + _squared(c - mid[right])
    diagonal = _squared(c - up[left]) + _squared(c - up[right]) + _squared(c - down[left]) + _squared(c - down[right])
    return _AXIAL * axial + _DIAGONAL * diagonal


@kernel
def _energy(image: Array, out: Array, start: int, stop: int) -> None:
    last = image.shape[1] - 1
    for i in range(start, stop):
        x, target = _rows_around(image, i), out[i]
        for j in range(last - 1):
            target[j + 1] = _energy_at(x, j, j + 1, j + 2)
        for j in (0, last):
            target[j] = _energy_at(x, max(j - 1, 0), j, min(j + 1, last))


@inlined
def _pull_at(x: _Rows, k: _Rows, left: int, j: int, right: int) -> float:
    """Sum the springs to the eight neighbours, each as stiff as its two ends together."""
    c, own = x[1][j], k[1][j]
    axial = (own + k[0][j]) * (c - x[0][j]) + (own + k[2][j]) * (c - x[2][j])
    axial += (own + k[1][left]) * (c - x[1][left]) + (own + k[1][right]) * (c - x[1][right])
    diagonal = (own + k[0][left]) * (c - x[0][left]) + (own + k[0][right]) * (c - x[0][right])
    diagonal += (own + k[2][left]) * (c - x[2][left]) + (own + k[2][right]) * (c - x[2][right])
    return _AXIAL * axial + _DIAGONAL * diagonal


@kernel
def _pull(image: Array, stiffness: Array, out: Array, start: int, stop: int) -> None:
    last = image.shape[1] - 1
    for i in range(start, stop):
        x, k, target = _rows_around(image, i), _rows_around(stiffness, i), out[i]
        for j in range(last - 1):
            target[j + 1] = _pull_at(x, k, j, j + 1, j + 2)
        for j in (0, last):
            target[j] = _pull_at(x, k, max(j - 1, 0), j, min(j + 1, last))

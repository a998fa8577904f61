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
        return self._pulled(x, 0, 1)

    def descended(self, x: Array, step: float) -> Array:
        """Return x − step · gradient(x), in one pass."""
        return self._pulled(x, 1, -step)

    def _pulled(self, x: Array, of_x: float, of_gradient: float) -> Array:
        stiffness, out, real = self.penalty.stiffness(self._energy(x)), np.empty_like(x), x.dtype.type
        in_bands(_pull, out, x, stiffness, self.penalty.pools_edges, real(of_x), real(of_gradient))
        return out

    def _energy(self, x: Array) -> Array:
        energy = np.empty_like(x)
        in_bands(_energy, energy, x, self.penalty.pools_edges)
        return energy


def mean_3x3(image: Array) -> Array:
    """Average over 3×3 pixels with mirrored borders. The map is its own adjoint."""
    mean = np.empty_like(image)
    in_bands(_mean, image, mean)
    return mean


# These loops wait for memory more than for arithmetic. So what is only needed on the way is kept in a ring of three
# rows, and not in an image. Each treats its first and last column apart, which leaves no branch in the rest.

_Rows = tuple[Array, Array, Array]


@inlined
def _rows_around(image: Array, row: int) -> _Rows:
    return image[max(row - 1, 0)], image[row], image[min(row + 1, len(image) - 1)]


@inlined
def _ring_around(ring: Array, row: int, rows: int) -> _Rows:
    return ring[max(row - 1, 0) % 3], ring[row % 3], ring[min(row + 1, rows - 1) % 3]


@inlined
def _mean_row(out: Array, x: _Rows, sums: Array) -> None:
    up, mid, down = x
    for j in range(len(out)):
        sums[j + 1] = up[j] + mid[j] + down[j]
    sums[0], sums[-1] = sums[1], sums[-2]
    for j in range(len(out)):
        out[j] = (sums[j] + sums[j + 1] + sums[j + 2]) * np.float32(1 / 9)


@kernel
def _mean(image: Array, out: Array, start: int, stop: int) -> None:
    sums = np.empty(image.shape[1] + 2, image.dtype)
    for i in range(start, stop):
        _mean_row(out[i], _rows_around(image, i), sums)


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


@inlined
def _energy_row(out: Array, x: _Rows) -> None:
    last = len(out) - 1
    for j in range(last - 1):
        out[j + 1] = _energy_at(x, j, j + 1, j + 2)
    for j in (0, last):
        out[j] = _energy_at(x, max(j - 1, 0), j, min(j + 1, last))


@kernel
def _energy(out: Array, image: Array, is_pooled: bool, start: int, stop: int) -> None:
    rows, columns = image.shape
    ring, sums, filled = np.empty((3, columns), image.dtype), np.empty(columns + 2, image.dtype), max(start - 1, 0)
    for i in range(start, stop):
        if not is_pooled:
            _energy_row(out[i], _rows_around(image, i))
            continue
        while filled < min(i + 2, rows):
            _energy_row(ring[filled % 3], _rows_around(image, filled))
            filled += 1
        _mean_row(out[i], _ring_around(ring, i, rows), sums)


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
def _pull(
    out: Array, image: Array, stiffness: Array, is_pooled: bool, of_x: float, of_pull: float, start: int, stop: int
) -> None:
    rows, columns = image.shape
    ring, sums = np.empty((3, columns), stiffness.dtype), np.empty(columns + 2, stiffness.dtype)
    filled, last = max(start - 1, 0), columns - 1
    for i in range(start, stop):
        while is_pooled and filled < min(i + 2, rows):
            _mean_row(ring[filled % 3], _rows_around(stiffness, filled), sums)
            filled += 1
        x, target = _rows_around(image, i), out[i]
        k = _ring_around(ring, i, rows) if is_pooled else _rows_around(stiffness, i)
        for j in range(last - 1):
            target[j + 1] = of_x * x[1][j + 1] + of_pull * _pull_at(x, k, j, j + 1, j + 2)
        for j in (0, last):
            target[j] = of_x * x[1][j] + of_pull * _pull_at(x, k, max(j - 1, 0), j, min(j + 1, last))

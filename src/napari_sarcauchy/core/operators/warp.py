"""Interpolating an image at the pixels of another, under an affine map."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..kernels import in_bands, inlined, kernel

_Basis = tuple[tuple[float, ...], ...]
KERNELS = {
    "linear": np.array([[1.0, -1, 0, 0], [0, 1, 0, 0]]),
    "cubic": np.array([[0, -1, 2, -1], [2, 0, -5, 3], [0, 1, 4, -3], [0, 0, -1, 1]]) / 2,
    "spline": np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6,
}
"""[tap, power of the fraction]. The cubic is Keys's, as GDAL has it, and the spline is the cubic B-spline."""
# Turns values into the spline's coefficients. The taps left out are below a part in a thousand.
_TO_KNOTS = 3**0.5 * (3**0.5 - 2) ** np.abs(np.arange(-6, 7))


@dataclass(frozen=True, eq=False)
class Warp:
    """From a real ``source`` image, mirrored at its borders, to its values at matrix · (row, column) + offset."""

    source: tuple[int, ...]
    target: tuple[int, ...]
    matrix: Array
    offset: Array
    kernel: str

    def forward(self, x: Array) -> Array:
        y = np.empty(self.target, x.dtype)
        in_bands(_carry, y, self._knots(x), self._places, self._basis, False)
        return y

    def adjoint(self, y: Array) -> Array:
        x = np.zeros(self.source, y.dtype)
        _carry(np.ascontiguousarray(y), x, self._places, self._basis, True, 0, len(y))
        return self._knots(x)

    @cached_property
    def _basis(self) -> _Basis:
        return tuple(map(tuple, KERNELS[self.kernel].tolist()))

    @cached_property
    def _places(self) -> Array:
        return np.column_stack([self.matrix, self.offset]).astype(float)

    def _knots(self, x: Array) -> Array:
        for axis in (0, 1) if self.kernel == "spline" else ():
            x = ndimage.convolve1d(x, _TO_KNOTS / _TO_KNOTS.sum(), axis, mode="reflect")
        return np.ascontiguousarray(x)


@inlined
def _mirrored(index: int, side: int) -> int:
    if not 0 <= index < side:
        index %= 2 * side
        index = min(index, 2 * side - 1 - index)
    return np.uint32(index)  # type: ignore[return-value]


@inlined
def _weight(terms: tuple[float, ...], t: float) -> float:
    return terms[0] + t * (terms[1] + t * (terms[2] + t * terms[3]))


@kernel
def _carry(target: Array, source: Array, places: Array, basis: _Basis, back: bool, start: int, stop: int) -> None:
    """``basis`` is a tuple so that each number of taps is compiled apart, with its loops unrolled."""
    (a, b, c), (d, e, f), before = places[0], places[1], len(basis) // 2 - 1
    for i in range(start, stop):
        for j in range(target.shape[1]):
            u, v = a * i + b * j + c, d * i + e * j + f
            top, left, total = math.floor(u), math.floor(v), 0.0
            for m in range(len(basis)):
                row, down = _mirrored(top - before + m, source.shape[0]), _weight(basis[m], u - top)
                for n in range(len(basis)):
                    column, weight = _mirrored(left - before + n, source.shape[1]), down * _weight(basis[n], v - left)
                    if back:
                        source[row, column] += weight * target[i, j]
                    else:
                        total += weight * source[row, column]
            if not back:
                target[i, j] = total

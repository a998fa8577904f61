"""The Fourier sum between two sets of scattered points in the plane: y(κ) = Σ x(q)·exp(−i κ·q).

Each set is tied to a small regular grid by a compact bump, and an FFT joins the two grids. The adjoint runs the
same steps backwards, so it is exact, while the sum itself is good to a part in a thousand.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft

from ..arrays import Array
from ..kernels import inlined, kernel, lanes

_TAPS, _OVERSAMPLING, _FRACTIONS = 6, 1.5, 4096
_SHARPNESS = 0.97 * math.pi * _TAPS * (1 - 0.5 / _OVERSAMPLING)
_LEAST_SIZE = 32  # a shorter FFT would not hold the band and its bumps
_SPARE = lanes.WIDTH // 2  # cells after the last row, which a vector may run into


@dataclass(frozen=True, eq=False)
class Side:
    """One set of points, tied to its grid."""

    cells: Array
    fractions: Array
    factors: Array
    ramps: tuple[Array, Array]
    """What multiplies the grid's rows and its columns. Their lengths are its shape."""


class Bridge:
    """The grids for positions q and frequencies κ within given bounds, each [(least, greatest), axis]."""

    def __init__(self, positions: Array, frequencies: Array) -> None:
        self._centres = positions.mean(0), frequencies.mean(0)
        reach, band = (np.maximum(np.ptp(each, axis=0) / 2, 1e-9) for each in (positions, frequencies))
        pitch = np.minimum(math.pi / (_OVERSAMPLING * band), reach)
        half = np.ceil(reach / pitch).astype(int) + _TAPS // 2 + 1
        self.size = np.array(
            [fft.next_fast_len(max(math.ceil(2 * _OVERSAMPLING * n), _LEAST_SIZE), real=True) for n in half]
        )
        self._scales = 1 / pitch, self.size * pitch / (2 * math.pi)
        self._halves = half, np.ceil(band * self._scales[1]).astype(int) + _TAPS // 2 + 1

    def positions(self, first: Array, second: Array) -> Side:
        """Tie points, given as their two coordinates, to the grid of positions."""
        origin, carrier = self._centres
        ramps = []
        for own, other, size in zip(*self._halves, self.size, strict=True):
            cell = np.arange(2 * own + 1)
            ramps.append(np.exp(2j * math.pi * cell * other / size) * _correction((cell - own) / size))
        return self._side(0, first, second, np.append(carrier, -carrier @ origin), ramps)

    def frequencies(self, first: Array, second: Array, phase: Array) -> Side:
        """Tie points to the grid of frequencies. Each sum is also turned by exp(−i·phase)."""
        ramps = [
            np.exp(2j * math.pi * other * (np.arange(2 * own + 1) - own) / size)
            for other, own, size in zip(*self._halves, self.size, strict=True)
        ]
        side = self._side(1, first, second, np.append(self._centres[0], 0), ramps)
        _finish(side.factors, first, second, phase, self._centres[1], self._scales[1] / self.size, _series())
        return side

    def carry(self, values: Array, source: Side, target: Side, out: Array, conjugate: bool) -> None:
        """Add the sums to ``out``. Both arrays are flat complex64. The adjoint swaps the sides, and conjugates."""
        sign = np.float32(-1 if conjugate else 1)
        rows, columns = map(len, source.ramps)
        grid = np.zeros(rows * columns + _SPARE, np.complex64)
        _scatter(values, source.cells, source.fractions, source.factors, sign, _bumps(), grid.view("f"), 2 * columns)
        padded = np.zeros(self.size, np.complex64)
        _ramped(grid[:-_SPARE].reshape(rows, columns), *source.ramps, padded)
        padded[:rows] = fft.fft(padded[:rows], axis=1, overwrite_x=True)
        rows, columns = map(len, target.ramps)
        spectrum = fft.fft(padded[:, :columns], axis=0, overwrite_x=True)
        grid = np.zeros(rows * columns + _SPARE, np.complex64)
        _ramped(spectrum, *target.ramps, grid[:-_SPARE].reshape(rows, columns))
        _gather(out, target.cells, target.fractions, target.factors, sign, _bumps(), grid.view("f"), 2 * columns)

    def _side(self, which: int, first: Array, second: Array, phase: Array, ramps: list[Array]) -> Side:
        count, down, across = len(first), *(ramp.astype(np.complex64) for ramp in ramps)
        side = Side(np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.complex64), (down, across))
        offset = self._halves[which] - self._centres[which] * self._scales[which] - (_TAPS // 2 - 1)
        shape = len(down), len(across)
        _tie(side.cells, side.fractions, side.factors, first, second, self._scales[which], offset, shape, phase)
        return side


def _bump(offset: Array) -> Array:
    """The exponential of a semicircle, of Barnett, Magland and af Klinteberg."""
    return np.exp(_SHARPNESS * (np.sqrt(np.maximum(1 - (2 * offset / _TAPS) ** 2, 0)) - 1))


@cache
def _bumps() -> Array:
    """Return [fraction, lane]: the weight of each tap twice, for the real and the imaginary part."""
    table = np.zeros((_FRACTIONS, lanes.WIDTH), np.float32)
    fraction = (np.arange(_FRACTIONS)[:, None] + 0.5) / _FRACTIONS
    table[:, : 2 * _TAPS] = _bump(np.arange(_TAPS) - (_TAPS // 2 - 1) - fraction).repeat(2, 1)
    return table


@cache
def _series() -> Array:
    """Return the inverse of the bump's spectrum, as a polynomial in the squared frequency."""
    frequency, offset = np.linspace(0, 0.51 / _OVERSAMPLING, 40), np.linspace(-_TAPS / 2, _TAPS / 2, 601)
    spectrum = np.trapezoid(_bump(offset) * np.cos(2 * math.pi * frequency[:, None] * offset), offset)
    return np.polynomial.polynomial.polyfit(frequency**2, 1 / spectrum, 6, w=spectrum)


def _correction(frequency: Array) -> Array:
    return np.polynomial.polynomial.polyval(frequency**2, _series())


@inlined
def _phasor(phase: float) -> complex:
    """Return exp(−i·phase), by series that vectorise where the library's sine does not."""
    turns = phase * (0.5 / math.pi)
    x = (turns - np.rint(turns)) * math.pi
    s = x * x
    sine = x * (1 + s * (-1 / 6 + s * (1 / 120 + s * (-1 / 5040 + s * (1 / 362880 - s / 39916800)))))
    cosine = 1 + s * (-1 / 2 + s * (1 / 24 + s * (-1 / 720 + s * (1 / 40320 - s / 3628800))))
    return complex(cosine * cosine - sine * sine, -2 * sine * cosine)


@kernel
def _tie(
    cells: Array,
    fractions: Array,
    factors: Array,
    first: Array,
    second: Array,
    scale: Array,
    offset: Array,
    shape: tuple[int, int],
    phase: Array,
) -> None:
    (down, across), (top, left), (rows, columns), (a, b, c) = scale, offset, shape, phase
    for i in range(len(cells)):
        # The other kernels do not check their indices, so a point beyond the stated bounds is held to them.
        row = min(max(first[i] * down + top, 0.0), rows - _TAPS)
        column = min(max(second[i] * across + left, 0.0), columns - _TAPS)
        whole_row, whole_column = np.floor(row), np.floor(column)
        cells[i] = np.int32(2 * (whole_row * columns + whole_column))
        coarse, fine = np.int32((row - whole_row) * _FRACTIONS), np.int32((column - whole_column) * _FRACTIONS)
        fractions[i] = coarse * _FRACTIONS + fine
    for i in range(len(cells)):
        factors[i] = _phasor(a * first[i] + b * second[i] + c)


@kernel
def _finish(
    factors: Array, first: Array, second: Array, phase: Array, centre: Array, scale: Array, series: Array
) -> None:
    """Turn each factor by its own phase, and undo the taper that the other side's bump leaves."""
    (top, left), (down, across), (c0, c1, c2, c3, c4, c5, c6) = centre, scale, series
    for i in range(len(factors)):
        u, v = ((first[i] - top) * down) ** 2, ((second[i] - left) * across) ** 2
        gain = c0 + u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * (c5 + u * c6)))))
        gain *= c0 + v * (c1 + v * (c2 + v * (c3 + v * (c4 + v * (c5 + v * c6)))))
        factors[i] *= gain * _phasor(phase[i])


@kernel
def _ramped(grid: Array, down: Array, across: Array, out: Array) -> None:
    for i in range(len(down)):
        source, target = grid[i], out[i]
        for j in range(len(across)):
            target[j] = source[j] * across[j] * down[i]


@kernel
def _scatter(
    values: Array, cells: Array, fractions: Array, factors: Array, sign: float, bumps: Array, grid: Array, stride: int
) -> None:
    for i in range(len(values)):
        real, imaginary, factor = values[i].real, sign * values[i].imag, factors[i]
        row, column = divmod(fractions[i], _FRACTIONS)
        line = lanes.times_pair(
            lanes.load(bumps, column * lanes.WIDTH),
            real * factor.real - imaginary * factor.imag,
            real * factor.imag + imaginary * factor.real,
        )
        for tap in range(_TAPS):
            at = cells[i] + tap * stride
            total = lanes.add_scaled(lanes.load(grid, at), line, bumps, row * lanes.WIDTH + 2 * tap)
            lanes.store(total, grid, at)


@kernel
def _gather(
    out: Array, cells: Array, fractions: Array, factors: Array, sign: float, bumps: Array, grid: Array, stride: int
) -> None:
    pairs = out.view(np.float32)
    for i in range(len(out)):
        row, column = divmod(fractions[i], _FRACTIONS)
        total, factor = lanes.zeros(), factors[i]
        for tap in range(_TAPS):
            total = lanes.add_scaled(
                total, lanes.load(grid, cells[i] + tap * stride), bumps, row * lanes.WIDTH + 2 * tap
            )
        real, imaginary = lanes.pair_sums(total, lanes.load(bumps, column * lanes.WIDTH))
        pairs[2 * i] += real * factor.real - imaginary * factor.imag
        pairs[2 * i + 1] += sign * (real * factor.imag + imaginary * factor.real)

"""The Fourier sum between two sets of scattered points in the plane: y(κ) = Σ x(q)·exp(−i κ·q).

Each set is tied to a small regular grid by a compact bump, and an FFT joins the two grids. The adjoint runs the
same steps backwards, so it is exact, while the sum itself is not.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..arrays import Array
from ..kernels import bare_kernel, inlined, kernel, lanes

_CELLS = lanes.WIDTH // 2  # that one vector holds


class Accuracy(NamedTuple):
    taps: int
    """Cells a side that a bump covers. Five leave a vector room to start at a multiple of four, which is quicker."""
    oversampling: float
    """Of each grid. The FFT's work grows with its fourth power."""
    fractions: int
    """Of a cell, for which the bump is tabled. A short table stays in the nearest cache."""


FINE = Accuracy(6, 1.5, 4096)  # the sum is good to −74 dB
QUICK = Accuracy(5, 1.25, 256)  # and here to −47 dB


@dataclass(frozen=True, eq=False)
class Side:
    """One set of points, tied to its grid."""

    places: Array
    """[point, 3]: where its first vector is in the grid, and where its two bumps are in their table."""
    factors: Array
    ramps: tuple[Array, Array]
    """What multiplies the grid's rows and its columns. Their lengths are its shape."""


class Bridge:
    """The grids for positions q and frequencies κ within given bounds, each [(least, greatest), axis]."""

    def __init__(self, positions: Array, frequencies: Array, accuracy: Accuracy = FINE) -> None:
        self._centres, self._accuracy = (positions.mean(0), frequencies.mean(0)), accuracy
        taps, oversampling, _ = accuracy
        reach, band = (np.maximum(np.ptp(each, axis=0) / 2, 1e-9) for each in (positions, frequencies))
        pitch = np.minimum(math.pi / (oversampling * band), reach)
        half = np.ceil(reach / pitch).astype(int) + taps // 2 + 1
        least = (taps + 4) / (1 - 1 / oversampling)  # a shorter FFT would not hold the band and its bumps
        self.size = np.array([fft.next_fast_len(math.ceil(max(2 * oversampling * n, least)), real=True) for n in half])
        self._scales = 1 / pitch, self.size * pitch / (2 * math.pi)
        self._halves = half, np.ceil(band * self._scales[1]).astype(int) + taps // 2 + 1

    def positions(self, first: Array, second: Array) -> Side:
        """Tie points, given as their two coordinates, to the grid of positions."""
        origin, carrier = self._centres
        ramps = []
        for own, other, size in zip(*self._halves, self.size, strict=True):
            cell = np.arange(2 * own + 1)
            ramps.append(np.exp(2j * math.pi * cell * other / size) * _correction((cell - own) / size, self._accuracy))
        return self._side(0, first, second, np.append(carrier, -carrier @ origin), ramps)

    def frequencies(self, first: Array, second: Array, phase: Array) -> Side:
        """Tie points to the grid of frequencies. Each sum is also turned by exp(−i·phase)."""
        ramps = [
            np.exp(2j * math.pi * other * (np.arange(2 * own + 1) - own) / size)
            for other, own, size in zip(*self._halves, self.size, strict=True)
        ]
        side = self._side(1, first, second, np.append(self._centres[0], 0), ramps)
        _finish(
            side.factors,
            first,
            second,
            phase,
            self._centres[1],
            self._scales[1] / self.size,
            _series(self._accuracy),
        )
        return side

    def carry(self, values: Array, source: Side, target: Side, out: Array, conjugate: bool) -> None:
        """Add the sums to ``out``. Both arrays are flat complex64. The adjoint swaps the sides, and conjugates."""
        sign, bumps = np.float32(-1 if conjugate else 1), _bumps(self._accuracy)
        taps = tuple(range(self._accuracy.taps))  # a tuple's length is compiled in, so its loop is unrolled
        grid, padded = _grid_for(source), np.zeros(self.size, np.complex64)
        _scatter(grid, values, source.places, source.factors, sign, bumps, taps)
        _ramped(grid.view(np.complex64), *source.ramps, padded)
        rows, columns = len(source.ramps[0]), len(target.ramps[1])
        padded[:rows] = fft.fft(padded[:rows], axis=1, overwrite_x=True)
        spectrum, grid = fft.fft(padded[:, :columns], axis=0, overwrite_x=True), _grid_for(target)
        _ramped(spectrum, *target.ramps, grid.view(np.complex64))
        _gather(out.view(np.float32), grid, target.places, target.factors, sign, bumps, taps)

    def _side(self, which: int, first: Array, second: Array, phase: Array, ramps: list[Array]) -> Side:
        count, down, across = len(first), *(ramp.astype(np.complex64) for ramp in ramps)
        side = Side(np.empty((count, 3), np.uint32), np.empty(count, np.complex64), (down, across))
        offset = self._halves[which] - self._centres[which] * self._scales[which] - (self._accuracy.taps / 2 - 1)
        shape = len(down), len(across), _pitch(len(across))
        _tie(
            side.places,
            side.factors,
            first,
            second,
            self._scales[which],
            offset,
            shape,
            phase,
            self._accuracy,
        )
        return side


def _pitch(columns: int) -> int:
    """Return the cells from one row of a grid to the next. Rows start on cache lines, and have a vector to spare."""
    return columns + -columns % _CELLS + _CELLS


def _grid_for(side: Side) -> Array:
    """Return zeros, as pairs of float32."""
    return lanes.aligned_zeros((len(side.ramps[0]), 2 * _pitch(len(side.ramps[1]))))


def _bump(offset: Array, accuracy: Accuracy) -> Array:
    """The exponential of a semicircle, of Barnett, Magland and af Klinteberg."""
    taps, oversampling, _ = accuracy
    sharpness = 0.97 * math.pi * taps * (1 - 0.5 / oversampling)
    return np.exp(sharpness * (np.sqrt(np.maximum(1 - (2 * offset / taps) ** 2, 0)) - 1))


@cache
def _bumps(accuracy: Accuracy) -> Array:
    """Return [1 + fraction, lane]: the weight of each tap twice, for the real and the imaginary part, and then zeros.

    So a vector that is read from a little before a row holds the bump shifted by whole cells.
    """
    taps, _, fractions = accuracy
    table = lanes.aligned_zeros((1 + fractions, lanes.WIDTH))
    fraction = (np.arange(fractions)[:, None] + 0.5) / fractions
    table[1:, : 2 * taps] = _bump(np.arange(taps) - (taps / 2 - 1) - fraction, accuracy).repeat(2, 1)
    return table


@cache
def _series(accuracy: Accuracy) -> Array:
    """Return the inverse of the bump's spectrum, as a polynomial in the squared frequency."""
    taps, oversampling, _ = accuracy
    frequency, offset = np.linspace(0, 0.51 / oversampling, 40), np.linspace(-taps / 2, taps / 2, 601)
    spectrum = np.trapezoid(_bump(offset, accuracy) * np.cos(2 * math.pi * frequency[:, None] * offset), offset)
    return np.polynomial.polynomial.polyfit(frequency**2, 1 / spectrum, 6, w=spectrum)


def _correction(frequency: Array, accuracy: Accuracy) -> Array:
    return np.polynomial.polynomial.polyval(frequency**2, _series(accuracy))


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
    places: Array,
    factors: Array,
    first: Array,
    second: Array,
    scale: Array,
    offset: Array,
    shape: tuple[int, int, int],
    phase: Array,
    accuracy: Accuracy,
) -> None:
    taps, _, fractions = accuracy
    spare = 3 if taps + 3 <= _CELLS else 1  # cells by which a vector may start early, so as to be aligned
    (down, across), (top, left), (rows, columns, pitch), (a, b, c) = scale, offset, shape, phase
    for i in range(len(places)):
        # The other kernels do not check their indices, so a point beyond the stated bounds is held to them.
        row = min(max(first[i] * down + top, 0.0), rows - taps)
        column = min(max(second[i] * across + left, 0.0), columns - taps)
        whole_row, whole_column = np.int32(row), np.int32(column)
        early = whole_column & spare
        places[i, 0] = 2 * (whole_row * pitch + whole_column - early)
        places[i, 1] = lanes.WIDTH * (1 + np.int32((row - whole_row) * fractions))
        places[i, 2] = lanes.WIDTH * (1 + np.int32((column - whole_column) * fractions)) - 2 * early
    for i in range(len(places)):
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


@bare_kernel
def _scatter(
    grid: Array, values: Array, places: Array, factors: Array, sign: float, bumps: Array, taps: tuple[int, ...]
) -> None:
    for i in range(len(values)):
        real, imaginary, factor = values[i].real, sign * values[i].imag, factors[i]
        first, down, across = places[i, 0], places[i, 1], places[i, 2]
        line = lanes.times_pair(
            lanes.load(bumps, across),
            real * factor.real - imaginary * factor.imag,
            real * factor.imag + imaginary * factor.real,
        )
        for tap in range(len(taps)):
            at = first + tap * grid.shape[1]
            lanes.store(lanes.add_scaled(lanes.load(grid, at), line, bumps, down + 2 * tap), grid, at)


@bare_kernel
def _gather(
    pairs: Array, grid: Array, places: Array, factors: Array, sign: float, bumps: Array, taps: tuple[int, ...]
) -> None:
    for i in range(len(places)):
        first, down, across = places[i, 0], places[i, 1], places[i, 2]
        total, factor = lanes.zeros(), factors[i]
        for tap in range(len(taps)):
            total = lanes.add_scaled(total, lanes.load(grid, first + tap * grid.shape[1]), bumps, down + 2 * tap)
        real, imaginary = lanes.pair_sums(total, lanes.load(bumps, across))
        pairs[2 * i] += real * factor.real - imaginary * factor.imag
        pairs[2 * i + 1] += sign * (real * factor.imag + imaginary * factor.real)

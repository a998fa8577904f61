"""Linear operators with exact adjoints. Each takes real and complex arrays and keeps their precision."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pywt
from scipy import fft

from .arrays import Array
from .compiled import CORES, in_bands, kernel


class Operator(Protocol):
    def forward(self, x: Array) -> Array: ...

    def adjoint(self, y: Array) -> Array: ...

    @property
    def norm(self) -> float:
        """An upper bound on the largest singular value."""


class Identity:
    norm = 1.0

    def forward(self, x: Array) -> Array:
        return x

    def adjoint(self, y: Array) -> Array:
        return y


@dataclass(frozen=True)
class Wavelet:
    """The orthogonal, periodic 2-D wavelet transform, from an image to one vector of coefficients.

    Each side of ``shape`` is a multiple of 2**levels. The approximation band comes first.
    """

    shape: tuple[int, ...]
    name: str
    levels: int
    norm = 1.0

    def __post_init__(self) -> None:
        if not pywt.Wavelet(self.name).orthogonal:
            raise ValueError(f"The wavelet {self.name!r} is not orthogonal. Use one such as db3 or sym4.")
        if any(side % 2**self.levels for side in self.shape):
            raise ValueError(f"{self.levels} levels need sides that divide by {2**self.levels}: {self.shape}.")

    @property
    def detail_shapes(self) -> tuple[tuple[int, ...], ...]:
        """The shapes of the detail bands in storage order, coarsest first. The approximation is as the first."""
        sizes = [tuple(side >> level for side in self.shape) for level in range(self.levels, 0, -1)]
        return tuple(size for size in sizes for _ in range(3))

    def forward(self, x: Array) -> Array:
        return pywt.ravel_coeffs(self._analyse(x))[0]

    def adjoint(self, y: Array) -> Array:
        bands = pywt.unravel_coeffs(y, *self._layout, output_format="wavedec2")
        return pywt.waverec2(bands, self.name, "periodization")

    def _analyse(self, x: Array) -> Any:
        return pywt.wavedec2(x, self.name, "periodization", self.levels)

    @cached_property
    def _layout(self) -> Any:
        return pywt.ravel_coeffs(self._analyse(np.zeros(self.shape, np.float32)))[1:]


@dataclass(frozen=True, eq=False)
class BlurDecimate:
    """Convolve with a real ``psf``, then keep every ``factor``-th pixel, starting with the first.

    The centre of ``psf`` is its pixel (rows // 2, columns // 2). ``border`` says how the fine image of
    ``shape`` goes on past its edges: "symmetric" mirrors it and "wrap" repeats it.
    """

    shape: tuple[int, ...]
    psf: Array
    factor: int
    border: str = "symmetric"

    def forward(self, x: Array) -> Array:
        before_and_after = [((size - 1) // 2, size // 2) for size in self.psf.shape]
        padded = np.pad(x, before_and_after, self.border)  # type: ignore[call-overload]
        coarse = np.zeros([-(-side // self.factor) for side in self.shape], x.dtype)
        in_bands(_gather, coarse, padded, self._taps(x), self.factor)
        return coarse

    def adjoint(self, y: Array) -> Array:
        rows, columns = self._sources
        padded = np.zeros((len(rows), len(columns)), y.dtype)
        in_bands(_scatter, padded, np.ascontiguousarray(y), self._taps(y), self.factor)
        fine = np.zeros(self.shape, y.dtype)
        _fold(padded, rows, columns, (self.psf.shape[1] - 1) // 2, fine)
        return fine

    @cached_property
    def norm(self) -> float:
        """Bound the norm by Collatz and Wielandt: ‖A‖² ≤ max(|A|ᵀ|A|v / v) for any positive v."""
        # Only the borders differ from the interior, so a small image with the same borders has the same bound.
        shape = tuple(
            min(side, 8 * size * self.factor + side % self.factor)
            for side, size in zip(self.shape, self.psf.shape, strict=True)
        )
        small = BlurDecimate(shape, np.abs(self.psf), self.factor, self.border)
        vector = np.ones(shape)
        for _ in range(4):
            vector = small.adjoint(small.forward(vector)) + 1e-30
        return float(np.sqrt((small.adjoint(small.forward(vector)) / vector).max()))

    def _taps(self, like: Array) -> Array:
        return np.ascontiguousarray(self.psf[::-1, ::-1], like.real.dtype)

    @cached_property
    def _sources(self) -> list[Array]:
        """For each row, and each column, of the padded image: the one of the fine image that it copies."""
        return [
            np.pad(np.arange(side), ((size - 1) // 2, size // 2), self.border)  # type: ignore[call-overload]
            for side, size in zip(self.shape, self.psf.shape, strict=True)
        ]


# Both kernels split a fine row into its `factor` interleaved phases, so that the inner loops are contiguous.


@kernel
def _gather(coarse: Array, padded: Array, taps: Array, factor: int, start: int, stop: int) -> None:
    columns = coarse.shape[1]
    for row in range(start * factor, (stop - 1) * factor + len(taps)):
        for phase in range(factor):
            line = padded[row, phase::factor].copy()
            for a in range(row % factor, len(taps), factor):
                i = (row - a) // factor
                if start <= i < stop:
                    target = coarse[i]
                    for b in range(phase, taps.shape[1], factor):
                        tap, source = taps[a, b], line[b // factor :]
                        for j in range(columns):
                            target[j] += tap * source[j]


@kernel
def _scatter(padded: Array, coarse: Array, taps: Array, factor: int, start: int, stop: int) -> None:
    columns = coarse.shape[1]
    for row in range(start, stop):
        for phase in range(factor):
            line = np.zeros(len(padded[row, phase::factor]), padded.dtype)
            for a in range(row % factor, len(taps), factor):
                i = (row - a) // factor
                if 0 <= i < len(coarse):
                    source = coarse[i]
                    for b in range(phase, taps.shape[1], factor):
                        tap, target = taps[a, b], line[b // factor :]
                        for j in range(columns):
                            target[j] += tap * source[j]
            interleaved = padded[row, phase::factor]
            for j in range(len(line)):
                interleaved[j] = line[j]


@kernel
def _fold(padded: Array, rows: Array, columns: Array, left: int, fine: Array) -> None:
    """Add each pixel of the padded image to the one that it copies: the adjoint of padding."""
    width = fine.shape[1]
    for i in range(len(rows)):
        source, target = padded[i], fine[rows[i]]
        inside = source[left:]
        for j in range(width):
            target[j] += inside[j]
        for j in range(left):
            target[columns[j]] += source[j]
        for j in range(left + width, len(columns)):
            target[columns[j]] += source[j]


@dataclass(frozen=True, eq=False)
class BandLimit:
    """Filter a periodic complex image by ``response``, and keep its first ``kept`` samples on a coarser grid.

    ``response`` is real, and is in FFT order on that grid; the image is ``factor`` times as large on each axis.
    """

    response: Array
    factor: int
    kept: tuple[int, ...]

    @property
    def norm(self) -> float:
        return float(np.abs(self.response).max()) / self.factor

    def forward(self, x: Array) -> Array:
        for axis in (1, 0):  # cutting each axis as soon as it is transformed spares most of the second FFT
            x = fft.fft(x, axis=axis, norm="forward", workers=CORES).take(self._band(axis), axis)
        x *= self.response
        return fft.ifft2(x, norm="forward", workers=CORES)[: self.kept[0], : self.kept[1]]

    def adjoint(self, y: Array) -> Array:
        y = fft.fft2(y, self.response.shape, workers=CORES)
        y *= self.response
        for axis in (0, 1):
            wide = np.zeros([side * self.factor ** (index == axis) for index, side in enumerate(y.shape)], y.dtype)
            wide[(slice(None),) * axis + (self._band(axis),)] = y
            y = fft.ifft(wide, axis=axis, workers=CORES, overwrite_x=True)
        return y

    def _band(self, axis: int) -> Array:
        side = self.response.shape[axis]
        return fft.ifftshift(np.arange(side) - side // 2)

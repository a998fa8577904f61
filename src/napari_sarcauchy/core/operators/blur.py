"""Blurring an image, and keeping every nth pixel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..kernels import in_bands, kernel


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

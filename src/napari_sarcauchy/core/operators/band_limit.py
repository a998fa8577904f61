"""Passing a complex image through a band of frequencies."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Array
from ..kernels import CORES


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

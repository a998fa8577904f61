"""The wavelet transform."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pywt

from ..arrays import Array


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

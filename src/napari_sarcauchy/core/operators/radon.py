"""The Radon transform and filtered back-projection, through the Fourier slice theorem.

With x to the right, y up, and the origin at pixel (rows // 2, columns // 2), sinogram[i, j] is the sum along the
line x·cos θᵢ + y·sin θᵢ = offsets[j]. Both operators are linear over the complex numbers and have exact adjoints.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft

from ..arrays import Array, as_inexact, inner
from ..kernels import CORES
from .nufft import Nufft


@dataclass(frozen=True, eq=False)
class Radon:
    shape: tuple[int, ...]
    angles: Array
    """θ, in degrees."""
    _transforms: dict[Any, Nufft] = field(default_factory=dict, repr=False)

    @cached_property
    def offsets(self) -> Array:
        count = 2 * fft.next_fast_len(math.ceil(math.hypot(*self.shape) / 2) + 2, True)
        return np.arange(count) - count // 2

    @cached_property
    def norm(self) -> float:
        return _measured_norm(self, np.ones(self.shape, np.float32))

    def forward(self, x: Array) -> Array:
        return _by_parts(self._project, x)

    def adjoint(self, y: Array) -> Array:
        return _by_parts(self._smear, y)

    def _project(self, image: Array) -> Array:
        slices = self._transform(image).to_points(image).reshape(len(self.angles), -1)
        return fft.fftshift(fft.irfft(slices, len(self.offsets), workers=CORES), -1)

    def _smear(self, sinogram: Array) -> Array:
        slices = fft.rfft(fft.ifftshift(sinogram, -1), norm="forward", workers=CORES)[:, :-1]
        slices[:, 1:] *= 2  # each stands for its mirror image too
        return self._transform(sinogram).to_grid(slices.ravel()).real.copy()

    def _transform(self, like: Array) -> Nufft:
        if like.dtype not in self._transforms:
            rates, angles = 2 * np.pi * fft.rfftfreq(len(self.offsets))[:-1], np.radians(self.angles)
            down, across = np.outer(-np.sin(angles), rates), np.outer(np.cos(angles), rates)
            self._transforms[like.dtype] = Nufft(self.shape, down.ravel(), across.ravel(), like.dtype)
        return self._transforms[like.dtype]


@dataclass(frozen=True, eq=False)
class FilteredBackProjection:
    """From a sinogram to an image. It inverts ``radon`` if that has angles spread evenly over half a turn."""

    radon: Radon

    @cached_property
    def norm(self) -> float:
        start = np.random.default_rng(0).standard_normal((len(self.radon.angles), len(self.radon.offsets)), "f")
        return _measured_norm(self, start)

    def forward(self, x: Array) -> Array:
        return self.radon.adjoint(_by_parts(self._filtered, x))

    def adjoint(self, y: Array) -> Array:
        return _by_parts(self._filtered, self.radon.forward(y))

    def _filtered(self, sinogram: Array) -> Array:
        count = sinogram.shape[1]
        spectrum = fft.rfft(sinogram, 2 * count, workers=CORES)
        spectrum *= self._ramp
        return fft.irfft(spectrum, workers=CORES)[:, :count]

    @cached_property
    def _ramp(self) -> Array:
        """|f|, from its sampled impulse response. Sampled directly in frequency it would lose the mean."""
        count = 2 * len(self.radon.offsets)
        lags = np.abs(fft.fftfreq(count, 1 / count)).round()
        response = np.where(lags == 0, 0.25, -(lags % 2) / (np.pi * np.maximum(lags, 1)) ** 2)
        return (fft.rfft(response).real * np.pi / len(self.radon.angles)).astype(np.float32)


def _by_parts(real_map: Callable[[Array], Array], values: Array) -> Array:
    values = as_inexact(values)
    return real_map(values.real) + 1j * real_map(values.imag) if np.iscomplexobj(values) else real_map(values)


def _measured_norm(operator: Any, vector: Array) -> float:
    """Power iteration approaches the norm from below, so a margin is added."""
    for _ in range(20):
        vector = operator.adjoint(operator.forward(vector / math.sqrt(inner(vector, vector))))
    return 1.05 * inner(vector, vector) ** 0.25

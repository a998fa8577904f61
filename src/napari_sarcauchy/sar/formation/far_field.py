"""The paper's re-projection, which takes the wavefronts for planes. It is then one non-uniform FFT."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.operators.nufft import Nufft
from .history import PhaseHistory
from .norm import norm_estimates


class FarField:
    """It stands in for a ``Projection``. The axes must be evenly spaced."""

    def __init__(self, history: PhaseHistory, x: Array, y: Array) -> None:
        distance = np.linalg.norm(history.antenna, axis=1)
        along_x, along_y = (history.wavenumbers * (each / distance)[:, None] for each in history.antenna.T[:2])
        at_middle = along_x * x[len(x) // 2] + along_y * y[len(y) // 2]
        at_origin = history.wavenumbers * (distance - history.reference_range)[:, None]
        self._phases = np.exp(1j * (at_middle - at_origin)).astype(np.complex64)
        down, across = (_per_pixel(along, axis) for along, axis in ((along_y, y), (along_x, x)))
        self._transform = Nufft((len(y), len(x)), down, across, np.complex64)

    def forward(self, x: Array) -> Array:
        return self._transform.to_points(x).reshape(self._phases.shape) * self._phases

    def adjoint(self, y: Array) -> Array:
        return self._transform.to_grid((y * self._phases.conj()).ravel())

    def accumulating(self, samples: Array) -> Iterator[tuple[float, Array]]:
        yield 1.0, self.adjoint(samples)

    @cached_property
    def norm(self) -> float:
        *_, bound = norm_estimates(self, self._phases.shape)
        return bound


def misplacement(history: PhaseHistory, x: Array, y: Array) -> float:
    """Return the metres by which plane waves move the farthest corner of a grid, roughly."""
    corner = np.hypot(np.abs(x).max(), np.abs(y).max())
    return float(corner**2 / (2 * np.hypot(*history.antenna.T[:2]).min()))


def _per_pixel(per_metre: Array, axis: Array) -> Array:
    """Return the radians, wrapped while they are still in double precision."""
    step = (axis[-1] - axis[0]) / max(len(axis) - 1, 1)
    return (np.pi - per_metre.ravel() * step) % (2 * np.pi) - np.pi

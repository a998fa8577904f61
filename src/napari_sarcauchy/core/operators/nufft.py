"""The non-uniform FFT between a 2-D grid and scattered frequencies, as an exact adjoint pair."""

from typing import Any

import finufft
import numpy as np

from ..arrays import Array


class Nufft:
    """Frequencies are in radians a pixel, and the grid's origin is its pixel (rows // 2, columns // 2).

    One object serves one thread at a time. It uses one core, since OpenMP's threads would spin against the pool's.
    """

    def __init__(self, shape: tuple[int, ...], down: Array, across: Array, dtype: Any, error: float = 2e-4) -> None:
        self._type = np.result_type(dtype, np.complex64)
        self._plan = finufft.Plan(2, shape, eps=error, isign=-1, dtype=self._type, nthreads=1, upsampfac=1.25)
        self._plan.setpts(*(np.ascontiguousarray(axis, np.finfo(self._type).dtype) for axis in (down, across)))

    def to_points(self, grid: Array) -> Array:
        """Return Σ grid·exp(−i k·x) at each frequency k."""
        return self._plan.execute(np.ascontiguousarray(grid, self._type))

    def to_grid(self, points: Array) -> Array:
        """Return Σ points·exp(+i k·x) at each pixel x."""
        return self._plan.execute_adjoint(np.ascontiguousarray(points, self._type))

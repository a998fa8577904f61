"""Cubic interpolation in register: coarse pixel (i, j) lands on fine pixel (factor·i, factor·j)."""

import numpy as np
from scipy import ndimage

from ...core.arrays import Array


def cubic(coarse: Array, factor: int) -> Array:
    """Interpolate by cubic splines, with mirrored borders."""
    if np.iscomplexobj(coarse):
        return cubic(coarse.real, factor) + 1j * cubic(coarse.imag, factor)
    fine = coarse
    for _ in range(2):  # each pass transposes, so that both work on whole rows
        knots = ndimage.spline_filter1d(fine.T, 3, 0, fine.dtype, "reflect")
        knots = np.pad(knots, ((1, 2), (0, 0)), "symmetric")
        fine = np.zeros((len(knots) - 3, factor, knots.shape[1]), fine.dtype)
        for phase in range(factor):
            for offset, weight in enumerate(_spline_weights(phase / factor)):
                fine[:, phase] += weight * knots[offset : offset + len(fine)]
        fine = fine.reshape(-1, knots.shape[1])
    return fine


def _spline_weights(t: float) -> list[float]:
    """The cubic B-splines of the four knots around a point ``t`` past the second."""
    return [(1 - t) ** 3 / 6, 2 / 3 - t**2 + t**3 / 2, 2 / 3 - (1 - t) ** 2 + (1 - t) ** 3 / 2, t**3 / 6]


def linear(coarse: Array, factor: int) -> Array:
    shape = np.multiply(coarse.shape, factor)
    return ndimage.affine_transform(coarse, [1 / factor] * 2, 0, shape, order=1, mode="nearest")

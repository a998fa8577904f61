"""The first stage of adaptive super-resolution: least squares, plus a penalty on the edges of the fine image."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import NonNegative, Penalty
from ...core.penalties.edges import EdgePenalty
from ...core.solvers import Step, accelerated
from ...core.solvers.problem import LeastSquares, Problem, Sum
from ..image.patches import flattest_patches, patches
from .clipping import LowerBounded

ITERATIONS = 100
GAMMA = 6.0  # standard deviations of the noise
WEIGHT = 0.3  # variances of the noise


def estimate_noise(coarse: Array) -> float:
    """Return the standard deviation of white noise, from the finest detail where the image is flattest.

    The image is of typical size 1. Detail that the blur let through counts as noise too.
    The floor keeps a noise-free image well posed.
    """
    floor = 1e-3 * float(np.nanstd(np.minimum(coarse, 30))) + 1e-4
    blocks = np.concatenate([flattest_patches(coarse, 0.1), patches(coarse)])
    if not len(blocks):
        return floor
    rows, columns = (2 * side // 3 for side in blocks.shape[1:])
    power = (fft.dctn(blocks, axes=(1, 2), norm="ortho")[:, rows:, columns:] ** 2).mean((1, 2))
    # For pure noise in 36 coefficients, the tenth percentile of the mean power is 0.71 of the variance.
    return max(float(np.sqrt(np.quantile(power, 0.1) / 0.71)), floor)


def solve(
    coarse: Array, blur: BlurDecimate, penalty: Penalty, start: Array, clipped: Array | None = None
) -> Iterator[Step]:
    """The momentum follows a fixed course, so that a tile takes the same steps as the whole image."""
    data = LeastSquares(blur, coarse) if clipped is None else LowerBounded(blur, coarse, clipped)
    problem = Problem(Sum(data, EdgePenalty(penalty)), NonNegative())
    return accelerated(problem, np.maximum(start, 0), problem.safe_step, restarts=False)

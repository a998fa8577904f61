"""The first stage of adaptive super-resolution: least squares, plus a penalty on the edges of the fine image."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import NonNegative, Penalty
from ...core.penalties.edges import EdgePenalty
from ...core.solvers import Step, accelerated
from ...core.solvers.problem import LeastSquares, Problem, Sum
from ..image.patches import flattest_patches, patches
from .clipping import LowerBounded
from .interpolation import linear

ITERATIONS = 100
GAMMA = 6.0  # standard deviations of the noise
WEIGHT = 0.3  # variances of the noise
BRIGHT = 4.0, 10.0  # times the typical intensity, between which steps by ratios take over
_AROUND = 7  # coarse pixels: the side of a bright pixel's surroundings
_RATIO_STEPS = 3  # that are taken there, at a strength of 1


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


def with_bright_parts(coarse: Array, blur: BlurDecimate, start: Array, strength: float) -> Callable[[Array], Array]:
    """Return the function that replaces the bright parts of a fine image, and their surroundings.

    They take a few steps of Richardson and Lucy's method, which corrects by ratios and so cannot ring far.
    """
    bright, coverage = start.copy(), np.maximum(blur.adjoint(np.ones_like(coarse)), 1e-12)
    for _ in range(int(np.clip(round(_RATIO_STEPS / strength), 1, 2 * _RATIO_STEPS))):
        ratio = coarse / np.maximum(blur.forward(bright), 1e-12)
        bright *= np.clip(1 + blur.adjoint(ratio - 1) / coverage, 0.1, 10)
    nearby = np.log(np.maximum(ndimage.maximum_filter(coarse, _AROUND), 1e-12))
    share = linear(ndimage.uniform_filter(np.interp(nearby, np.log(BRIGHT), (0, 1)).astype(np.float32), 3), blur.factor)
    return lambda fine: fine + share * (bright - fine)

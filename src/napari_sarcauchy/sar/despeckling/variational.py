"""The first stage of adaptive despeckling: the Gamma likelihood, plus a penalty on the edges of the log image."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.compiled import in_bands, inlined, kernel
from ...core.edges import EdgePenalty, mean_3x3
from ...core.penalties import Penalty
from ...core.problem import Problem
from ...core.solvers import Step, accelerated
from ..speckle import GammaLikelihood, Speckle

ITERATIONS = 20


def default_gamma(speckle: Speckle) -> float:
    """Return γ, the step in log intensity from one pixel to the next that starts to count as an edge."""
    return 0.16 * speckle.looks**-0.3


def default_weight(speckle: Speckle) -> float:
    """Return the penalty's weight against one look's likelihood. Correlated pixels each count for less."""
    return 0.21 * speckle.looks**-0.95 * speckle.grain**0.3


def solve(intensity: Array, speckle: Speckle, penalty: Penalty) -> Iterator[Step]:
    """Yield ever better estimates of the log reflectivity of a positive float32 image."""
    problem = Problem(EdgePenalty(penalty), GammaLikelihood(intensity))
    return accelerated(problem, np.log(_first_guess(intensity, speckle.looks)), problem.safe_step)


def _first_guess(intensity: Array, looks: float) -> Array:
    """Smooth away the speckle's nulls but not the point targets: the cost is not convex, and keeps either."""
    level = median_3x3(intensity)
    level *= float(looks / special.gammaincinv(looks, 0.5))
    smooth = np.minimum(mean_3x3(intensity), 1.5 * level)
    highest_speckle = float(special.gammainccinv(looks, 1e-6) / looks)
    # From the highest plausible speckle to twice that, the guess passes over to the pixel itself.
    share = np.clip(intensity / (highest_speckle * smooth) - 1, 0, 1)
    return smooth + share * (intensity - smooth)


def median_3x3(image: Array) -> Array:
    median = np.empty_like(image)
    in_bands(_median_rows, median, np.pad(image, 1, "symmetric"))
    return median


@inlined
def _middle(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@kernel
def _median_rows(out: Array, padded: Array, start: int, stop: int) -> None:
    """With each column of three sorted, the median of nine is the middle of three candidates."""
    low, mid, high = np.empty((3, padded.shape[1]), padded.dtype)
    for i in range(start, stop):
        for j in range(len(low)):
            a, b, c = padded[i, j], padded[i + 1, j], padded[i + 2, j]
            low[j], mid[j], high[j] = min(a, b, c), _middle(a, b, c), max(a, b, c)
        for j in range(out.shape[1]):
            lows, highs = max(low[j], low[j + 1], low[j + 2]), min(high[j], high[j + 1], high[j + 2])
            out[i, j] = _middle(lows, _middle(mid[j], mid[j + 1], mid[j + 2]), highs)

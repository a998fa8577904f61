"""The first stage of adaptive despeckling: the Gamma likelihood, plus a penalty on the edges of the log image."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.kernels.median import median_3x3
from ...core.penalties import PENALTIES, Penalty
from ...core.penalties.edges import EdgePenalty, mean_3x3
from ...core.solvers import Step, accelerated
from ...core.solvers.problem import Problem
from ..image.speckle import GammaLikelihood, Speckle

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
    # A restart depends on all the pixels, so tiles would each take theirs at another step.
    return accelerated(problem, np.log(_first_guess(intensity, speckle.looks)), problem.safe_step, restarts=False)


def _first_guess(intensity: Array, looks: float) -> Array:
    """Smooth away the speckle's nulls but not the point targets: the cost is not convex, and keeps either."""
    level = median_3x3(intensity)
    level *= float(looks / special.gammaincinv(looks, 0.5))
    smooth = np.minimum(mean_3x3(intensity), 1.5 * level)
    highest_speckle = float(special.gammainccinv(looks, 1e-6) / looks)
    # From the highest plausible speckle to twice that, the guess passes over to the pixel itself.
    share = np.clip(intensity / (highest_speckle * smooth) - 1, 0, 1)
    return smooth + share * (intensity - smooth)


def solved(intensity: Array, speckle: Speckle, strength: float) -> Array:
    """Return the last estimate under the Cauchy penalty."""
    penalty = PENALTIES["cauchy"].like_cauchy(strength * default_weight(speckle), default_gamma(speckle))
    return deque(islice(solve(intensity, speckle, penalty), ITERATIONS), 1)[0].estimate

"""Despeckling with a user's Gaussian denoiser, inside the Gamma likelihood's splitting.

It is the single-channel MuLoG of Deledalle, Denis, Tabti and Tupin: ADMM on the log image, in which the denoiser stands
for the prior's proximal map.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.foreign import Named, name_of, result_of
from ...core.progress import Work, part, solving
from ...core.solvers import Step, until_settled
from ..image.speckle import GammaLikelihood, Speckle

DENOISER = "denoiser"
ITERATIONS = 6  # as in MuLoG
_CORRELATED = 0.4  # the power of the speckle's grain by which the noise's deviation is overstated to the denoiser

Denoiser = Callable[[Array, float], Array]


def denoiser_named(method: object) -> str | None:
    """Return the value of the method setting for a function, or None for any other method."""
    if isinstance(method, Named):
        return method
    if isinstance(method, str) and method == DENOISER:
        raise ValueError("This result was made with a denoiser, which no record can hold. Give it as method=function.")
    return Named(DENOISER).holding(method) if callable(method) else None


def despeckling_by(
    denoiser: Denoiser, intensity: Array, speckle: Speckle, strength: float, iterations: int
) -> Work[Array]:
    steps = until_settled(_steps(denoiser, intensity, speckle, strength), iterations)
    return np.exp((yield from part(solving(steps, iterations), (0, 1), np.exp)))


def _steps(denoiser: Denoiser, intensity: Array, speckle: Speckle, strength: float) -> Iterator[Step]:
    looks, likelihood = speckle.looks, GammaLikelihood(intensity)
    variance, boldness = float(special.polygamma(1, looks)), math.sqrt(strength) * speckle.grain**_CORRELATED
    tightness = (1 + 2 / looks) / variance  # MuLoG's β
    fitted = np.log(intensity) + np.float32(math.log(looks) - special.digamma(looks))
    low, span = float(fitted.min()), float(np.ptp(fitted)) or 1.0

    def denoised(image: Array, deviation: float) -> Array:
        """Many denoisers expect values from 0 to 1."""
        who, scaled = f"The denoiser {name_of(denoiser)}", (image - low) / span
        result = result_of(who, denoiser, scaled, boldness * deviation / span, shape=image.shape)
        if np.iscomplexobj(result) or not -1 < result.min() <= result.max() < 2:
            raise ValueError(f"{who} was given real values from about 0 to 1, and must return them on that scale.")
        return (low + span * result).astype(image.dtype)

    smooth = denoised(fitted, math.sqrt(variance))
    disagreement = smooth - fitted
    for iteration in count(1):
        previous, smooth = fitted, denoised(fitted - disagreement, tightness**-0.5)
        disagreement += smooth - fitted
        fitted = likelihood.prox(smooth + disagreement, looks / tightness)
        yield Step(iteration, fitted, previous, likelihood.value)

"""Despeckling as Karakuş and Achim published it: shrink the wavelet details of the log image."""

import math

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.operators import Identity, Wavelet
from ...core.penalties import PENALTIES, Blockwise, Cauchy, Penalty
from ...core.solvers import SOLVERS, until_settled
from ...core.solvers.problem import LeastSquares, Problem
from ..image.speckle import Speckle
from ..jobs.progress import Job, Progress, part, solving
from .settings import DespeckleSettings

_GAMMA, _STEP, _ITERATIONS, _TOLERANCE = 0.5, 0.01, 200, 1e-3
_THRESHOLD = 2.0  # standard deviations of the log speckle; the paper gives no weight for its rivals


def published(intensity: Array, speckle: Speckle, settings: DespeckleSettings) -> Job[Array]:
    # Mirrored margins keep the periodic transform from joining opposite edges.
    block = 2**settings.levels
    margin = 4 * block
    padding = [(margin, margin + -side % block) for side in intensity.shape]
    inside = tuple(slice(margin, margin + side) for side in intensity.shape)
    logarithm = np.pad(np.log(intensity), padding, "symmetric")
    wavelet = Wavelet(logarithm.shape, settings.wavelet, settings.levels)
    approximation, details = np.split(wavelet.forward(logarithm), [math.prod(wavelet.detail_shapes[0])])

    def image(estimate: Array) -> Array:
        return np.exp(wavelet.adjoint(np.concatenate([approximation, estimate]))[inside])

    penalty = yield from _penalty(speckle, settings)
    problem = Problem(LeastSquares(Identity(), details), Blockwise(penalty, wavelet.detail_shapes))
    share = _STEP if settings.solver == "forward-backward" else 1
    step = yield from settings.published_step(penalty, share * problem.safe_step)
    iterations = settings.iterations or _ITERATIONS
    yield Progress("Preparing", 0, chosen={"iterations": iterations})
    steps = SOLVERS[settings.solver](problem, details, step)
    # The change in a step is proportional to its length, and the tolerance is for the paper's.
    tolerance = 0 if settings.iterations else _TOLERANCE * min(step / _STEP, 1)
    steps = until_settled(steps, iterations, tolerance, by_peak=True)
    return image((yield from part(solving(steps, iterations), (0, 1), image)))


def _penalty(speckle: Speckle, settings: DespeckleSettings) -> Job[Penalty]:
    family = PENALTIES[settings.penalty]
    if family is Cauchy:
        gamma, weight = settings.gamma or _GAMMA, settings.weight or 1.0
        yield Progress("Preparing", 0, chosen={"gamma": gamma, "weight": weight})
        return Cauchy(weight * settings.strength, gamma)
    weight = settings.weight or _THRESHOLD * math.sqrt(special.polygamma(1, speckle.looks))
    yield Progress("Preparing", 0, chosen={"weight": weight})
    return family(weight * settings.strength)

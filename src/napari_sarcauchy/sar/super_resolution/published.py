"""Super-resolution as Karakuş and Achim published it: least squares with a penalty on the pixels themselves."""

import numpy as np

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import GMC, PENALTIES, Cauchy, Penalty
from ...core.solvers import SOLVERS, gmc_saddle, until_settled
from ...core.solvers.problem import LeastSquares, Problem
from ..jobs.progress import Job, Progress, part, solving
from ..jobs.restoration import Plane
from .interpolation import cubic
from .settings import SuperResolveSettings
from .variational import estimate_noise

_GAMMA, _STEP, _ITERATIONS, _TOLERANCE = 50.0, 1.0, 200, 1e-3  # for an image that peaks at 1
_THRESHOLD = 0.02  # standard deviations of the noise; the paper gives no weight for its rivals


def published(plane: Plane, settings: SuperResolveSettings) -> Job[Array]:
    psf = yield from settings.point_spread()
    peak = plane.estimate("peak", lambda: float(np.abs(plane.values).max()))
    coarse = plane.values / peak
    start = cubic(coarse, settings.factor)
    data = LeastSquares(BlurDecimate(start.shape, psf, settings.factor), coarse)
    penalty = yield from _penalty(plane, peak, settings)
    problem = Problem(data, penalty)
    longest = min(_STEP, problem.safe_step) if settings.solver == "forward-backward" else problem.safe_step
    step = yield from settings.published_step(penalty, longest)
    iterations = settings.iterations or _ITERATIONS
    yield Progress("Preparing", 0, chosen={"iterations": iterations})
    if isinstance(penalty, GMC):
        steps = gmc_saddle(data, penalty, start, settings.step or problem.safe_step)
    else:
        steps = SOLVERS[settings.solver](problem, start, step)
    steps = until_settled(steps, iterations, 0 if settings.iterations else _TOLERANCE, by_peak=True)
    return peak * (yield from part(solving(steps, iterations), (0, 1), lambda estimate: peak * estimate))


def _penalty(plane: Plane, peak: float, settings: SuperResolveSettings) -> Job[Penalty]:
    family = PENALTIES[settings.penalty]
    if family is Cauchy:
        gamma, weight = settings.gamma or _GAMMA, settings.weight or 1.0
        yield Progress("Preparing", 0, chosen={"gamma": gamma, "weight": weight})
        return Cauchy(weight * settings.strength, gamma)
    noise = settings.noise or plane.estimate("noise", lambda: estimate_noise(plane.measured.real))
    weight = settings.weight or _THRESHOLD * noise / peak
    yield Progress("Preparing", 0, chosen={"noise": noise, "weight": weight})
    return family(weight * settings.strength)

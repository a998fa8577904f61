"""Adaptive super-resolution of a detected image."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import PENALTIES
from ...core.solvers import until_settled
from ..despeckling import adaptive as despeckling
from ..estimation import estimate_speckle
from ..job import Job, Progress, part, relayed, solving
from ..restoration import Plane, RestorationSettings, refining
from ..speckle import Speckle
from . import variational
from .interpolation import cubic
from .refinement import Refinement
from .settings import SuperResolveSettings

_CLEAN_LOOKS = 100.0  # given this many or more, an image counts as free of speckle
_WIDE_RANGE = 100.0  # brightest over typical intensity; past it, linear deblurring rings down to black
_LOG_NOISE = 0.04  # the least noise assumed in a log image, which the linear blur model only approximates
_BALANCING_STEPS = 4


def adaptive(plane: Plane, psf: Array, settings: SuperResolveSettings) -> Job[Array]:
    coarse, factor = plane.values, settings.factor
    blur = BlurDecimate((factor * coarse.shape[0], factor * coarse.shape[1]), psf, factor)
    speckle = None if settings.noise and not settings.looks else _speckle_in(plane, settings.looks)
    if speckle:
        yield Progress("Measuring speckle", 0, chosen={"looks": speckle.looks})
        stage = despeckling.adaptive(
            despeckling.positive(coarse, speckle.looks),
            speckle,
            RestorationSettings(penalty=settings.penalty, strength=settings.strength, refine=settings.refine),
        )
        stage = relayed(stage, lambda progress: replace(progress, stage="Despeckling", chosen={}))
        coarse = yield from part(stage, (0, 0.25), lambda image: np.exp(cubic(np.log(image), factor)))
    if speckle or (coarse.max() > _WIDE_RANGE and coarse.min() > 0 and not settings.noise):
        return (yield from part(_in_logarithm(coarse, blur, settings), (0.25 if speckle else 0, 1), np.asarray))
    noise = settings.noise or variational.estimate_noise(plane.measured)
    return (yield from _deblurring(coarse, blur, noise, settings))


def _speckle_in(plane: Plane, looks: float | None) -> Speckle | None:
    speckle = estimate_speckle(plane.measured, looks)
    # Blurred texture can pass for speckle, but only for weak speckle with a coarse grain.
    present = looks < _CLEAN_LOOKS if looks else speckle.looks * speckle.grain**0.5 < 18
    return speckle if present else None


def _in_logarithm(coarse: Array, blur: BlurDecimate, settings: SuperResolveSettings) -> Job[Array]:
    """Deblur the log image, where bright targets do not ring, then give each area its intensity back."""
    darkest = 0.5 * float(coarse.min())
    logarithm = np.log(coarse / darkest)
    noise = settings.noise or max(variational.estimate_noise(logarithm), _LOG_NOISE)

    def intensity(estimate: Array) -> Array:
        return darkest * np.exp(estimate)

    stage = _deblurring(logarithm, blur, noise, replace(settings, refine=False))
    fine = intensity((yield from part(stage, (0, 1), intensity)))
    # Richardson and Lucy's steps, with a blur that has no negative lobes.
    blur = replace(blur, psf=np.abs(blur.psf) / np.abs(blur.psf).sum())
    coverage = blur.adjoint(np.ones_like(coarse)) + 1e-6
    for _ in range(_BALANCING_STEPS):
        fine *= (blur.adjoint(coarse / blur.forward(fine)) + 1e-6) / coverage
    return fine


def _deblurring(coarse: Array, blur: BlurDecimate, noise: float, settings: SuperResolveSettings) -> Job[Array]:
    gamma, weight = settings.gamma or variational.GAMMA, settings.weight or variational.WEIGHT
    iterations = settings.iterations or variational.ITERATIONS
    chosen = {"noise": noise, "gamma": gamma, "weight": weight, "iterations": iterations}
    yield Progress("Preparing", 0, chosen=chosen)
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    start = cubic(coarse, blur.factor)
    steps = until_settled(variational.solve(coarse, blur, penalty, start), iterations)
    pilot = yield from part(solving(steps, iterations), (0, 0.7 if settings.refine else 1), np.asarray)
    if not settings.refine:
        return pilot
    result = pilot.copy()
    yield from part(refining(result, Refinement(coarse, blur, noise, start, pilot)), (0.7, 1), np.asarray)
    # The refinement would undo a change of strength, so it counts for less the further that is from 1.
    return pilot + (result - pilot) * min(settings.strength, 1 / settings.strength)

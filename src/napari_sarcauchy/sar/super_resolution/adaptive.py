"""Adaptive super-resolution of a detected image."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import PENALTIES
from ...core.solvers import until_settled
from ..despeckling import despeckling_plane
from ..image.speckle import Speckle
from ..image.speckle_estimation import doubt_note, evenness, with_looks
from ..jobs.progress import Job, Progress, part, relayed, solving
from ..jobs.restoration import Plane, refining
from ..jobs.restoration_settings import RestorationSettings
from . import variational
from .interpolation import cubic
from .refinement import Refinement
from .settings import SuperResolveSettings

_CLEAN_LOOKS = 100.0  # given this many or more, an image counts as free of speckle
_WIDE_RANGE = 100.0  # brightest over typical intensity; past it, linear interpolation rings down to black
_LEFT_BY_DESPECKLING = 0.1  # the noise assumed in a despeckled image, as a share of its typical intensity
_SPECKLED_LOOKS = 28  # looks × √grain; weaker or coarser variation is more often texture
_PRODUCT_GRAIN = 6  # pixels; a wider grain comes from resampling, which tells nothing more
_SPECKLED_EVENNESS = 0.25  # speckle gives about a half, and texture, which has calm spots, less
_DEEPEST_MOAT = 0.5  # of the darkest pixel nearby


def adaptive(plane: Plane, settings: SuperResolveSettings) -> Job[Array]:
    coarse, blur, noise, start, wide = yield from prepared(plane, settings)
    span = (0.2 if coarse is not plane.values else 0, 1)
    fine = yield from part(_deblurring(coarse, blur, noise, start, settings), span, np.asarray)
    if not wide:
        return fine
    # Deblurring digs a moat round a strong target, but nothing is much darker than the darkest pixel near it.
    return np.maximum(
        fine, _DEEPEST_MOAT * ndimage.minimum_filter(coarse, 3).repeat(blur.factor, 0).repeat(blur.factor, 1)
    )


def prepared(plane: Plane, settings: SuperResolveSettings) -> Job[tuple[Array, BlurDecimate, float, Array, bool]]:
    """Return the image free of speckle, its blur, its noise, a first guess, and whether its range is wide."""
    coarse, factor = plane.values, settings.factor
    unspeckled = settings.noise and not settings.looks
    speckle = None if unspeckled else plane.estimate("speckled", lambda: _speckle_in(plane, settings.looks))
    if speckle:
        coarse = yield from part(_despeckled(plane, speckle, settings), (0, 0.2), partial(_log_cubic, factor=factor))
    psf = yield from settings.point_spread(speckle.response_width if speckle else 0)
    blur = BlurDecimate((factor * coarse.shape[0], factor * coarse.shape[1]), psf, factor)
    noise = settings.noise or (_LEFT_BY_DESPECKLING if speckle else 0)
    noise = noise or plane.estimate("noise", lambda: variational.estimate_noise(plane.measured))
    positive = bool(coarse.min() > 0)
    wide = plane.estimate("wide", lambda: positive and bool(speckle or coarse.max() > _WIDE_RANGE)) and positive
    return coarse, blur, noise, _log_cubic(coarse, factor) if wide else cubic(coarse, factor), wide


def _log_cubic(coarse: Array, factor: int) -> Array:
    return np.exp(cubic(np.log(coarse), factor))


def _despeckled(plane: Plane, speckle: Speckle, settings: SuperResolveSettings) -> Job[Array]:
    yield Progress("Measuring speckle", 0, chosen={"looks": speckle.looks}, note=doubt_note(speckle))
    shared = RestorationSettings(penalty=settings.penalty, strength=settings.strength, refine=settings.refine)
    stage = despeckling_plane(plane, speckle, shared)
    return (yield from relayed(stage, lambda progress: replace(progress, stage="Despeckling", chosen={})))


def _speckle_in(plane: Plane, looks: float | None) -> Speckle | None:
    if looks:
        return with_looks(plane.speckle, looks) if looks < _CLEAN_LOOKS else None
    # Texture can pass for weak, coarse speckle, but it leaves calm spots where speckle leaves none.
    speckle = plane.speckle
    is_strong = speckle.looks * min(speckle.grain, _PRODUCT_GRAIN) ** 0.5 < _SPECKLED_LOOKS
    return speckle if is_strong and evenness(plane.measured, speckle) > _SPECKLED_EVENNESS else None


def _deblurring(
    coarse: Array, blur: BlurDecimate, noise: float, start: Array, settings: SuperResolveSettings
) -> Job[Array]:
    gamma, weight = settings.gamma or variational.GAMMA, settings.weight or variational.WEIGHT
    iterations = settings.iterations or variational.ITERATIONS
    chosen = {"noise": noise, "gamma": gamma, "weight": weight, "iterations": iterations}
    yield Progress("Preparing", 0, chosen=chosen)
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    steps = until_settled(variational.solve(coarse, blur, penalty, start), iterations)
    pilot = yield from part(solving(steps, iterations), (0, 0.7 if settings.refine else 1), np.asarray)
    if not settings.refine:
        return pilot
    result = pilot.copy()
    yield from part(refining(result, Refinement(coarse, blur, noise, start, pilot)), (0.7, 1), np.asarray)
    # The refinement would undo a change of strength, so it counts for less the further that is from 1.
    return pilot + (result - pilot) * min(settings.strength, 1 / settings.strength)

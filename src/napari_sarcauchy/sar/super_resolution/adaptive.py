"""Adaptive super-resolution of a detected image."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties import PENALTIES
from ...core.progress import Work, part, relayed, solving
from ...core.solvers import until_settled
from ..despeckling import Grain, despeckling_plane
from ..restoration import Plane, RestorationSettings, refining
from . import variational
from .clipping import domed, raised_from
from .degradation import Degradation
from .interpolation import cubic, linear
from .refinement import Refinement
from .settings import SuperResolveSettings

_DESPECKLING = 0.2  # of the progress
_NEAR_CEILING = 0.8  # of it, that a clipped pixel keeps when it is despeckled
_DEEPEST_MOAT = 0.5  # of the darkest pixel nearby


class Prepared(NamedTuple):
    coarse: Array
    """Free of speckle."""
    blur: BlurDecimate
    start: Array
    clipped: Array | None


def adaptive(plane: Plane, settings: SuperResolveSettings, model: Degradation) -> Work[Array]:
    image = yield from prepared(plane, settings, model)
    span, factor = (_DESPECKLING if model.grain else 0, 1), settings.factor
    if model.is_filtered and image.coarse.max() > variational.BRIGHT[0]:
        # Errors of despeckling and of the blur grow with the level, and least squares would fit them with rings.
        ceiling = np.float32(variational.BRIGHT[1])
        merged = variational.with_bright_parts(image.coarse, image.blur, image.start, settings.strength)
        dimmed = image._replace(coarse=np.minimum(image.coarse, ceiling), start=np.minimum(image.start, ceiling))
        fine = merged((yield from part(_deblurring(dimmed, settings, model), span, merged)))
    else:
        fine = yield from part(_deblurring(image, settings, model), span, np.asarray)
    if model.is_wide:
        # Deblurring digs a moat round a strong target, but nothing is much darker than the darkest pixel near it.
        darkest = ndimage.minimum_filter(image.coarse, 3).repeat(factor, 0).repeat(factor, 1)
        fine = np.maximum(fine, _DEEPEST_MOAT * darkest)
    if model.is_filtered:
        fine = np.minimum(fine, _highest(image.coarse, factor))
    return fine if image.clipped is None else domed(np.minimum(fine, model.top), image.coarse, image.clipped, factor)


def _highest(coarse: Array, factor: int) -> Array:
    """Return a bound that lets points and lines grow, but no rim rise round a patch that despeckling has levelled."""
    padded, ridge = np.pad(coarse, 2, "edge"), np.ones_like(coarse)
    for down, across in ((0, 2), (2, 0), (2, 2), (2, -2)):
        sides = (padded[2 + way * down :, 2 + way * across :][: len(coarse), : coarse.shape[1]] for way in (-1, 1))
        ridge = np.maximum(ridge, coarse / np.maximum(np.maximum(*sides), 1e-12))
    bound = ndimage.maximum_filter(coarse * np.minimum(ridge, factor**2), 3)
    return linear(bound, factor)


def prepared(plane: Plane, settings: SuperResolveSettings, model: Degradation) -> Work[Prepared]:
    coarse, factor, ceiling, clipped = plane.values, settings.factor, model.ceiling, None
    if model.grain:
        raised = replace(plane, values=raised_from(plane.values, ceiling)) if ceiling else plane
        work = _despeckled(raised, model.grain, settings)
        coarse = yield from part(work, (0, _DESPECKLING), partial(_log_cubic, factor=factor))
    if ceiling:
        # Speckle alone takes a lone pixel there.
        clipped = (plane.values >= ceiling) & (coarse >= _NEAR_CEILING * ceiling)
        coarse = np.where(clipped, np.float32(ceiling), np.minimum(coarse, np.float32(ceiling)))
    blur = BlurDecimate((factor * coarse.shape[0], factor * coarse.shape[1]), model.blur.psf, factor)
    start = _log_cubic(coarse, factor) if model.is_wide else cubic(coarse, factor)
    return Prepared(coarse, blur, start, clipped)


def _log_cubic(coarse: Array, factor: int) -> Array:
    return np.exp(cubic(np.log(np.maximum(coarse, 1e-6)), factor))


def _despeckled(plane: Plane, grain: Grain, settings: SuperResolveSettings) -> Work[Array]:
    shared = RestorationSettings(penalty=settings.penalty, strength=settings.strength, refine=settings.refine)
    return relayed(despeckling_plane(plane, grain, shared), lambda progress: replace(progress, stage="Despeckling"))


def _deblurring(image: Prepared, settings: SuperResolveSettings, model: Degradation) -> Work[Array]:
    coarse, blur, start, _ = image
    noise, (gamma, weight, iterations) = model.noise, model.tuning
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    steps = until_settled(variational.solve(coarse, blur, penalty, start, image.clipped), iterations)
    pilot = yield from part(solving(steps, iterations), (0, 0.7 if settings.refine else 1), np.asarray)
    if not settings.refine:
        return pilot
    result = pilot.copy()
    if image.clipped is not None:  # nothing is unexplained where the bound holds
        coarse = np.where(image.clipped, np.maximum(blur.forward(pilot), coarse), coarse)
    yield from part(refining(result, Refinement(coarse, blur, noise, start, pilot, model.top)), (0.7, 1), np.asarray)
    # The refinement would undo a change of strength, so it counts for less the further that is from 1.
    return pilot + (result - pilot) * min(settings.strength, 1 / settings.strength)

"""Adaptive super-resolution of a detected image."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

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
from .clipping import ceiling_of, domed, raised_from
from .interpolation import cubic, linear
from .point_spread import Blur, found_in
from .refinement import Refinement
from .settings import SuperResolveSettings

_CLEAN_LOOKS = 100.0  # given this many or more, an image counts as free of speckle
_WIDE_RANGE = 100.0  # brightest over typical intensity; past it, linear interpolation rings down to black
_LEFT_BY_DESPECKLING = 0.1  # the noise assumed in a despeckled image, as a share of its typical intensity
_SPECKLED_LOOKS = 28  # looks × √grain; weaker or coarser variation is more often texture
_PRODUCT_GRAIN = 6  # pixels; a wider grain comes from resampling, which tells nothing more
_BLURRED = 24, 5.5  # the grain and the looks past which it is more often a blurred town
_SPECKLED_EVENNESS = 0.25, 0.32  # for a fine grain and a wide one; speckle gives a half, and texture less
_NEAR_CEILING = 0.8  # of it, that a clipped pixel keeps when it is despeckled
_DEEPEST_MOAT = 0.5  # of the darkest pixel nearby


class Prepared(NamedTuple):
    coarse: Array
    """Free of speckle."""
    blur: BlurDecimate
    noise: float
    start: Array
    is_wide: bool
    """Whether its range is."""
    clipped: Array | None
    top: float
    """The whole image's highest value."""
    is_filtered: bool
    """Whether it was despeckled, here or before, so that its errors grow with its level."""


def adaptive(plane: Plane, settings: SuperResolveSettings, stated: Blur | None, was_despeckled: bool) -> Job[Array]:
    image = yield from prepared(plane, settings, stated, was_despeckled)
    span, factor = (0.2 if image.coarse is not plane.values else 0, 1), settings.factor
    if image.is_filtered and image.coarse.max() > variational.BRIGHT[0]:
        # Errors of despeckling and of the blur grow with the level, and least squares would fit them with rings.
        ceiling = np.float32(variational.BRIGHT[1])
        merged = variational.with_bright_parts(image.coarse, image.blur, image.start, settings.strength)
        dimmed = image._replace(coarse=np.minimum(image.coarse, ceiling), start=np.minimum(image.start, ceiling))
        fine = merged((yield from part(_deblurring(dimmed, settings), span, merged)))
    else:
        fine = yield from part(_deblurring(image, settings), span, np.asarray)
    if image.is_wide:
        # Deblurring digs a moat round a strong target, but nothing is much darker than the darkest pixel near it.
        fine = np.maximum(
            fine, _DEEPEST_MOAT * ndimage.minimum_filter(image.coarse, 3).repeat(factor, 0).repeat(factor, 1)
        )
    if image.is_filtered:
        fine = np.minimum(fine, _highest(image.coarse, factor))
    return fine if image.clipped is None else domed(np.minimum(fine, image.top), image.coarse, image.clipped, factor)


def _highest(coarse: Array, factor: int) -> Array:
    """Return a bound that lets points and lines grow, but no rim rise round a patch that despeckling has levelled."""
    padded, ridge = np.pad(coarse, 2, "edge"), np.ones_like(coarse)
    for down, across in ((0, 2), (2, 0), (2, 2), (2, -2)):
        sides = (padded[2 + way * down :, 2 + way * across :][: len(coarse), : coarse.shape[1]] for way in (-1, 1))
        ridge = np.maximum(ridge, coarse / np.maximum(np.maximum(*sides), 1e-12))
    bound = ndimage.maximum_filter(coarse * np.minimum(ridge, factor**2), 3)
    return linear(bound, factor)


def prepared(
    plane: Plane, settings: SuperResolveSettings, stated: Blur | None = None, was_despeckled: bool = False
) -> Job[Prepared]:
    coarse, factor, clipped = plane.values, settings.factor, None
    unspeckled = settings.noise and not settings.looks
    speckle = None if unspeckled else plane.estimate("speckled", lambda: _speckle_in(plane, settings.looks))
    ceiling = plane.estimate("ceiling", lambda: ceiling_of(plane.measured))
    if speckle:
        raised = (
            replace(plane, values=raised_from(plane.values, ceiling), sample=lambda: plane.measured)
            if ceiling
            else plane
        )
        coarse = yield from part(_despeckled(raised, speckle, settings), (0, 0.2), partial(_log_cubic, factor=factor))
    if ceiling:
        share = float(np.mean(plane.measured >= ceiling))
        note = f"The image is clipped: {share:.1%} of its pixels are at its ceiling. They are taken as lower bounds."
        yield Progress("Preparing", 0, chosen={"clipped": share}, note=note)
        # Speckle alone takes a lone pixel there.
        clipped = (plane.values >= ceiling) & (coarse >= _NEAR_CEILING * ceiling)
        coarse = np.where(clipped, np.float32(ceiling), np.minimum(coarse, np.float32(ceiling)))
    psf = yield from settings.point_spread(
        lambda: plane.estimate("blur", lambda: found_in(plane, factor, speckle, stated))
    )
    blur = BlurDecimate((factor * coarse.shape[0], factor * coarse.shape[1]), psf, factor)
    top = ceiling or plane.estimate(
        "top", lambda: float(coarse.max() if plane.sample is None else np.nanmax(plane.measured))
    )
    wide = plane.estimate("wide", lambda: bool(speckle or (np.nanmin(plane.measured) > 0 and top > _WIDE_RANGE)))
    # Only a filter leaves a radar's range with no speckle, unless the user knows how the image was degraded.
    is_modelled = settings.noise or settings.has_blur
    filtered = plane.estimate("filtered", lambda: bool(speckle or was_despeckled or (wide and not is_modelled)))
    noise = settings.noise or (_LEFT_BY_DESPECKLING if filtered else 0)
    noise = noise or plane.estimate("noise", lambda: variational.estimate_noise(plane.measured))
    start = _log_cubic(coarse, factor) if wide or filtered else cubic(coarse, factor)
    return Prepared(coarse, blur, noise, start, wide or filtered, clipped, top, filtered)


def _log_cubic(coarse: Array, factor: int) -> Array:
    return np.exp(cubic(np.log(np.maximum(coarse, 1e-6)), factor))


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
    is_strong &= speckle.grain < _BLURRED[0] or speckle.looks < _BLURRED[1]
    needed = _SPECKLED_EVENNESS[speckle.grain > _PRODUCT_GRAIN]
    return speckle if is_strong and evenness(plane.measured, speckle) > needed else None


def _deblurring(image: Prepared, settings: SuperResolveSettings) -> Job[Array]:
    coarse, blur, noise, start = image[:4]
    gamma, weight = settings.gamma or variational.GAMMA, settings.weight or variational.WEIGHT
    iterations = settings.iterations or variational.ITERATIONS
    chosen = {"noise": noise, "gamma": gamma, "weight": weight, "iterations": iterations}
    yield Progress("Preparing", 0, chosen=chosen)
    penalty = PENALTIES[settings.penalty].like_cauchy(weight * settings.strength * noise**2, gamma * noise)
    steps = until_settled(variational.solve(coarse, blur, penalty, start, image.clipped), iterations)
    pilot = yield from part(solving(steps, iterations), (0, 0.7 if settings.refine else 1), np.asarray)
    if not settings.refine:
        return pilot
    result = pilot.copy()
    if image.clipped is not None:  # nothing is unexplained where the bound holds
        coarse = np.where(image.clipped, np.maximum(blur.forward(pilot), coarse), coarse)
    yield from part(refining(result, Refinement(coarse, blur, noise, start, pilot, image.top)), (0.7, 1), np.asarray)
    # The refinement would undo a change of strength, so it counts for less the further that is from 1.
    return pilot + (result - pilot) * min(settings.strength, 1 / settings.strength)

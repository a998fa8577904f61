"""The super-resolution job, and the function that runs it."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ..image.scene import Scene
from ..jobs.inputs import planes_first
from ..jobs.progress import Job, Progress, run
from ..jobs.provenance import is_despeckled
from ..jobs.restoration import Known, Plane, restoring
from .adaptive import adaptive
from .coherent import coherent
from .interpolation import cubic
from .point_spread import Blur, stated_in
from .published import published
from .settings import SuperResolveSettings

_DEFAULT = SuperResolveSettings()


def super_resolve(
    image: Any,
    factor: int = _DEFAULT.factor,
    *,
    psf: ArrayLike | None = _DEFAULT.psf,
    method: str = _DEFAULT.method,
    penalty: str = _DEFAULT.penalty,
    blur: float | None = _DEFAULT.blur,
    blur_across: float | None = _DEFAULT.blur_across,
    strength: float = _DEFAULT.strength,
    domain: str | None = _DEFAULT.domain,
    looks: float | None = _DEFAULT.looks,
    noise: float | None = _DEFAULT.noise,
    refine: bool = _DEFAULT.refine,
    gamma: float | None = _DEFAULT.gamma,
    weight: float | None = _DEFAULT.weight,
    iterations: int | None = _DEFAULT.iterations,
    solver: str = _DEFAULT.solver,
    step: float | None = _DEFAULT.step,
) -> Any:
    """Return an array or a ``Scene`` on a grid ``factor`` (2 to 4) times as fine, in the same domain.

    Coarse pixel (i, j) is centred on fine pixel (factor·i, factor·j). Complex data stays complex. Each plane
    of a stack is treated on its own, and no-data stays no-data. ``None`` means "work it out from the image".

    Parameters
    ----------
    psf : the point spread function on the fine grid, centred on its pixel (rows // 2, columns // 2). It acts
        on intensity, or on complex values. Or give ``blur``, the σ of a Gaussian in fine pixels, with
        ``blur_across`` if it differs along the rows. With none of these it is estimated.
    method : "adaptive"; "published", the recipe of Karakuş and Achim; or "cubic" interpolation.
    penalty : "cauchy", "l1", "tv" or "gmc".
    strength : above 1 is smoother; below 1 is sharper and noisier.
    domain : "intensity", "amplitude", "db" or "complex". A guess is announced by a ``SarWarning``.
    looks : of the speckle, which the adaptive method removes first. 100 or more says that there is none.
    noise : the standard deviation of additive noise, as a share of the median intensity.
    refine : adaptive only. Whether a small network finishes the solver's result.
    gamma, weight, iterations : the penalty's scale γ, its weight, and the steps.
    solver, step : published only.
    """
    settings = SuperResolveSettings(
        factor=factor,
        psf=psf,
        method=method,
        penalty=penalty,
        blur=blur,
        blur_across=blur_across,
        strength=strength,
        domain=domain,
        looks=looks,
        noise=noise,
        refine=refine,
        gamma=gamma,
        weight=weight,
        iterations=iterations,
        solver=solver,
        step=step,
    )
    image, as_given = planes_first(image)
    return as_given(run(super_resolving(image, settings)))


def super_resolving(image: Any, settings: SuperResolveSettings, known: Known | None = None) -> Job[Scene]:
    method = partial(_on_plane, settings=settings, stated=stated_in(image), was_despeckled=is_despeckled(image))
    return restoring(image, settings, "super_resolve", method, known, factor=settings.factor, coherent=True)


def _on_plane(plane: Plane, settings: SuperResolveSettings, stated: Blur | None, was_despeckled: bool) -> Job[Array]:
    if settings.method == "cubic":
        yield Progress("Interpolating", 0.1)
        return cubic(plane.values, settings.factor)
    if settings.method == "published":
        return (yield from published(plane, settings))
    if np.iscomplexobj(plane.values):
        return (yield from coherent(plane, settings))
    return (yield from adaptive(plane, settings, stated, was_despeckled))

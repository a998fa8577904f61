"""The despeckling job, and the function that runs it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..image.scene import Scene
from ..image.thermal_noise import is_at_noise_floor, with_noise, without_noise
from ..jobs.inputs import planes_first
from ..jobs.plane_speckle import measured_speckle, positive
from ..jobs.progress import Job, Progress, part, run
from ..jobs.restoration import Known, Plane, restoring
from .classical import FILTERS
from .published import published
from .regridding import despeckling_plane
from .settings import DespeckleSettings

_DEFAULT = DespeckleSettings()
_AT_THE_FLOOR = (
    "Removing thermal noise left many pixels with no power, so dark blotches will stay. "
    "Despeckle within Prepare, which puts the noise back first."
)


def despeckle(
    image: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    looks: float | None = _DEFAULT.looks,
    method: str = _DEFAULT.method,
    penalty: str = _DEFAULT.penalty,
    strength: float = _DEFAULT.strength,
    correlation: float | None = _DEFAULT.correlation,
    refine: bool = _DEFAULT.refine,
    gamma: float | None = _DEFAULT.gamma,
    weight: float | None = _DEFAULT.weight,
    iterations: int | None = _DEFAULT.iterations,
    solver: str = _DEFAULT.solver,
    step: float | None = _DEFAULT.step,
    wavelet: str = _DEFAULT.wavelet,
    levels: int = _DEFAULT.levels,
    window: int = _DEFAULT.window,
) -> Any:
    """Remove speckle from an array or a ``Scene``, and return the same kind of thing in the same domain.

    Complex input gives intensity. Each plane of a stack is treated on its own, and no-data stays no-data.
    ``None`` means "work it out from the image"; a scene's ``provenance`` records what was chosen.

    Parameters
    ----------
    domain : "intensity", "amplitude", "db" or "complex". A guess is announced by a ``SarWarning``.
    looks : the equivalent number of looks of the intensity. Fewer looks smooth more.
    method : "adaptive"; "published", the recipe of Karakuş and Achim; or one of the classical filters
        "boxcar", "lee", "refined-lee", "frost" and "gamma-map", of side ``window``.
    penalty : "cauchy", "l1", "tv" or "gmc".
    strength : above 1 is smoother; below 1 keeps more detail and more speckle.
    correlation, refine : adaptive only. The speckle's correlation between neighbours, and whether a small
        network finishes the solver's result.
    gamma, weight, iterations : the penalty's scale γ in log intensity, its weight, and the steps.
    solver, step, wavelet, levels : published only.
    """
    settings = DespeckleSettings(
        domain=domain,
        looks=looks,
        method=method,
        penalty=penalty,
        strength=strength,
        correlation=correlation,
        refine=refine,
        gamma=gamma,
        weight=weight,
        iterations=iterations,
        solver=solver,
        step=step,
        wavelet=wavelet,
        levels=levels,
        window=window,
    )
    image, as_given = planes_first(image)
    return as_given(run(despeckling(image, settings)))


def despeckling(image: Any, settings: DespeckleSettings, known: Known | None = None) -> Job[Scene]:
    image, noise = with_noise(image)
    job = restoring(image, settings, "despeckle", partial(_on_plane, settings=settings), known)
    if noise is None:
        if is_at_noise_floor(image):
            yield Progress("Preparing", 0, note=_AT_THE_FLOOR)
        return (yield from job)
    result = yield from part(job, (0, 1), partial(without_noise, noise=(power := np.asarray(noise))))
    return replace(result, data=without_noise(result.data, power))


def _on_plane(plane: Plane, settings: DespeckleSettings) -> Job[Array]:
    speckle = yield from measured_speckle(plane, settings.looks, settings.correlation)
    if settings.method == "adaptive":
        return (yield from despeckling_plane(plane, speckle, settings, seek_source=settings.correlation is None))
    intensity = positive(plane, speckle.looks)
    if settings.method == "published":
        return (yield from published(intensity, speckle, settings))
    yield Progress("Filtering", 0.1)
    return FILTERS[settings.method](intensity, speckle.looks, settings.window)

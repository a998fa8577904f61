"""The job of despeckling a series, and the function that runs it."""

import math
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..image.scene import Scene
from ..image.thermal_noise import with_noise, without_noise
from ..jobs.inputs import is_scene_list
from ..jobs.memory import require_memory
from ..jobs.progress import Job, part, run
from ..jobs.provenance import recorded
from ..jobs.restoration import Known
from .planes import restoring_planes
from .settings import SeriesSettings
from .stack import Series, series_of

_DEFAULT = SeriesSettings()
_BYTES = 40  # for each pixel of each plane


def despeckle_series(
    images: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    looks: float | None = _DEFAULT.looks,
    method: str = _DEFAULT.method,
    penalty: str = _DEFAULT.penalty,
    strength: float = _DEFAULT.strength,
    gamma: float | None = _DEFAULT.gamma,
    window: int = _DEFAULT.window,
    register: bool = _DEFAULT.register,
) -> Any:
    """Despeckle dates and polarisations together, and return the same kind of thing, in the same order and domain.

    ``images`` is an array [date, row, column], a list of scenes, or a list with a stack for each polarisation. Each
    plane keeps its own level, its changes and its no-data. Scenes on different grids come back on a common one.

    Parameters
    ----------
    domain, looks, penalty, strength, gamma : as for ``despeckle``.
    method : "adaptive"; "joint", which sets the penalty over space and time; or "quegan", of side ``window``.
    register : whether small shifts between dates are measured and removed. A ``SarWarning`` reports them.
    """
    settings = SeriesSettings(
        domain=domain,
        looks=looks,
        method=method,
        penalty=penalty,
        strength=strength,
        gamma=gamma,
        window=window,
        register=register,
    )
    return as_given(images, run(despeckling_series(images, settings)))


def as_given(images: Any, planes: list[Scene]) -> Any:
    """Return results in the form of the input."""
    rest = iter(planes)

    def like(image: Any) -> Any:
        if is_scene_list(image):
            return [like(each) for each in image]
        own = list(islice(rest, math.prod(np.shape(image)[:-2])))
        data = np.stack([each.data for each in own]) if np.ndim(image) > 2 else own[0].data
        if not isinstance(image, Scene):
            return data
        return replace(own[0], data=data, name=image.name, date=image.date, dates=image.dates)

    return [like(each) for each in images] if isinstance(images, list | tuple) else like(images)


def despeckling_series(images: Any, settings: SeriesSettings) -> Job[list[Scene]]:
    """Its pictures are lists of scenes too."""
    series = yield from series_of(images, settings.domain, settings.register)
    shape = len(series.planes), *series.planes[0].shape
    cure = "Work on a smaller region, or file to file: with the dock's Whole scene button, or the command line."
    require_memory(_BYTES * math.prod(shape), f"A series of {'×'.join(map(str, shape))}", cure)
    planes, noises = zip(*map(with_noise, series.planes), strict=True)
    knowns, noises = [Known() for _ in planes], tuple(None if each is None else np.asarray(each) for each in noises)

    def finished(values: list[Array]) -> list[Scene]:
        cleaned = map(without_noise, values, noises)
        return [described(number, each, knowns[number], series, settings) for number, each in enumerate(cleaned)]

    return finished((yield from part(restoring_planes(planes, series.layout, settings, knowns), (0, 1), finished)))


def described(number: int, values: Array, known: Known, series: Series, settings: SeriesSettings) -> Scene:
    plane, shift = series.planes[number], series.shifts[series.layout.dates[number]]
    result = replace(plane.regridded(values, 1), domain="intensity" if plane.domain == "complex" else plane.domain)
    chosen = {name: value for name, value in known.get("chosen", {}).items() if name in ("looks", "correlation")}
    return recorded(
        result, "despeckle_series", settings, domain=plane.domain, planes=len(series.planes), shift=shift, **chosen
    )

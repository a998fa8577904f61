"""Marking the values between two levels, and choosing those."""

import math
from typing import NamedTuple

import numpy as np
from skimage.filters import threshold_multiotsu, threshold_otsu

from ...core.arrays import Array
from ...core.lazy import LazyImage, view
from ...core.progress import Progress, Work, part
from ..image.measured import with_nan
from ..image.nodata import NoDataError
from ..image.patches import survey
from ..image.radiometry import PLAIN, from_intensity
from ..image.scene import Scene
from ..statistics import FitSettings, distribution_of, fitting, observing
from .settings import ThresholdSettings

_TAILS = 0.001, 0.999  # quantiles, beyond which a few values would set the histogram's bins


class Levels(NamedTuple):
    """In the image's own unit. A value is marked if it is over ``low`` and under ``high``."""

    low: float
    high: float
    model: str | None = None
    """That by which false alarms set the level."""


def own_values(scene: Scene) -> LazyImage:
    """Return the values as a layer shows them, with NaN for no-data. Those of complex data are its amplitudes."""
    return view(with_nan(scene), slice(None), slice(None), np.abs if scene.dtype.kind == "c" else np.asarray)


def unit_of(scene: Scene) -> str:
    return {"db": "dB", "complex": "amplitude", PLAIN: scene.unit or ""}.get(scene.domain, scene.domain)


def between(values: Array, levels: Levels) -> Array:
    """The dB of no power at all, −∞, lies below any level."""
    return ((values > levels.low) | (levels.low == -math.inf)) & (values < levels.high)


def levels_for(scene: Scene, settings: ThresholdSettings) -> Work[Levels]:
    yield Progress("Measuring", 0)
    sample = survey(own_values(scene))
    if not (values := sample[np.isfinite(sample)]).size:
        raise NoDataError("The image has no valid pixel: all of it is NaN or no-data. Choose another region.")
    level, upper, model = settings.level, settings.upper, None
    if settings.false_alarms:
        level, model = yield from _at_false_alarms(scene, settings.false_alarms, settings.keep)
    elif level is None or (settings.keep == "between" and upper is None):
        automatic = _automatic(values, scene.domain not in ("db", PLAIN), 2 if settings.keep == "between" else 1)
        level, upper = automatic[0] if level is None else level, automatic[-1] if upper is None else upper
    if not values.min() <= level <= values.max():
        span = f"from {values.min():.3g} to {values.max():.3g} {unit_of(scene)}".strip()
        yield Progress("Measuring", 0, note=f"The level {level:g} lies beyond the image's values, which run {span}.")
    if settings.keep == "between" and upper is not None:
        if upper <= level:
            raise ValueError(f"The upper level, {upper:g}, is not above the level, {level:g}. Give both.")
        return Levels(level, upper)
    return Levels(-math.inf, level, model) if settings.keep == "below" else Levels(level, math.inf, model)


def _automatic(values: Array, is_linear: bool, count: int) -> list[float]:
    """Backscatter is parted in its logarithm, so that the domain makes no difference."""
    values = np.log(values[values > 0]) if is_linear else values
    if len(np.unique(values[:: values.size // 5000 + 1])) <= count:
        raise ValueError("The image has too few different values to choose a level from. Give the level.")
    values = np.clip(values, *np.quantile(values, _TAILS)).astype(float)
    levels = np.atleast_1d(threshold_otsu(values) if count == 1 else threshold_multiotsu(values))
    return (np.exp(levels) if is_linear else levels).tolist()


def _at_false_alarms(scene: Scene, rate: float, keep: str) -> Work[tuple[float, str]]:
    if scene.domain == PLAIN:
        raise ValueError(f"False alarms need a model of backscatter, which {scene.name} is not. Give the level.")
    observations = yield from part(observing(scene, FitSettings()), (0, 0), None)
    best = (yield from part(fitting(observations, FitSettings()), (0, 0), None)).fits[0]
    law = distribution_of(best)
    amplitude = np.array([law.isf(rate) if keep == "above" else law.ppf(rate)])
    return float(
        from_intensity(amplitude**2, "amplitude" if scene.domain == "complex" else scene.domain)[0]
    ), best.model

"""A scene's values as a lazy image of intensity, in which all no-data is NaN."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ...core.arrays import Array
from ...core.lazy import LazyImage, is_costly
from .nodata import find_missing
from .radiometry import PLAIN, floating, to_intensity
from .scene import Scene

_CONTEXT = 16  # pixels around a window, which show whether the zeros at its edge belong to a region


def measured(scene: Scene) -> LazyImage:
    """A plain band keeps its own values."""
    return _masked(scene, np.float32, floating if scene.domain == PLAIN else partial(to_intensity, domain=scene.domain))


def with_nan(scene: Scene) -> LazyImage:
    """Return a scene's own values, in whatever domain."""
    return _masked(scene, floating(np.zeros(1, scene.dtype)).dtype, floating)


def _masked(scene: Scene, dtype: DTypeLike, convert: Callable[[Array], Array]) -> LazyImage:
    def read(*window: slice) -> Array:
        if scene.domain == PLAIN:
            return convert(np.asarray(scene.data[window]))
        wide, kept = zip(*map(_widened, window, scene.shape), strict=True)
        stored = np.asarray(scene.data[wide])
        missing = find_missing(stored, scene.domain) if stored.any() or scene.domain == "db" else stored == 0
        values = convert(stored[kept])
        return np.where(missing[kept], np.nan, values) if missing.any() else values

    if scene.ndim != 2:
        raise ValueError(f"{scene.name} is a stack of shape {scene.shape}. Give one plane at a time.")
    return LazyImage((scene.shape[0], scene.shape[1]), dtype, read, is_costly(scene.data))


def lazy_as(source: Scene, result: Scene) -> Scene:
    """Return a lazy result, worked out now if its source is in memory."""
    return replace(result, data=np.asarray(result)) if isinstance(source.data, np.ndarray) else result


def _widened(span: slice, side: int) -> tuple[slice, slice]:
    """Return a span with its context, and where it lies in that."""
    if span.step != 1:
        return span, slice(None)
    start = max(span.start - _CONTEXT, 0)
    return slice(start, min(span.stop + _CONTEXT, side)), slice(span.start - start, span.stop - start)

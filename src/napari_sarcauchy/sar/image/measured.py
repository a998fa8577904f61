"""A scene's values as a lazy image of intensity, in which all no-data is NaN."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from .nodata import find_missing
from .radiometry import PLAIN, floating, to_intensity
from .scene import Scene

_CONTEXT = 16  # pixels around a window, which show whether the zeros at its edge belong to a region


def measured(scene: Scene) -> LazyImage:
    """A plain band keeps its own values."""

    def read(*window: slice) -> Array:
        wide, kept = zip(*map(_widened, window, scene.shape), strict=True)
        stored = np.asarray(scene.data[wide])
        if scene.domain == PLAIN:
            return floating(stored[kept])
        missing = find_missing(stored, scene.domain) if stored.any() or scene.domain == "db" else stored == 0
        intensity = to_intensity(stored[kept], scene.domain)
        return np.where(missing[kept], np.nan, intensity) if missing.any() else intensity

    if scene.ndim != 2:
        raise ValueError(f"{scene.name} is a stack of shape {scene.shape}. Give one plane at a time.")
    return LazyImage((scene.shape[0], scene.shape[1]), np.float32, read)


def lazy_as(source: Scene, result: Scene) -> Scene:
    """Return a lazy result, worked out now if its source is in memory."""
    return replace(result, data=np.asarray(result)) if isinstance(source.data, np.ndarray) else result


def _widened(span: slice, side: int) -> tuple[slice, slice]:
    """Return a span with its context, and where it lies in that."""
    if span.step != 1:
        return span, slice(None)
    start = max(span.start - _CONTEXT, 0)
    return slice(start, min(span.stop + _CONTEXT, side)), slice(span.start - start, span.stop - start)

"""Bands that are not backscatter, such as angles and masks, which jobs carry along unfiltered, or make."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from ...core.arrays import Array
from ...core.lazy import blank
from .names import is_credit
from .radiometry import PLAIN, floating
from .scene import Scene


def enlarged(values: Array, kind: str, factor: int) -> Array:
    """Return a copy on a grid ``factor`` times as fine. Angles and heights are interpolated, and the rest repeated."""
    if factor == 1:
        return values.copy()
    for axis in (0, 1):
        places = np.minimum(np.arange(values.shape[axis] * factor) / factor, values.shape[axis] - 1)
        if kind in ("angle", "height"):
            before = floating(values).take(np.floor(places).astype(int), axis)
            after = floating(values).take(np.ceil(places).astype(int), axis)
            values = before + (after - before) * np.expand_dims((places % 1).astype(np.float32), 1 - axis)
        else:
            values = values.take(np.ceil(places - 0.5).astype(int), axis)
    return values


def plain_on(planes: Sequence[Scene], name: str, dtype: DTypeLike, kind: str, unit: str | None = None) -> Scene:
    """Return a result of these planes on the grid of the first, with their files and credits but no values."""
    first = planes[0]
    return Scene(
        blank(first.shape, dtype),
        PLAIN,
        name=name,
        kind=kind,
        unit=unit,
        notes=tuple(note for note in first.notes if is_credit(note)),
        georeference=first.georeference,
        spacing=first.spacing,
        in_source=first.in_source,
        sources=tuple(dict.fromkeys(path for each in planes for path in each.sources)),
        provenance=first.provenance,
    )

"""From a band's values, or any bare array, to scenes."""

import math
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.image.patches import survey
from ...sar.image.radiometry import guess_domain, sample_of
from ...sar.image.scene import Scene
from ...sar.jobs.inputs import has_bands_last
from ...sar.jobs.memory import free_memory
from ..access.errors import check_size

_LARGEST_LOADED = 17_000_000  # pixels; a larger band stays on disk


def is_image(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "uifc" and sum(n > 1 for n in value.shape) >= 2


def is_grey(channels: Array, tolerance: float = 0) -> bool:
    """Tell whether the first three of [channel, row, column] are one picture."""
    red = channels[0].astype(np.float32)
    return all(np.abs(red - other).max() <= tolerance for other in channels[1:3])


def scenes_of(array: Array, name: str) -> list[Scene]:
    """Return a scene for each plane."""
    array = array.squeeze()
    if has_bands_last(array):
        array = np.moveaxis(array, 2, 0)
    check_size(array.shape[-2], array.shape[-1], math.prod(array.shape[:-2]))
    planes = [array[index] for index in np.ndindex(array.shape[:-2])]
    if len(planes) in (3, 4) and array.dtype == np.uint8 and is_grey(np.stack([survey(each) for each in planes])):
        planes = planes[:1]
    names = [name] if len(planes) == 1 else [f"{name} {number + 1}" for number in range(len(planes))]
    return [scene_of(plane, None, name=name) for plane, name in zip(planes, names, strict=True)]


def scene_of(plane: Any, domain: str | None, **details: Any) -> Scene:
    """Return the scene of an array or a lazy image, which is loaded if it is small. No ``domain`` means a guess."""
    check_size(*plane.shape)
    if isinstance(plane, np.memmap):
        plane = LazyImage(plane.shape, plane.dtype, lambda *window, mapped=plane: np.array(mapped[window]))
    if not isinstance(plane, LazyImage) or plane.size <= min(_LARGEST_LOADED, free_memory() / 100):
        plane = np.ascontiguousarray(plane, plane.dtype.newbyteorder("="))
    if plane.dtype.kind == "c":
        domain = "complex"
    details.setdefault("domain_guessed", domain is None)
    return Scene(plane, domain or _guessed(survey(plane)), **details)


def _guessed(sample: Array) -> str:
    values = sample_of(sample)
    # Tools often store a product's integers as floats.
    whole = values.size and values.min() > 0 and (values == np.rint(values)).all() and np.median(values) < 1000
    return "amplitude" if whole else guess_domain(sample)

"""From a bare array to bands."""

import math
import re
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, changed
from ...sar.image.checking import has_bands_last
from ...sar.image.elements import not_hermitian
from ...sar.image.patches import survey
from ..access.errors import check_size
from .band import Band

GREY_TOLERANCE = 6  # levels by which JPEG compression can part the channels of a grey picture


def holds_image(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "uifc" and sum(n > 1 for n in value.shape) >= 2


def is_grey(channels: Array, tolerance: float = 0) -> bool:
    """Tell whether the first three of [channel, row, column] are one picture."""
    red = channels[0].astype(np.float32)
    return all(np.abs(red - other).max() <= tolerance for other in channels[1:3])


def planes_of(array: Array, name: str, label: str = "") -> list[Band]:
    """Return a band for each plane."""
    array = array.squeeze()
    if (
        array.ndim == 4
        and array.shape[2:] in ((2, 2), (3, 3))
        and min(array.shape[:2]) > 4
        and not not_hermitian(array)
    ):
        return _elements_of(array, name)
    if has_bands_last(array):
        array = np.moveaxis(array, 2, 0)
    check_size(array.shape[-2], array.shape[-1], math.prod(array.shape[:-2]))
    planes = [array[index] for index in np.ndindex(array.shape[:-2])]
    if len(planes) in (3, 4) and array.dtype == np.uint8 and is_grey(np.stack([survey(each) for each in planes])):
        planes = planes[:1]
    names = [name] if len(planes) == 1 else [f"{name} {number + 1}" for number in range(len(planes))]
    return [Band(_lazy(plane), name, label=label) for plane, name in zip(planes, names, strict=True)]


def _elements_of(matrices: Array, name: str) -> list[Band]:
    """The array does not say which basis it is in, unless by its name."""
    check_size(*matrices.shape[:2])
    basis = "T" if re.search(r"(?i)(?<![a-z\d])(t[23]|coherency)(?![a-z\d])", name) else "C"
    bands = []
    for row, column in combinations_with_replacement(range(matrices.shape[-1]), 2):
        plane = matrices[..., row, column]
        values = changed(_lazy(plane), np.real if row == column else lambda each: each.astype(np.complex64))
        bands.append(
            Band(values, f"{name} {basis}{row + 1}{column + 1}", domain="intensity" if row == column else "complex")
        )
    if basis == "C" and matrices.shape[-1] == 3:
        bands[-1] = bands[-1].noting(
            "The matrices are taken for covariances of (HH, √2·HV, VV). For coherencies, put T3 in the file's name."
        )
    return bands


def _lazy(plane: Array) -> Any:
    if isinstance(plane, np.memmap):
        return LazyImage(plane.shape, plane.dtype, lambda *window: np.array(plane[window]))
    return plane

"""A colour picture is a stack of three planes of bytes, whose kind is "colour". No-data is 0 in all three."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyStack
from .scene import Scene

COLOURS = "red", "green", "blue"


def is_colour(scene: Scene) -> bool:
    return scene.kind == "colour" and scene.ndim == 3


def as_bytes(shares: Sequence[Array]) -> list[Array]:
    """Take red, green and blue from 0 to 1, with NaN for no-data."""
    is_known = ~np.isnan(shares).any(0)
    return [(np.rint(1 + 254 * np.nan_to_num(each).clip(0, 1)) * is_known).astype(np.uint8) for each in shares]


def with_opacity(planes: Array) -> Array:
    """Return [row, column, (red, green, blue, opacity)] of [colour, row, column]."""
    return np.stack([*planes, np.uint8(255) * planes.any(0)], -1)


def picture_of(planes: Sequence[Scene], name: str) -> Scene:
    values = [each.data for each in planes]
    is_held = all(isinstance(each, np.ndarray) for each in values)
    return replace(planes[0], name=name, data=np.array(values) if is_held else LazyStack(values))


def with_pictures_joined(scenes: Sequence[Scene], name: str) -> list[Scene]:
    """Return a file's bands, or its one picture if they are the planes of that."""
    is_picture = [(each.kind, each.ndim) for each in scenes] == [("colour", 2)] * 3
    return [picture_of(scenes, name)] if is_picture else list(scenes)

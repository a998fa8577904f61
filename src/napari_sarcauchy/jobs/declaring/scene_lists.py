"""The list that a list of scenes gives.

Released programs were given a bare array [band, row, column] here, and they must keep working. So the list and its
scenes also answer to what an array does.
"""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ...sar.image.scene import Scene


class _LikeAnArray(NDArrayOperatorsMixin):
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **keywords: Any) -> object:
        def array(each: object) -> object:
            return np.asarray(each) if isinstance(each, _LikeAnArray) else each

        if "out" in keywords:
            keywords["out"] = tuple(map(array, keywords["out"]))
        return getattr(ufunc, method)(*map(array, inputs), **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(np.asarray(self), name)


class ListedScene(Scene, _LikeAnArray):
    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__


class SceneList(_LikeAnArray, list[Scene]):
    __eq__, __ne__ = list.__eq__, list.__ne__

    def __init__(self, scenes: Iterable[Scene]) -> None:
        super().__init__(
            ListedScene(**{each.name: getattr(scene, each.name) for each in fields(Scene)}) for scene in scenes
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self[0].shape

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index] if isinstance(index, tuple | np.ndarray) else list.__getitem__(self, index)

    def __add__(self, other: Any) -> Any:
        return [*self, *other] if isinstance(other, list) else np.asarray(self) + other

    def __radd__(self, other: Any) -> Any:
        return [*other, *self] if isinstance(other, list) else other + np.asarray(self)

    __iadd__ = __add__

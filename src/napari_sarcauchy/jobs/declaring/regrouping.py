"""Giving a job's planes back in the form that its source had."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...core.lazy import LazyStack
from ...sar.image.scene import Scene


def regrouped(source: Any, planes: list[Scene], as_scenes: bool) -> Any:
    """``source`` is an image, a stack, or lists of those. An array gives an array, unless ``as_scenes``."""
    return _like(source, iter(planes), as_scenes)


def _like(source: Any, planes: Iterator[Scene], as_scenes: bool) -> Any:
    if isinstance(source, list | tuple) and np.ndim(source[0]) != 1:
        return [_like(each, planes, as_scenes) for each in source]
    leading = np.shape(source)[:-2]
    own = list(islice(planes, math.prod(leading)))
    result = _stacked(own, leading) if leading else own[0]
    if not isinstance(source, Scene):
        return result if as_scenes else result.data
    return replace(result, name=source.name, date=source.date, dates=source.dates) if leading else result


def _stacked(planes: list[Scene], leading: tuple[int, ...]) -> Scene:
    """The stack has the record of its first plane that was worked on, and not merely left empty."""
    first = max(planes, key=lambda each: len(each.provenance))
    values = [each.data for each in planes]
    if all(isinstance(each, np.ndarray) for each in values):
        return replace(first, data=np.stack(values).reshape(leading + first.shape))
    return replace(first, data=LazyStack(values))

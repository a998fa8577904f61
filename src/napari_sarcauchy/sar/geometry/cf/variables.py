"""An array with named axes and attributes, whatever holds it."""

import math
import posixpath
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.memory import check_metadata_size


@dataclass(frozen=True, eq=False)
class Variable:
    path: str
    """Its groups and its name, joined by /."""
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    dimensions: tuple[str, ...]
    """The name of each axis, or "" where it has none."""
    attributes: Mapping[str, Any]
    read: Callable[[tuple[Any, ...]], Array]
    """Takes a number or a slice for each axis."""

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    def text(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "")
        return " ".join(as_text(each) for each in np.ravel(value)).strip()

    def numbers(self, attribute: str) -> list[float]:
        """Return those of an attribute's values that are numbers."""
        with suppress(ValueError, TypeError):
            return [float(each) for each in np.ravel(self.attributes.get(attribute, ()))]
        return []

    def whole(self) -> Array:
        """Return all of a coordinate, unpacked."""
        check_metadata_size(math.prod(self.shape) * max(self.dtype.itemsize, 1))
        values = np.asarray(self.read((slice(None),) * len(self.shape)))
        if not (self.numbers("scale_factor") or self.numbers("add_offset")):
            return values
        return values * (self.numbers("scale_factor") or [1.0])[0] + (self.numbers("add_offset") or [0.0])[0]


Variables = Mapping[str, Variable]
"""By path."""


def as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def nearest(variables: Variables, origin: Variable, name: str) -> Variable | None:
    """Return the variable that a name refers to: by its path, or else in the same group or the nearest above."""
    group = posixpath.dirname(origin.path)
    while True:
        if found := variables.get(posixpath.normpath(posixpath.join("/", group, name)).lstrip("/")):
            return found
        if not group:
            return None
        group = posixpath.dirname(group)

"""Calling a user's own function, so that whatever is wrong with it comes out as an error that names it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array


class Named(str):
    """A setting's value that stands for a user's object. A record keeps only the name, but a worker gets both."""

    held: Any

    def holding(self, held: object) -> "Named":
        self.held = held
        return self


def name_of(thing: object) -> str:
    named = getattr(thing, "func", thing)  # a partial has no name of its own
    return getattr(named, "__name__", type(named).__name__)


def result_of(who: str, function: Callable[..., object], *arguments: object, shape: tuple[int, ...] | None) -> Array:
    """Return a function's result as a new array of finite numbers, of this ``shape`` if there is one.

    It is given copies, since it may write into its arguments. ``who`` starts each error's message.
    """
    copies = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]
    try:
        with np.errstate(all="ignore"):
            result = function(*copies)
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"{who} raised {type(error).__name__}: {error}") from error
    values = np.array(result) if hasattr(result, "__array__") or np.isscalar(result) else None
    if values is None or values.dtype.kind not in "biufc":
        raise ValueError(f"{who} returned {type(result).__name__}. It must return an array of numbers.")
    if shape is not None and values.shape != shape:
        raise ValueError(f"{who} returned shape {values.shape}, where {shape} is needed.")
    if not np.isfinite(values).all():
        raise ValueError(f"{who} returned NaN or infinity. It must return finite numbers.")
    return values

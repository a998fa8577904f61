"""An image that is read a window at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Integral
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from .arrays import Array
from .tiling import tiles

_TOGETHER = 1024  # pixels a side

Read = Callable[[slice, slice], Array]


class Pixels(Protocol):
    """An array, or anything that reads a window of one when it is sliced: a ``LazyImage``, or dask's or Zarr's."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def ndim(self) -> int: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    @property
    def size(self) -> int: ...

    def __getitem__(self, index: Any, /) -> Any: ...

    def __array__(self) -> Array: ...


@dataclass(eq=False)
class Display:
    """What the reads for one picture have met on their way, however many images lie between."""

    has_likeness: bool = False
    """Whether a costly image gave a quick likeness in place of its values."""
    overviews: set[Any] = field(default_factory=set)
    """Those that were asked for a level, and so are worth building."""


_display: ContextVar[Display | None] = ContextVar("display", default=None)


@dataclass(frozen=True, eq=False)
class LazyImage:
    """Indexing reads only what is asked for, and gives an ordinary array."""

    shape: tuple[int, int]
    dtype: Any
    read: Read = field(repr=False)
    """Takes two slices that lie within the image, are not empty, and have all three numbers, with a positive step."""
    is_costly: bool = False
    """Whether a solver works out what is read, so that reading far from what is wanted should be avoided."""
    ndim = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "dtype", np.dtype(self.dtype).newbyteorder("="))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def __len__(self) -> int:
        return self.shape[0]

    def __deepcopy__(self, _: object) -> "LazyImage":
        """It cannot be changed, and an open file cannot be copied. napari makes a deep copy to duplicate a layer."""
        return self

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self[:, :], dtype)

    def __getitem__(self, index: Any) -> Array:
        spans: list[range] = []
        rest: list[Any] = []
        for side, each in zip(self.shape, _spelled_out(index, 2), strict=True):
            if not isinstance(each, slice | Integral):
                raise IndexError("A lazy image takes numbers and slices. Read a window, and index that.")
            span: Any = range(side)[each]
            rest.append(slice(None, None, 1 if span.step > 0 else -1) if isinstance(span, range) else 0)
            spans.append(span[:: 1 if span.step > 0 else -1] if isinstance(span, range) else range(span, span + 1))
        if not all(spans):
            return np.empty([len(span) for span in spans], self.dtype)[tuple(rest)]
        window = (slice(span[0], span[-1] + 1, span.step) for span in spans)
        return np.asarray(self.read(*window), self.dtype)[tuple(rest)]


@dataclass(frozen=True, eq=False)
class LazyStack:
    """Images of one shape as [plane, row, column]. Indexing reads only what is asked for."""

    planes: Sequence[Any] = field(repr=False)
    ndim = 3

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.planes), *self.planes[0].shape

    @property
    def dtype(self) -> Any:
        return np.result_type(*{each.dtype for each in self.planes})

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        return len(self.planes)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if not is_costly(self):
            return np.asarray(self[:], dtype)
        values = np.empty(self.shape, dtype or self.dtype)
        for tile in tiles(self.shape[1:], _TOGETHER, 0):  # the planes are worked out together, and few tiles are kept
            values[:, *tile.own] = self[:, *tile.own]
        return values

    def __getitem__(self, index: Any) -> Array:
        first, *window = _spelled_out(index, 3)
        if isinstance(first, Integral):
            return np.asarray(self.planes[int(first)][*window], self.dtype)
        return np.array([each[*window] for each in self.planes[first]], self.dtype)


def view(image: Pixels, rows: slice, columns: slice, change: Callable[[Array], Array] = np.asarray) -> LazyImage:
    """Return ``change(image[rows, columns])`` without reading it. ``change`` works pixel by pixel."""
    spans = range(image.shape[0])[rows], range(image.shape[1])[columns]

    def read(*window: slice) -> Array:
        parts = (span[each] for span, each in zip(spans, window, strict=True))
        return change(np.asarray(image[tuple(slice(part.start, part.stop, part.step) for part in parts)]))

    dtype = change(np.ones((1, 1), image.dtype)).dtype
    return LazyImage((len(spans[0]), len(spans[1])), dtype, read, is_costly(image))


def is_costly(*images: object) -> bool:
    """Tell whether a solver works out any of these as it is read."""
    planes = (plane for each in images for plane in (each.planes if isinstance(each, LazyStack) else [each]))
    return any(isinstance(each, LazyImage) and each.is_costly for each in planes)


def changed(image: Pixels, change: Callable[[Array], Array]) -> Any:
    """Return ``change(image)``, lazy if the image is. ``change`` works pixel by pixel."""
    if isinstance(image, LazyStack):
        return LazyStack([changed(each, change) for each in image.planes])
    if image.ndim == 2 and not isinstance(image, np.ndarray):
        return view(image, slice(None), slice(None), change)
    return change(np.asarray(image))


def blank(shape: Sequence[int], dtype: DTypeLike) -> Array:
    """Return an image that takes no memory, for a result whose values are not known yet. It is NaN if it can be."""
    return np.broadcast_to(np.array(np.nan if np.dtype(dtype).kind in "fc" else 0, dtype), shape)


def for_display(image: Pixels, step: int, change: Callable[[Array], Array]) -> LazyImage:
    """Return a ``view`` of every nth pixel, that is read while ``displaying``."""
    thinned = view(image, slice(None, None, step), slice(None, None, step), change)

    def read(*window: slice) -> Array:
        with displaying():
            return thinned[window]

    return LazyImage(thinned.shape, thinned.dtype, read)


@contextmanager
def displaying(display: Display | None = None) -> Iterator[None]:
    """Within this, a read costs as little as it can.

    For every nth pixel, a file may give its overviews, though they be averages, and a costly image a likeness. For a
    plain window, a costly image works out only that, and not all of the tiles that it touches.
    """
    before = _display.set(display or _display.get() or Display())
    try:
        yield
    finally:
        _display.reset(before)


def current_display() -> Display | None:
    return _display.get()


def stacked_rows(parts: Sequence[Any]) -> LazyImage:
    """Return images of one width as one, each below the last."""
    starts = [0, *accumulate(map(len, parts))]

    def read(rows: slice, columns: slice) -> Array:
        firsts = (max(rows.start - start, (rows.start - start) % rows.step) for start in starts)
        windows = (
            slice(first, max(rows.stop - start, 0), rows.step) for start, first in zip(starts, firsts, strict=True)
        )
        return np.concatenate([part[window, columns] for part, window in zip(parts, windows, strict=False)])

    return LazyImage((starts[-1], parts[0].shape[1]), parts[0].dtype, read)


def paired(real: Pixels, imaginary: Pixels) -> LazyImage:
    """Return the complex image with these two parts."""
    if real.shape != imaginary.shape:
        raise ValueError(f"its I and Q parts have different sizes, {real.shape} and {imaginary.shape}.")
    dtype = np.complex128 if real.dtype == np.float64 else np.complex64

    def read(*window: slice) -> Array:
        values = np.asarray(real[window]).astype(dtype)
        values.imag = imaginary[window]
        return values

    return LazyImage((real.shape[0], real.shape[1]), dtype, read, is_costly(real, imaginary))


def _spelled_out(index: Any, axes: int) -> list[Any]:
    parts = list(index) if isinstance(index, tuple) else [index]
    at = next((place for place, each in enumerate(parts) if each is Ellipsis), len(parts))
    before, after = parts[:at], parts[at + 1 :]
    if len(before) + len(after) > axes:
        raise IndexError(f"This image has {axes} axes.")
    return [*before, *[slice(None)] * (axes - len(before) - len(after)), *after]

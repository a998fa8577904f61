"""An image on disk as a pyramid, whose levels keep what was last read so that it can be read ahead."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, Tiling, for_display
from ...core.tiling import Window
from ...io.overviews import Overviews
from ...sar.image.colours import with_opacity
from ...sar.image.radiometry import from_intensity

_COARSEST = 1024  # pixels a side, for the top
_KEPT = 2  # windows: the one that is shown, and the one that is to be
_drawing = ContextVar("drawing", default=False)


class Remembered:
    """Reads an image, from memory where a window was fetched before."""

    def __init__(self, image: LazyImage) -> None:
        self._image = image
        self._windows: deque[tuple[Window, Array]] = deque(maxlen=_KEPT)
        self.pyramid: Pyramid | None = None
        """Only its finest level knows it."""

    def __call__(self, *window: slice) -> Array:
        values = self.held(*window)
        return self._image[window] if values is None else values.copy()

    def held(self, *window: slice) -> Array | None:
        for kept, values in reversed(tuple(self._windows)):
            if _shared(window, kept) == tuple(slice(each.start, each.stop) for each in window):
                return values[_within(window, kept)]
        return None

    def fetch(self, *window: slice) -> None:
        self._windows.append((window, self._image[window]))

    def forget(self) -> None:
        self._windows.clear()


class Progressive(Remembered):
    """The finest level of a result that is worked out tile by tile. The canvas gets a draft of what is not done."""

    def __init__(self, image: LazyImage, tiling: Tiling) -> None:
        super().__init__(image)
        self._tiling, self._drafted = tiling, set[int]()

    def __call__(self, *window: slice) -> Array:
        """Anything but the canvas gets the true values, and waits for them."""
        return super().__call__(*window) if _drawing.get() else self._image[window]

    def fetch(self, *window: slice) -> None:
        values, drafted = viewable(self._tiling.draft(window)).astype(self._image.dtype), set()
        for tile, own in enumerate(self._tiling.windows):
            if part := _shared(own, window):
                if self._tiling.is_done(tile):
                    values[_within(part, window)] = self._image[part]
                else:
                    drafted.add(tile)
        self._windows.clear()
        self._windows.append((window, values))
        self._drafted = drafted

    def due_in(self, view: Window) -> list[int]:
        """Return the tiles of a view that are still drafts, from its middle outwards."""

        def distance(tile: int) -> float:
            return math.dist(
                *([(each.start + each.stop) / 2 for each in w] for w in (view, self._tiling.windows[tile]))
            )

        return sorted(
            (each for each in tuple(self._drafted) if _shared(self._tiling.windows[each], view)), key=distance
        )

    def work_out(self, tile: int) -> Array:
        return self._image[self._tiling.windows[tile]]

    def take(self, tile: int, values: Array | None) -> None:
        """None is for a tile that failed, which is shown as no-data and not as its draft."""
        self._drafted.discard(tile)
        own = self._tiling.windows[tile]
        for window, held in tuple(self._windows):
            if part := _shared(own, window):
                held[_within(part, window)] = np.nan if values is None else values[_within(part, own)]


class Pyramid:
    """``overviews`` are the image's own, or those of the source that a live result is seen through."""

    def __init__(self, image: Any, overviews: Overviews | None) -> None:
        self.image, self.overviews = image, overviews
        steps = [2**level for level in range(max(math.ceil(math.log2(max(image.shape) / _COARSEST)), 1) + 1)]
        finest, *middle, self._coarsest = map(self._level, steps)
        tiling = getattr(image, "tiling", None)
        self._readers = [Progressive(finest, tiling) if tiling else Remembered(finest), *map(Remembered, middle)]
        self._readers[0].pyramid = self
        self.levels: list[Any] = [
            LazyImage(level.shape, level.dtype, reader, is_costly=isinstance(reader, Progressive))
            for level, reader in zip((finest, *middle), self._readers, strict=True)
        ]
        self.levels.append(np.asarray(self._coarsest))

    def renew(self) -> None:
        """Read the coarse levels again, once the overviews are built."""
        self.levels[-1][...] = np.asarray(self._coarsest)
        for reader in self._readers[1:]:
            reader.forget()

    def _level(self, step: int) -> LazyImage:
        thinned, overviews = for_display(self.image, step, viewable), self.overviews
        if overviews is None or overviews.scene.data is not self.image:
            return thinned
        domain = overviews.scene.domain.replace("complex", "amplitude")

        def read(*window: slice) -> Array:
            return from_intensity(overviews.intensity(step, window), domain) if overviews.has(step) else thinned[window]

        return LazyImage(thinned.shape, thinned.dtype, read)


def pyramid_of(image: Any, overviews: Overviews | None = None) -> list[Any]:
    """The top is read now."""
    return list(Pyramid(image, overviews).levels)


def pyramid_behind(level: Any) -> Pyramid | None:
    """Return the pyramid whose finest level this is."""
    return getattr(getattr(level, "read", None), "pyramid", None)


@contextmanager
def drawing() -> Iterator[None]:
    """Within this, what is read is for the canvas."""
    before = _drawing.set(True)
    try:
        yield
    finally:
        _drawing.reset(before)


def viewable(data: Array) -> Array:
    """Image layers refuse complex data, so that is shown as amplitude."""
    return np.abs(data) if np.iscomplexobj(data) else data


def _shared(one: Window, other: Window) -> Window | None:
    both = tuple(slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(one, other, strict=True))
    return both if all(each.start < each.stop for each in both) else None


def _within(part: Window, whole: Window) -> Window:
    return tuple(slice(a.start - b.start, a.stop - b.start, a.step) for a, b in zip(part, whole, strict=True))


class Colours:
    """A lazy picture as napari takes one, [row, column, (red, green, blue, opacity)], with a pixel in one word."""

    ndim, dtype = 3, np.dtype(np.uint8)

    def __init__(self, words: LazyImage) -> None:
        self._words, self.read = words, words.read
        self.shape, self.size = (*words.shape, 4), 4 * words.size

    def __getitem__(self, index: Any) -> Array:
        index = index if isinstance(index, tuple) else (index,)
        return _as_bytes(self._words[index[:2]])[..., *index[2:]]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self[:, :]


def colour_pyramid_of(planes: Sequence[Any]) -> list[Any]:
    def read(*window: slice) -> Array:
        return with_opacity(np.array([each[window] for each in planes])).view(np.uint32)[..., 0]

    *levels, top = pyramid_of(LazyImage(planes[0].shape, np.uint32, read))
    return [*map(Colours, levels), _as_bytes(top)]


def _as_bytes(words: Array) -> Array:
    return np.ascontiguousarray(words)[..., None].view(np.uint8)

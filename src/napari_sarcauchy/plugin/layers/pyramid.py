"""An image on disk, or one that is worked out as it is read, as the levels of a multiscale layer."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import Display, LazyImage, LazyStack, Pixels, displaying, is_costly, view
from ...io.overviews import Overviews, has_own_overviews
from ...sar.image.colours import with_opacity
from ...sar.image.radiometry import PLAIN, from_intensity
from ...sar.image.scene import Scene
from .levels import DRAFT_STEP, Level, Progressive, enlarged_from

_COARSEST = 1024  # pixels a side, for the top
_drawing = ContextVar("drawing", default=False)


class Pyramid:
    """Nothing is read until a level is. ``overviews`` gives the image's own, if it should have any."""

    def __init__(self, image: Pixels, overviews: Callable[[], Overviews | None] = lambda: None) -> None:
        self.image, self.display, self._find_overviews = image, Display(), overviews
        self._steps = [2**level for level in range(max(math.ceil(math.log2(max(image.shape) / _COARSEST)), 1) + 1)]
        dtype = viewable(np.zeros(1, image.dtype)).dtype
        self.levels = [
            LazyImage(self._shape_at(step), dtype, _Read(self, number), step == 1 and is_costly(image))
            for number, step in enumerate(self._steps)
        ]

    @cached_property
    def top(self) -> Array:
        return np.array(self._thinned(self._steps[-1]))

    @cached_property
    def readers(self) -> list[Level]:
        """One for each level under the top."""
        finest = view(self.image, slice(None), slice(None), viewable)
        first = Progressive(finest, self._thinned(DRAFT_STEP)) if self.is_live else Level(finest)
        return [first, *(Level(self._thinned(step)) for step in self._steps[1:-1])]

    @property
    def is_live(self) -> bool:
        """Whether its coarse levels are only a likeness of a costly image, which reading the top has shown."""
        return self.top.size > 0 and self.display.has_likeness

    def renew(self) -> None:
        """Read the coarse levels again, once some overviews are built."""
        self.top[...] = np.asarray(self._thinned(self._steps[-1]))
        for reader in self.readers[1:]:
            reader.forget()

    def read(self, level: int, *window: slice) -> Array:
        """The canvas gets what is at hand. Anything else waits, and at the finest level never gets a draft."""
        if level == len(self._steps) - 1:
            return self.top[window].copy()
        if not _drawing.get():
            return viewable(np.asarray(self.image[window])) if level == 0 else self.readers[level].image[window]
        if (values := self.readers[level].held(window)) is not None:
            return values.copy()
        return enlarged_from(self.top, self._steps[-1] // self._steps[level], window)

    @cached_property
    def _overviews(self) -> Overviews | None:
        return self._find_overviews()

    def _shape_at(self, step: int) -> tuple[int, int]:
        return -(-self.image.shape[0] // step), -(-self.image.shape[1] // step)

    def _thinned(self, step: int) -> LazyImage:
        thinned = view(self.image, slice(None, None, step), slice(None, None, step), viewable)

        def read(*window: slice) -> Array:
            if overviews := self._overviews:
                self.display.overviews.add(overviews)
            with displaying(self.display):
                if not (overviews and overviews.has(step)):
                    return thinned[window]
                domain = overviews.scene.domain.replace("complex", "amplitude")
                return from_intensity(overviews.intensity(step, window), domain)

        return LazyImage(thinned.shape, thinned.dtype, read)


@dataclass(frozen=True)
class _Read:
    """How a level is read. It leads back from a layer's data to the pyramid."""

    pyramid: Pyramid
    level: int

    def __call__(self, *window: slice) -> Array:
        return self.pyramid.read(self.level, *window)


class StackLevel(LazyStack):
    """napari cuts its window from every plane, and only then takes the slider's. So that cut reads nothing."""

    def __getitem__(self, index: Any) -> Any:
        is_window = isinstance(index, tuple) and list(map(type, index)) == [slice] * 3
        if is_window and index[0] == slice(None):
            return LazyStack([view(each, *index[1:]) for each in self.planes])
        return super().__getitem__(index)


def overviews_for(scene: Scene, plane: int | None = None) -> Overviews | None:
    """Return those that are kept in the cache for a band, or for a plane of a stack, if it needs them."""
    if scene.domain == PLAIN or is_costly(scene.data) or has_own_overviews(scene):
        return None
    return Overviews.of(scene) if plane is None else Overviews.of_plane(scene, plane)


def pyramid_of(image: Pixels, overviews: Overviews | None = None) -> list[Any]:
    """Return the levels. The top is read now."""
    pyramid = Pyramid(image, lambda: overviews)
    return [*pyramid.levels[:-1], pyramid.top]


def pyramids_behind(level: Any) -> list[Pyramid]:
    """Return the pyramid that this is a level of, or one for each plane of a stack, or none."""
    reads = [getattr(each, "read", None) for each in (level.planes if isinstance(level, LazyStack) else [level])]
    return [each.pyramid for each in reads if isinstance(each, _Read)]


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

    *levels, top = pyramid_of(LazyImage(planes[0].shape, np.uint32, read, is_costly(*planes)))
    return [*map(Colours, levels), _as_bytes(top)]


def _as_bytes(words: Array) -> Array:
    return np.ascontiguousarray(words)[..., None].view(np.uint8)

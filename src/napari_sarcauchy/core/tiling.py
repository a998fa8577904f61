"""Cutting an image into tiles with margins."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product

Window = tuple[slice, ...]


@dataclass(frozen=True)
class Tile:
    own: Window
    """The pixels that this tile, and no other, answers for."""
    read: Window
    """Those pixels with their margin, cut at the image's edges."""

    @property
    def kept(self) -> Window:
        """Where the tile's own pixels lie within those that it read."""
        return inside(self.own, self.read)


def all_of(shape: tuple[int, ...]) -> Window:
    return tuple(slice(0, side) for side in shape)


def finer(window: Window, factor: int) -> Window:
    """Return the same window on a grid ``factor`` times as fine."""
    return tuple(slice(axis.start * factor, axis.stop * factor) for axis in window)


def tiles(shape: tuple[int, ...], size: int, margin: int, stride: int = 1) -> Iterator[Tile]:
    """Cover ``shape`` with near-equal tiles of about ``size`` or less, which start at multiples of ``stride``."""
    cuts = []
    for side in shape:
        count = -(-side // size)
        starts = sorted({side * index // count // stride * stride for index in range(count)})
        cuts.append(list(pairwise([*starts, side])))
    for spans in product(*cuts):
        wide = (slice(max(a - margin, 0), min(b + margin, side)) for (a, b), side in zip(spans, shape, strict=True))
        yield Tile(tuple(slice(*span) for span in spans), tuple(wide))


def windows_at(shape: tuple[int, ...], side: int, shares: Iterable[Iterable[int]], parts: int) -> list[Window]:
    """Return windows of ``side``, each once. On each axis they start at its ``shares``, in ``parts``, of the room."""
    starts = (
        dict.fromkeys(max(length - side, 0) * share // parts for share in own)
        for length, own in zip(shape, shares, strict=True)
    )
    return [
        tuple(slice(at, min(at + side, length)) for at, length in zip(corner, shape, strict=True))
        for corner in product(*starts)
    ]


def shape_of(window: Window) -> tuple[int, ...]:
    return tuple(len(range(axis.start, axis.stop, axis.step or 1)) for axis in window)


def shared_by(one: Window, other: Window) -> Window | None:
    both = tuple(slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(one, other, strict=True))
    return both if all(each.start < each.stop for each in both) else None


def inside(part: Window, whole: Window) -> Window:
    """Return where a part lies in an array that holds the whole."""
    return tuple(slice(a.start - b.start, a.stop - b.start, a.step) for a, b in zip(part, whole, strict=True))


def coarser(window: Window, factor: int) -> Window:
    """Return the least window that covers this one, on a grid ``factor`` times as coarse."""
    return tuple(slice(axis.start // factor, -(-axis.stop // factor)) for axis in window)


def around(windows: Iterable[Window]) -> Window:
    """Return the least window that holds all of these."""
    axes = zip(*windows, strict=True)
    return tuple(slice(min(each.start for each in axis), max(each.stop for each in axis)) for axis in axes)


def split(window: Window, size: int, stride: int) -> list[Window]:
    """Cut a window as ``tiles`` cuts an image."""
    back = tuple(slice(-axis.start, None) for axis in window)
    return [inside(tile.own, back) for tile in tiles(shape_of(window), size, 0, stride)]

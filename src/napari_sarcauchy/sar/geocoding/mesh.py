"""Resampling by a mesh. The geometry is worked out at nodes a few pixels apart, and interpolated between them."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.arrays import Array
from ...core.kernels import bare_kernel, in_bands, inlined
from ...core.tiling import Window, shape_of

_TORN = 50  # times the usual step between nodes: a map's edge, such as the 180th meridian, lies between these
_ONE_PIXEL = 1.001  # a box no wider than this is bilinear interpolation


@dataclass(frozen=True)
class Nodes:
    """Those that surround a window. They lie at multiples of the step, so that all windows agree."""

    window: Window
    step: int

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of(self.window)

    @property
    def offsets(self) -> tuple[int, ...]:
        """From the first node to the first pixel."""
        return tuple(axis.start % self.step for axis in self.window)

    def pixels(self) -> tuple[Array, ...]:
        spans = (np.arange(axis.start // self.step, (axis.stop - 1) // self.step + 2) for axis in self.window)
        return tuple(self.step * each for each in np.meshgrid(*spans, indexing="ij"))


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Nodes
    terms: Array
    """[row, column, term]. The source's row and its column, each as a quadratic of a level from −1 to 1; and then
    the rows and the columns that one pixel covers."""
    source: Window
    """The part of the source that it needs, in which the terms count."""

    @classmethod
    def of(cls, nodes: Nodes, levels: list[Array], source_shape: tuple[int, ...]) -> Self | None:
        """``levels`` are the source's [(row, column), ...] at the nodes: one, or those at −1, 0 and 1.

        None means that the window misses the source.
        """
        low, middle, high = levels * 3 if len(levels) == 1 else levels
        if not np.isfinite(middle).any():
            return None
        down, across = (np.diff(middle, axis=axis) / nodes.step for axis in (1, 2))
        boxes = np.hypot(
            np.pad(down, ((0, 0), (0, 1), (0, 0)), "edge"), np.pad(across, ((0, 0), (0, 0), (0, 1)), "edge")
        )
        if not (is_known := np.isfinite(boxes).all(0)).any():
            return None
        is_known &= boxes.max(0) < _TORN * np.median(boxes.max(0)[is_known])
        places, reach = np.array(levels)[..., is_known], boxes[:, is_known].max(1) / 2 + 1
        if not np.isfinite(places).any():
            return None
        first = np.maximum(np.floor(np.nanmin(places, (0, 2)) - reach), 0).astype(int)
        last = np.minimum(np.ceil(np.nanmax(places, (0, 2)) + reach) + 1, source_shape).astype(int)
        if (last <= first).any():
            return None
        terms = np.stack([middle - first[:, None, None], (high - low) / 2, (high + low) / 2 - middle], 1)
        terms = np.where(is_known, np.concatenate([*terms, boxes]), np.nan)
        return cls(
            nodes, np.ascontiguousarray(np.moveaxis(terms, 0, -1)), tuple(map(slice, first.tolist(), last.tolist()))
        )

    def resampled(self, values: Array, level: Array | None = None, nearest: bool = False) -> Array:
        """Return the mean of the source's ``values`` under each pixel. NaN, in them or in ``level``, is no-data."""
        out = np.empty(self.nodes.shape, np.float32)
        level = np.zeros((1, out.shape[1]), np.float32) if level is None else np.ascontiguousarray(level, np.float32)
        values = np.require(values, np.float32, ["C", "W"])

        def band(out: Array, start: int, stop: int) -> None:
            line = np.empty(self.terms.shape[1:])
            _resample(out, values, self.terms, line, level, self.nodes.step, *self.nodes.offsets, nearest, start, stop)

        in_bands(band, out)
        return out


def between_nodes(nodes: Nodes, values: Array) -> Array:
    """Return values that are known at the nodes, at every pixel."""
    for axis, (offset, side) in enumerate(zip(nodes.offsets, nodes.shape, strict=True)):
        before, share = np.divmod(offset + np.arange(side), nodes.step)
        values = values.take(before, axis) + np.diff(values, axis=axis).take(before, axis) * np.expand_dims(
            share / nodes.step, 1 - axis
        )
    return values


@bare_kernel
def _resample(
    out: Array,
    values: Array,
    terms: Array,
    line: Array,
    level: Array,
    step: int,
    top: int,
    left: int,
    nearest: bool,
    start: int,
    stop: int,
) -> None:
    """``line`` is room for the terms along one row of pixels."""
    rows, columns = values.shape
    for i in range(start, stop):
        above, down = (i + top) // step, (i + top) % step / step
        for node, term in np.ndindex(line.shape):
            line[node, term] = terms[above, node, term] + down * (
                terms[above + 1, node, term] - terms[above, node, term]
            )
        heights, node, within = level[min(i, len(level) - 1)], 0, left
        for j in range(out.shape[1]):
            t, share = heights[j], within / step
            row = _blend(line, node, 0, share) + t * (_blend(line, node, 1, share) + t * _blend(line, node, 2, share))
            column = _blend(line, node, 3, share) + t * (
                _blend(line, node, 4, share) + t * _blend(line, node, 5, share)
            )
            tall, wide = _widened(line[node, 6]), _widened(line[node, 7])
            if not (-0.5 <= row < rows - 0.5 and -0.5 <= column < columns - 0.5):
                out[i, j] = np.nan
            elif nearest:
                out[i, j] = values[int(row + 0.5), int(column + 0.5)]
            else:
                mean = _small_box_mean(values, row, column, tall, wide) if max(tall, wide) <= 2 else np.nan
                out[i, j] = mean if mean == mean else _box_mean(values, row, column, tall, wide)
            node, within = (node + 1, 0) if within + 1 == step else (node, within + 1)


@inlined
def _blend(line: Array, node: int, term: int, share: float) -> float:
    return line[node, term] + share * (line[node + 1, term] - line[node, term])


@inlined
def _widened(side: float) -> float:
    return side if side > _ONE_PIXEL else 1.0


@inlined
def _three_shares(middle: float, side: float) -> tuple[int, float, float, float]:
    """Return the first pixel under a span of one to two pixels, and how much of it and of the next two it covers."""
    start = middle + 0.5 - side / 2
    first = math.floor(start)
    before, after = first + 1 - start, max(start + side - first - 2, 0.0)
    return first, before, side - before - after, after


@inlined
def _small_box_mean(values: Array, row: float, column: float, tall: float, wide: float) -> float:
    """This is the usual case, with no loop. It gives NaN beside no-data and at the image's edge."""
    (a, upper, middle, lower), (b, left, centre, right) = _three_shares(row, tall), _three_shares(column, wide)
    if not (0 <= a < values.shape[0] - 2 and 0 <= b < values.shape[1] - 2):
        return np.nan
    total = upper * (left * values[a, b] + centre * values[a, b + 1] + right * values[a, b + 2])
    total += middle * (left * values[a + 1, b] + centre * values[a + 1, b + 1] + right * values[a + 1, b + 2])
    total += lower * (left * values[a + 2, b] + centre * values[a + 2, b + 1] + right * values[a + 2, b + 2])
    return total / (tall * wide)


@bare_kernel
def _box_mean(values: Array, row: float, column: float, tall: float, wide: float) -> float:
    """A box of one pixel has no data if the pixel nearest to it has none, and a larger box if half of it has none."""
    total = weight = 0.0
    top, left = row + 0.5 - tall / 2, column + 0.5 - wide / 2
    for a in range(max(math.floor(top), 0), min(math.ceil(top + tall), values.shape[0])):
        down = min(a + 1, top + tall) - max(a, top)
        for b in range(max(math.floor(left), 0), min(math.ceil(left + wide), values.shape[1])):
            value = values[a, b]
            if value == value:
                share = down * (min(b + 1, left + wide) - max(b, left))
                total, weight = total + share * value, weight + share
    nearest = values[int(row + 0.5), int(column + 0.5)]
    has_data = nearest == nearest if tall * wide < 2 else 2 * weight >= tall * wide
    return total / weight if has_data else np.nan

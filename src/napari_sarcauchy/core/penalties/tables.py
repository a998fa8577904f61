"""Looking up a function that was tabulated at geometric steps, as fast as a formula would give it.

A float's leading bits are its octave and its place within that, so they are the index, and no logarithm is needed.
"""

import numpy as np

from ..arrays import Array
from ..kernels import in_bands, inlined, kernel

_BITS = 7  # 128 places to an octave, between which a straight line is right to about 1e-5
_SPARE = 52 - _BITS  # the bits of a double that say how far it lies between two places


def places(first: int, last: int) -> Array:
    """Return the places of a table from 2 ** first to 2 ** last."""
    start, end = (int(np.float64(2.0**power).view(np.int64)) >> _SPARE for power in (first, last))
    return (np.arange(start, end + 1, dtype=np.int64) << _SPARE).view(np.float64)


def looked_up(values: Array, scale: float, at: Array, table: Array) -> Array:
    """Interpolate a table at ``values`` times ``scale``. It is constant beyond its places, ``at``."""
    values = np.ascontiguousarray(values)
    found = np.empty_like(values)
    in_bands(_look_up, values.ravel(), found.ravel(), scale, at[0], at[-2], table.astype(values.dtype))
    return found


class Shrinkage:
    """The exact proximal map of a tabulated penalty on magnitudes, convex or not, jumps included.

    The minimiser of (u − x)² / 2 + φ(u) is where a line of slope x touches u² / 2 + φ(u) from below. So the slopes of
    that function's lower convex hull are the x at which u moves on, and an edge that skips places is a jump.
    """

    def __init__(self, magnitudes: Array, heights: Array) -> None:
        """``magnitudes`` are 0, and then ``places``."""
        inputs, outputs = _hull(magnitudes, heights)
        # The first piece goes on down to u = 0. It gets there at x = 0, unless the penalty has a corner.
        rise = outputs[1] - outputs[0]
        start = inputs[0] - outputs[0] * (inputs[1] - inputs[0]) / rise if rise else 0.0
        inputs = np.concatenate([[0.0, np.clip(start, 0, inputs[0])], inputs])
        outputs = np.concatenate([[0.0, 0.0], outputs])
        slopes = np.diff(outputs) / np.where(np.diff(inputs) > 0, np.diff(inputs), np.inf)
        ends = np.append(inputs[1:-1], np.inf)
        self._pieces = np.column_stack([ends, slopes, outputs[:-1] - slopes * inputs[:-1]])
        """For each straight piece: the x at which it ends, its slope, and its intercept."""
        self._span = magnitudes[1], magnitudes[-2]
        self._firsts = np.searchsorted(ends, np.r_[0, magnitudes[2:-1], np.inf]).astype(np.uint64)
        """The first piece in each cell between two places."""

    def of(self, x: Array, unit: float) -> Array:
        """Shrink the magnitudes of ``x``, which the table counts in this ``unit``."""
        shrunk = np.empty_like(x)
        in_bands(_shrink, x.ravel(), shrunk.ravel(), 1 / unit, *self._span, self._firsts, self._pieces)
        return shrunk


@inlined
def _bits(value: float) -> int:
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@kernel
def _look_up(
    values: Array, out: Array, scale: float, low: float, high: float, table: Array, start: int, stop: int
) -> None:
    values, out, first = values[start:stop], out[start:stop], _bits(low)
    for i in range(len(values)):
        value = values[i] * scale
        value = value if value > low else low
        offset = _bits(value if value < high else high) - first
        index, share = np.uint64(offset >> _SPARE), np.float32(np.int32((offset >> (_SPARE - 20)) & 0xFFFFF))
        below = table[index]
        out[i] = below + (table[index + np.uint64(1)] - below) * (share * np.float32(2.0**-20))


@kernel
def _hull(u: Array, heights: Array) -> tuple[Array, Array]:
    corners, slopes, top = np.zeros(len(u), np.int64), np.zeros(len(u)), 0
    for new in range(1, len(u)):
        while True:
            old = corners[top]
            slope = (u[old] + u[new]) / 2 + (heights[new] - heights[old]) / (u[new] - u[old])
            if top == 0 or slope > slopes[top]:
                break
            top -= 1
        top += 1
        corners[top], slopes[top] = new, slope
    inputs, outputs, count = np.empty(2 * top), np.empty(2 * top), 0
    for edge in range(1, top + 1):
        left, right = u[corners[edge - 1]], u[corners[edge]]
        if corners[edge] - corners[edge - 1] == 1:
            inputs[count], outputs[count] = slopes[edge], (left + right) / 2
            count += 1
        else:
            inputs[count : count + 2] = slopes[edge]
            outputs[count], outputs[count + 1] = left, right
            count += 2
    _follow_to_jumps(inputs[:count], outputs[:count])
    return inputs[:count], outputs[:count]


@inlined
def _follow_to_jumps(inputs: Array, outputs: Array) -> None:
    """A jump's ends lie between two places, where the curve on each side is heading."""
    for at in range(2, len(inputs) - 3):
        if inputs[at] == inputs[at + 1]:
            for end, near, far in ((at, at - 1, at - 2), (at + 1, at + 2, at + 3)):
                if inputs[near] != inputs[far]:
                    slope = (outputs[near] - outputs[far]) / (inputs[near] - inputs[far])
                    heading, place = outputs[near] + slope * (inputs[end] - inputs[near]), outputs[end] * 2.0**-_BITS
                    outputs[end] = min(max(heading, outputs[end] - place), outputs[end] + place)


@kernel
def _shrink(
    x: Array, out: Array, scale: float, low: float, high: float, firsts: Array, pieces: Array, start: int, stop: int
) -> None:
    x, out, first, one = x[start:stop], out[start:stop], _bits(low), np.uint64(1)
    for i in range(len(x)):
        size = np.sqrt(np.float64(x[i].real) ** 2 + np.float64(x[i].imag) ** 2) * scale
        within = size if size > low else low
        cell = np.uint64((_bits(within if within < high else high) - first) >> _SPARE)
        piece = firsts[cell]
        piece += np.uint64(pieces[piece, 0] < size)
        piece += np.uint64(pieces[piece, 0] < size)
        if pieces[piece, 0] < size:  # few cells hold more than two ends
            last = firsts[cell + one]
            while piece < last:
                middle = (piece + last) >> one
                piece, last = (middle + one, last) if pieces[middle, 0] < size else (piece, middle)
        gain = pieces[piece, 1] + pieces[piece, 2] / (size + 1e-300)
        out[i] = x[i] * min(max(gain, 0.0), 1.0)

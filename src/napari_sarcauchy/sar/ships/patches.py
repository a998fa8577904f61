"""What the network sees of a candidate: its surroundings at three scales, free of the image's gain."""

import numpy as np

from ...core.arrays import Array
from ...core.kernels import kernel, shared_out

SIDE = 31
"""Cells, with the candidate in the middle one. They are of 1, 3 and 9 pixels a side."""
REACH = 9 * SIDE // 2
CHANNELS = 4
_DARKEST = 0.004  # of the candidate's amplitude: the least level that a sea is given
_SMOOTHEST = 0.02  # of that level: the least spread


def patches_at(amplitude: Array, places: Array) -> Array:
    """Return [place, scale, row, column, channel]. The amplitude has NaN for no-data."""
    cells, patches = (
        np.empty((len(places), 3, SIDE, SIDE), np.float32),
        np.empty((len(places), 3, SIDE, SIDE, CHANNELS), np.float32),
    )
    shared_out(_gather, len(places), cells, np.ascontiguousarray(amplitude, np.float32), places)
    known = np.isfinite(cells)
    level, spread = (each.reshape(-1, 1, 1, 1) for each in _middle_and_spread(cells[:, 1].reshape(-1, SIDE * SIDE)))
    peak = np.maximum(cells[:, 1, SIDE // 2, SIDE // 2].reshape(-1, 1, 1, 1), np.maximum(level, np.float32(1e-30)))
    cells, floor = np.where(known, cells, level), np.maximum(level, _DARKEST * peak)
    patches[..., 0] = np.log((cells + 0.1 * floor) / (1.1 * floor)).clip(None, 6) / 2
    patches[..., 1] = np.minimum(cells / peak, 2)
    patches[..., 2] = np.arcsinh((cells - level) / np.maximum(spread, _SMOOTHEST * floor) / 2).clip(-6, 6) / 2
    patches[..., 3] = ~known
    return patches


def turned(patches: Array, way: int) -> Array:
    """Return them in one of the eight ways that flips give, and cut to the even side that the network takes."""
    patches = patches[:, :, :: -1 if way & 1 else 1, :: -1 if way & 2 else 1]
    return (patches.swapaxes(2, 3) if way & 4 else patches)[:, :, 1:, 1:]


def _middle_and_spread(cells: Array) -> tuple[Array, Array]:
    """Both come from the darker half, which is water beside a coast or round a large hull."""
    last = np.isfinite(cells).sum(1, keepdims=True) - 1
    low, middle = np.take_along_axis(np.sort(cells), np.rint(last * [0.1, 0.4]).astype(int), 1).T
    return middle, middle - low


@kernel
def _gather(cells: Array, amplitude: Array, places: Array, start: int, stop: int) -> None:
    wide = 3 * SIDE
    line, known = np.empty(3 * wide, np.float32), np.empty(3 * wide, np.float32)
    totals, counts = np.empty((wide, wide), np.float32), np.empty((wide, wide), np.float32)
    for n in range(start, stop):
        row, column = places[n]
        left = column - REACH
        first, last = max(-left, 0), min(amplitude.shape[1] - left, 3 * wide)
        for i in range(wide):
            line[:], known[:] = 0, 0
            for at in range(max(row - REACH + 3 * i, 0), min(row - REACH + 3 * i + 3, len(amplitude))):
                values, sums, seen = amplitude[at, left + first : left + last], line[first:last], known[first:last]
                for j in range(last - first):
                    sums[j] += values[j] if values[j] == values[j] else np.float32(0)
                    seen[j] += np.float32(values[j] == values[j])
            for j in range(wide):
                totals[i, j] = line[3 * j] + line[3 * j + 1] + line[3 * j + 2]
                counts[i, j] = known[3 * j] + known[3 * j + 1] + known[3 * j + 2]
        for i, j in np.ndindex(SIDE, SIDE):
            down, across = row - SIDE // 2 + i, column - SIDE // 2 + j
            is_inside = 0 <= down < len(amplitude) and 0 <= across < amplitude.shape[1]
            cells[n, 0, i, j] = amplitude[down, across] if is_inside else np.nan
            cells[n, 1, i, j] = totals[SIDE + i, SIDE + j] / counts[SIDE + i, SIDE + j]
            total = count = np.float32(0)
            for a, b in np.ndindex(3, 3):
                total, count = total + totals[3 * i + a, 3 * j + b], count + counts[3 * i + a, 3 * j + b]
            cells[n, 2, i, j] = total / count

"""Integral images that are sheared along a bearing, in which the mean of any strip at it takes four look-ups.

Each row, already summed across, is slid sideways and added to the last, so the work is whole rows at a time. A bearing
nearer the columns' direction uses the transposed image. A strip is then a parallelogram.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.kernels import inlined, kernel

STEP = 4
"""Rows between the places where a strip can start."""


class Shear(NamedTuple):
    """A bearing through a place, on axes of which the first is the one that it runs along the more."""

    is_transposed: bool
    row: float
    column: float
    down: float
    across: float
    """A step along the bearing."""
    right: float
    """The sign of the step across that leads to the right of it."""


def summed_across(values: Array, usable: Array) -> tuple[Array, Array]:
    """Return [row, column + 1, (sum, count)] of what lies before each column, for an image and for its transpose."""
    rows, columns = values.shape
    sums = np.zeros((rows, columns + 1, 2), np.float32), np.zeros((columns, rows + 1, 2), np.float32)
    _sum_across(*sums, values, usable)
    return sums


@kernel
def _sum_across(plain: Array, transposed: Array, values: Array, usable: Array) -> None:
    for top in range(0, len(values), 16):  # in bands, or the transpose would miss the cache at every pixel
        for column in range(values.shape[1]):
            for row in range(top, min(top + 16, len(values))):
                for part, value in enumerate((values[row, column], usable[row, column])):
                    plain[row, column + 1, part] = plain[row, column, part] + value
                    transposed[column, row + 1, part] = transposed[column, row, part] + value


@inlined
def shear_of(place: Array, bearing: float) -> Shear:
    down, across = -math.cos(bearing), math.sin(bearing)
    if abs(down) >= abs(across):
        return Shear(False, place[0], place[1], down, across, -np.sign(down))
    return Shear(True, place[1], place[0], across, down, np.sign(across))


@kernel
def integrate(space: Array, sums: Array, shear: Shear, reach: int, top: int, bottom: int) -> Array:
    """Return [step from the row ``top``, line + ``reach``, (sum, count)], built in ``space``."""
    steps, lines, last = -((top - bottom) // STEP), 2 * reach + 2, sums.shape[1] - 1
    table = space[: (steps + 1) * lines * 2].reshape(steps + 1, 2 * lines)
    table[0] = 0
    for step in range(steps):
        total, earlier = table[step + 1], table[step]
        for index in range(2 * lines):
            total[index] = earlier[index]
        for row in range(top + step * STEP, min(top + (step + 1) * STEP, bottom)):
            shift = round(shear.column + (row - shear.row) * shear.across / shear.down) - reach
            first, stop = min(max(-shift, 0), lines), min(max(last + 1 - shift, 0), lines)
            if stop > first:
                target, source = total[2 * first : 2 * stop], sums[row, first + shift : stop + shift].reshape(-1)
                for index in range(len(target)):
                    target[index] += source[index]
            beyond, value, count = total[2 * stop :], sums[row, last, 0], sums[row, last, 1]
            for index in range(len(beyond) // 2):
                beyond[2 * index] += value
                beyond[2 * index + 1] += count
    return table.reshape(steps + 1, lines, 2)


@inlined
def strip(table: Array, left: int, right: int, near: int, far: int) -> tuple[float, float]:
    """Return a strip's mean, and its usable pixels for each line."""
    a, b, c, d = np.uint32(left), np.uint32(right), np.uint32(near), np.uint32(far)
    total = (table[d, b, 0] - table[d, a, 0]) - (table[c, b, 0] - table[c, a, 0])
    count = (table[d, b, 1] - table[d, a, 1]) - (table[c, b, 1] - table[c, a, 1])
    return total / max(count, np.float32(1)), count / np.float32(right - left)

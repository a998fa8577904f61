"""Integral images that are sheared along a bearing, in which the mean of any strip at it takes four look-ups.

Each row, already summed across, is slid sideways and added to the last, so the work is whole rows at a time. A bearing
nearer the columns' direction uses the transposed image. A strip is then a parallelogram.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from ....core.kernels import in_bands, inlined, kernel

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


def summed_across(values: Array, usable: Array, angles: Array) -> tuple[Array, Array]:
    """Return [row, column + 1, (sum, count)] of what lies before each column, for an image and for its transpose.

    One that none of the ``angles`` needs is left empty.
    """
    slope, sums = np.abs(np.cos(angles)) - np.abs(np.sin(angles)), []
    for is_needed, images in ((slope.max() > -1e-6, (values, usable)), (slope.min() < 1e-6, (values.T, usable.T))):
        rows, columns = images[0].shape
        sums.append(np.empty((rows * is_needed, columns + 1, 2), np.float32))
        in_bands(_sum_across, sums[-1], *images)
    return sums[0], sums[1]


@kernel
def _sum_across(sums: Array, values: Array, usable: Array, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = count = sums[row, 0, 0] = sums[row, 0, 1] = np.float32(0)
        for column in range(values.shape[1]):
            total += values[row, column]
            count += usable[row, column]
            sums[row, column + 1, 0], sums[row, column + 1, 1] = total, count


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

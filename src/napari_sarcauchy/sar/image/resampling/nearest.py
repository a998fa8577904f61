"""Finding the grid whose pixels an image repeats."""

import math

import numpy as np
from scipy import ndimage

from ....core.arrays import Array
from ....core.kernels import kernel
from .grids import Lattice, Repeated
from .periods import aliases_of, matrices_of, peaks_of, window_of

_WHOLE_LINE = 0.98  # of a repeated line's valid pixels, that equal the last line's; rounding never gives so many
_FEWEST_LINES = 0.03  # of the lines, that must be repeats
_MOST_PEAKS = 16  # sharp lines have many overtones, which can outrank the other family
_MOST_PAIRS = 5000  # of equal neighbours, that are enough to test a family
_PHASES = 32  # places at which a family of grid lines is tried
_BINS = 256  # places at which pairs are counted
_UNBROKEN = 0.12  # of the share of equal neighbours: the most that may lie across true grid lines
_EXPLAINED = 0.97  # of the pixels, that must equal a node beside them


def repeated_grid(image: Array, valid: Array) -> Repeated | None:
    return _of_lines(image, valid) or _of_lattice(image, valid)


def _of_lines(image: Array, valid: Array) -> Repeated | None:
    """Whole rows and columns are repeated if the image was not turned, evenly or not."""
    firsts = []
    for values, known in ((image, valid), (image.T, valid.T)):
        both = known[1:] & known[:-1]
        repeats = ((values[1:] == values[:-1]) & both).sum(1) > _WHOLE_LINE * both.sum(1)
        firsts.append(np.append(True, ~repeats))
    if min(each.mean() for each in firsts) > 1 - _FEWEST_LINES:
        return None
    return Repeated.of_lines(*(np.cumsum(each) - 1 for each in firsts))


def _of_lattice(image: Array, valid: Array) -> Repeated | None:
    window = window_of(valid)
    part = np.where(valid[window], image[window], np.nan)
    changes = [np.sign(np.abs(np.diff(part, axis=axis))) for axis in (0, 1)]
    equals = [np.argwhere(each == 0)[:: np.count_nonzero(each == 0) // _MOST_PAIRS + 1] for each in changes]
    aliases = (each for peak in peaks_of(changes, _MOST_PEAKS) for each in aliases_of(peak))
    families = [(0.0, each) for each in aliases if _offset(each, equals) is not None]
    for _, matrix in sorted(matrices_of(families), key=lambda each: abs(np.linalg.det(each[1]))):
        found = [_offset(family, equals) for family in matrix]
        if None not in found:
            offset = np.array(found) - matrix @ [axis.start for axis in window]
            if grid := repeated_on(image, valid, Lattice(image.shape, matrix, offset)):
                return grid
    return None


def _offset(family: Array, equals: list[Array]) -> float | None:
    """Return where lines of this frequency lie, if they seldom part the equal neighbours, down and across."""
    trials, crossings, count = np.arange(_PHASES) / _PHASES, np.zeros(_PHASES), 0
    for step, places in zip(family, equals, strict=True):
        phases = (places @ family + 0.5 / _BINS) % 1
        counts = np.bincount((_BINS * phases).astype(int), minlength=_BINS)[:_BINS]
        starts = trials[:, None] + np.arange(_BINS) / _BINS + 0.5
        crossings += (np.floor(starts + step) != np.floor(starts)) @ counts
        count += len(phases)
    if crossings.min() >= _UNBROKEN * count * min(np.abs(family).sum(), 1):
        return None
    # With a whole factor, a range of places serves, and its middle is the safest.
    least = crossings <= crossings.min() + 1e-3 * count
    return float(np.angle(np.exp(2j * np.pi * trials[least]).sum()) / (2 * np.pi))


def repeated_on(image: Array, valid: Array, lattice: Lattice) -> Repeated | None:
    """Give each node the value of the pixel nearest to it, and each pixel the node nearby that has its value."""
    warp, inverse = lattice.warp, np.linalg.inv(lattice.matrix)
    flat = np.arange(image.size).reshape(image.shape)
    pixels = ndimage.affine_transform(flat, inverse, -inverse @ warp.offset, warp.source, order=0, mode="reflect")
    nodes = np.empty(image.shape, int)
    equal = _match(np.ascontiguousarray(image), valid, warp.matrix, warp.offset, pixels, nodes)
    return Repeated(pixels, nodes, lattice) if equal > _EXPLAINED * valid.sum() else None


@kernel
def _match(image: Array, valid: Array, matrix: Array, offset: Array, pixels: Array, nodes: Array) -> int:
    """Mend ``pixels``, fill in ``nodes``, and count the valid pixels that equal their node."""
    values, nearest, equal = image.ravel(), np.full(pixels.shape, np.inf), 0
    for matching in range(2):
        for i, j in np.ndindex(image.shape):
            u, v = matrix[0, 0] * i + matrix[0, 1] * j + offset[0], matrix[1, 0] * i + matrix[1, 1] * j + offset[1]
            a, b = math.floor(u + 0.5), math.floor(v + 0.5)
            if not matching:
                distance = max(abs(u - a), abs(v - b))
                if valid[i, j] and distance < nearest[a, b]:
                    nearest[a, b], pixels[a, b] = distance, i * image.shape[1] + j
                continue
            nodes[i, j], c, d = a * pixels.shape[1] + b, a + (1 if u > a else -1), b + (1 if v > b else -1)
            for row, column in ((a, b), (c, b), (a, d), (c, d)):
                if values[pixels[row, column]] == image[i, j]:
                    nodes[i, j], equal = row * pixels.shape[1] + column, equal + int(valid[i, j])
                    break
    return equal

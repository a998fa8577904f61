"""Coarser grids, and carrying a positive image onto one and back."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Protocol, Self

import numpy as np
from scipy import ndimage

from ....core.arrays import Array, inner
from ....core.network import STRIDE
from ....core.operators.warp import Warp
from ....core.tiling import Window
from ..radiometry import from_intensity, to_intensity
from ..speckle import Speckle

_WIDEST_NATIVE = 3.5  # pixels of reach, a correlation of 0.78. Past this a coarser grid despeckles better.
_WIDEST_RESAMPLED = 1.4  # likewise, 0.22, for speckle whose peaks a resampling has spread: they pass for targets
_WHITENED = 0.5  # correlation of neighbours on a coarser grid: less would lose detail
_WHITENED_RESAMPLED = (2.5, 5), (0.15, 0.3)  # looks, and that correlation. The fewer the looks, the taller the peaks.
_SHIFTS = (0, 0), (0.5, 0.5), (0, 0.5), (0.5, 0)  # of grids whose results are averaged, in their own pixels
_MARGIN = 2  # nodes beyond the image, which interpolation reads
_STEPS = 20  # of conjugate gradients; each halves the error
_RIDGE = 1e-4  # of a node's usual weight: holds one that few pixels depend on to its first guess
_DARKEST = 0.01  # of the linear interpolation; anything less is an overshoot
_SAMPLED_DARKEST = 0.5  # likewise, where speckle is smooth from pixel to pixel


class Grid(Protocol):
    def down(self, image: Array) -> Array: ...

    def up(self, coarse: Array) -> Array: ...

    def covered(self, valid: Array) -> Array:
        """Return which nodes lie on valid pixels."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Pixel (row, column) of an image of ``shape`` lies at matrix · (row, column) + offset among the nodes."""

    shape: tuple[int, ...]
    matrix: Array
    offset: Array
    kernel: str = "cubic"

    @cached_property
    def warp(self) -> Warp:
        """From the nodes to the pixels."""
        nodes = tuple(np.ceil(self._corners().max(0) - self.first + _MARGIN).astype(int).tolist())
        return Warp(nodes, self.shape, self.matrix, self.offset - self.first, self.kernel)

    @property
    def first(self) -> Array:
        """The first node that is kept. It is at a multiple of the network's stride."""
        return (self._corners().min(0) - _MARGIN) // STRIDE * STRIDE

    def _corners(self) -> Array:
        return np.array(list(product((0, self.shape[0] - 1), (0, self.shape[1] - 1)))) @ self.matrix.T + self.offset

    def within(self, window: Window) -> Self:
        shape, corner = tuple(axis.stop - axis.start for axis in window), [axis.start for axis in window]
        return replace(self, shape=shape, offset=self.offset + self.matrix @ corner)

    def sampled(self, image: Array, kernel: str = "linear") -> Array:
        inverse = np.linalg.inv(self.matrix)
        return Warp(self.shape, self.warp.source, inverse, -inverse @ self.warp.offset, kernel).forward(image)

    def fitted(self, image: Array, valid: Array | float = 1.0, steps: int = _STEPS) -> Array:
        """Return the values at the nodes whose interpolation is nearest to the valid pixels."""
        warp, ridge = self.warp, _RIDGE / abs(np.linalg.det(self.matrix))
        nodes = self.sampled(image := image.astype(float))
        direction = slope = warp.adjoint(valid * (image - warp.forward(nodes)))
        for _ in range(steps):
            bent, size = warp.adjoint(valid * warp.forward(direction)) + ridge * direction, inner(slope, slope)
            if size == 0:
                break
            length = size / inner(direction, bent)
            nodes, slope = nodes + length * direction, slope - length * bent
            direction = slope + inner(slope, slope) / size * direction
        return nodes

    def down(self, image: Array) -> Array:
        return np.maximum(self.sampled(image, "cubic"), _SAMPLED_DARKEST * self.sampled(image))

    def up(self, coarse: Array) -> Array:
        fine = self.warp.forward(coarse)
        linear = fine if self.kernel == "linear" else replace(self.warp, kernel="linear").forward(coarse)
        return np.maximum(fine, _SAMPLED_DARKEST * linear)

    def covered(self, valid: Array) -> Array:
        inverse = np.linalg.inv(self.matrix)
        return ndimage.affine_transform(valid, inverse, -inverse @ self.warp.offset, self.warp.source, order=0)


@dataclass(frozen=True, eq=False)
class Interpolated:
    """The grid from which an image was interpolated, in the domain where that was done."""

    lattice: Lattice
    domain: str
    valid: Array

    def down(self, image: Array) -> Array:
        nodes = to_intensity(self.lattice.fitted(from_intensity(image, self.domain), self.valid), self.domain)
        return np.maximum(nodes, _DARKEST * self.lattice.sampled(image)).astype(np.float32)

    def up(self, coarse: Array) -> Array:
        if self.domain == "db":
            return to_intensity(self.lattice.warp.forward(from_intensity(coarse, "db")), "db")
        return to_intensity(self.lattice.up(from_intensity(coarse, self.domain)), self.domain)

    def covered(self, valid: Array) -> Array:
        return self.lattice.covered(valid)


@dataclass(frozen=True, eq=False)
class Repeated:
    """The grid whose pixels an image repeats."""

    pixels: Array
    """For each node, the flat index of a pixel that has its value."""
    nodes: Array
    """For each pixel, the flat index of its node."""
    lattice: Lattice | None = None
    """Where the nodes lie, unless whole rows and columns are repeated."""

    @classmethod
    def of_lines(cls, down: Array, across: Array) -> Self:
        """Each is the node of every row, or of every column. A node before the first is given the first's values."""
        rows, columns = (np.searchsorted(each, np.arange(each[-1] + 1)) for each in (down, across))
        return cls(np.add.outer(rows * len(across), columns), np.add.outer(down * len(columns), across))

    def down(self, image: Array) -> Array:
        return image.take(self.pixels)

    def up(self, coarse: Array) -> Array:
        return coarse.take(self.nodes)

    def covered(self, valid: Array) -> Array:
        used = np.zeros(self.pixels.shape, bool)
        used.flat[self.nodes[valid]] = True
        return ndimage.binary_closing(used) & valid.take(self.pixels)  # turning an image skips a few of its pixels


def coarsening(speckle: Speckle) -> Array | None:
    """Return the steps, as columns, of the grid on which wide speckle is like a product's. None if it is already."""
    is_resampled = speckle.repeats or speckle.interpolated
    wanted = float(np.interp(speckle.looks, *_WHITENED_RESAMPLED)) if is_resampled else _WHITENED
    if speckle.reach <= (_WIDEST_RESAMPLED if is_resampled else _WIDEST_NATIVE) or max(speckle.correlation) <= wanted:
        return None
    rates, axes = np.linalg.eigh(speckle.metric)
    return axes * np.maximum((-math.log(wanted)) ** (1 / speckle.falloff) / np.sqrt(rates), 1) @ axes.T


def whitened(speckle: Speckle) -> Speckle:
    """Return the speckle as it is on that grid."""
    if (steps := coarsening(speckle)) is None:
        return speckle
    down, across = speckle.correlation_at(steps.T).tolist()
    return Speckle(speckle.looks, (down, across))


def whitening_grids(speckle: Speckle, shape: tuple[int, ...], corner: tuple[int, int]) -> list[Lattice]:
    """Return such grids, a fraction of a step apart.

    They are tied to the whole image, in which this part starts at ``corner``, so that its parts agree.
    """
    if (steps := coarsening(speckle)) is None:
        return []
    matrix = np.linalg.inv(steps)
    count = 4 if np.linalg.det(steps) > 4 else 2  # so that together they cost no more than the image's own grid
    return [Lattice(shape, matrix, matrix @ corner + shift) for shift in _SHIFTS[:count]]

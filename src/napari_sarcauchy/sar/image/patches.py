"""Square patches of an image, from which its noise is measured."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ...core.arrays import Array

_SIDE = 16
_GRID = 48  # a larger image is sampled: patches along each axis


def survey(image: Any) -> Array:
    """Return a mosaic of the patches that estimates use, reading little else of an image that is on disk."""
    rows, columns = (
        np.arange(side) if side <= _SIDE * _GRID else (_starts(side, _SIDE)[:, None] + np.arange(_SIDE)).ravel()
        for side in image.shape[-2:]
    )
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return np.concatenate([np.asarray(image[..., run[0] : run[-1] + 1, :])[..., columns] for run in runs], -2)


def patches(image: Array) -> Array:
    """Return float64 patches [patch, row, column] from all over the image, each free of no-data and clipping."""
    grid, usable = _grid(image)
    return _thinned(grid[usable], 400).astype(float)


def flattest_patches(image: Array, share: float = 0.03) -> Array:
    """Return the patches with a positive mean that vary least for their level.

    A patch is ranked by its neighbours. Ranked by itself, it would be picked for the luck of its speckle,
    and the noise would come out too low.
    """
    grid, usable = _grid(image)
    roots = np.sqrt(np.maximum(grid, 0))
    level = roots.mean((2, 3))
    usable &= level > 0
    if not usable.any():
        return grid[usable].astype(float)
    with np.errstate(all="ignore"):
        own = np.where(usable, np.log(np.maximum((roots / level[..., None, None]).var((2, 3)), 1e-14)), 0)
    around, count = (9 * ndimage.uniform_filter(x, 3, mode="constant") - x for x in (own, usable * 1.0))
    typical = np.median(own[usable])
    rank = ((around + typical / 2) / (count + 1 / 2))[usable]
    chosen = np.argsort(rank)[: max(round(share * len(rank)), 36)]
    # A patch in flat surroundings may still hold an edge or a ship.
    variation = own[usable][chosen]
    low, middle = np.quantile(variation, [0.16, 0.5])
    return grid[usable][chosen[variation <= middle + 2.5 * (middle - low)]].astype(float)


def _grid(image: Array) -> tuple[Array, Array]:
    """Return patches [down, across, row, column] of a stack's first plane, and which are usable."""
    plane = np.asarray(image[(0,) * (image.ndim - 2)])
    window = tuple(min(side, _SIDE) for side in plane.shape)
    down, across = map(_starts, plane.shape, window)
    grid = sliding_window_view(plane, window)[down[:, None], across]
    grid = grid if grid.dtype.kind == "f" and grid.itemsize >= 4 else grid.astype(np.float32)
    low, high = grid.min((2, 3), keepdims=True), grid.max((2, 3), keepdims=True)
    varied = (np.isfinite(low) & np.isfinite(high) & (low < high))[..., 0, 0]
    usable = varied & (((grid == low) | (grid == high)).mean((2, 3)) < 0.1)
    return grid, usable if usable.sum() >= 4 else varied


def _starts(side: int, size: int) -> Array:
    count = min(side // size, _GRID)
    return np.arange(count) * (side - size) // max(count - 1, 1)


def _thinned(blocks: Array, most: int) -> Array:
    return blocks[:: max(-(-len(blocks) // most), 1)]

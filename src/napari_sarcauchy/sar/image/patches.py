"""Square patches of an image, from which its noise is measured."""

import math
import weakref

import numpy as np
import scipy  # which loads each of its modules on first use
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Array
from ...core.lazy import LazyImage, Pixels, displaying
from ...core.tiling import Window

SIDE = 16  # pixels: a patch holds enough speckle to measure, and fits in a small field
_BLOCK = 64  # pixels a side, of the blocks by which a larger image is sampled
_BLOCKS = 16  # along each axis
SURVEY_SIDE = _BLOCK * _BLOCKS
_LARGEST_WORKED_OUT = 17_000_000  # pixels of a costly image, for the usual survey
_FEW = 4  # blocks along each axis, for that of a larger one
_MOST_PATCHES = 400  # that are needed for a figure of the whole image
_FEWEST_FLAT = 36  # patches of that side, or fewer of a larger one, however small the share asked for
_OUTLIER = 2.5  # standard deviations by which a patch with an edge or a ship varies more than the flat ones
_CLIPPED = 0.1  # of a patch's pixels at its extremes, past which it is clipped or coarsely quantised
_WORTH_READING = 8e6  # pixels of a region, past which more add nothing to its statistics
_surveys: weakref.WeakKeyDictionary[LazyImage, Array] = weakref.WeakKeyDictionary()


def survey(image: Pixels) -> Array:
    """Return the mosaic of blocks that all estimates use, reading little else of an image that is on disk."""
    if isinstance(image, LazyImage) and image in _surveys:
        return _surveys[image]
    if isinstance(image, LazyImage) and image.is_costly and image.size > _LARGEST_WORKED_OUT:
        _surveys[image] = _few_blocks_from(image)
        return _surveys[image]
    down, across = (
        [slice(0, side)] if side <= SURVEY_SIDE else [slice(at, at + _BLOCK) for at in _starts(side, _BLOCK, _BLOCKS)]
        for side in image.shape[-2:]
    )
    if len(down) == len(across) == 1:
        return np.asarray(image[...])
    # Most files are stored by rows, so whole rows are read at once.
    strips = (np.asarray(image[..., rows, :]) for rows in down)
    mosaic = np.concatenate([np.concatenate([strip[..., columns] for columns in across], -1) for strip in strips], -2)
    if isinstance(image, LazyImage):
        _surveys[image] = mosaic
    return mosaic


def _few_blocks_from(image: LazyImage) -> Array:
    """Return a few large blocks, since whole rows would have much of a costly image worked out."""
    side = min(SURVEY_SIDE // _FEW, *image.shape)
    tops, lefts = (((2 * np.arange(_FEW) + 1) * (length - side) // (2 * _FEW)).tolist() for length in image.shape)
    with displaying():
        return np.block([[image[top : top + side, left : left + side] for left in lefts] for top in tops])


def middle_of(image: Pixels) -> Window:
    """Return one unbroken window of a plane, as large as its survey, around the most central block that has data."""
    starts = [0, 0]
    if max(image.shape) > SURVEY_SIDE:
        sample = survey(image)
        grid, usable = _grid(np.abs(sample) if sample.dtype.kind == "c" else sample, _BLOCK)
        places = np.argwhere(usable if usable.any() else ~usable) / np.maximum(np.subtract(grid.shape[:2], 1), 1)
        centre = places[np.hypot(*(places - 0.5).T).argmin()] * image.shape
        room = np.maximum(np.subtract(image.shape, SURVEY_SIDE), 0)
        starts = np.clip(centre - SURVEY_SIDE / 2, 0, room).astype(int).tolist()
    return tuple(slice(at, at + SURVEY_SIDE) for at in starts)


def patches(image: Array, side: int = SIDE) -> Array:
    """Return float64 patches [patch, row, column] from all over the image, each free of no-data and clipping."""
    grid, usable = _grid(image, side)
    places = np.argwhere(usable)
    step = max(math.ceil(len(places) / _MOST_PATCHES), 1)
    return grid[tuple(places[::step].T)].astype(float)


def flattest_patches(image: Array, share: float = 0.03, side: int = SIDE) -> Array:
    """Return the patches with a positive mean that vary least for their level.

    A patch is ranked by its neighbours. Ranked by itself, it would be picked for the luck of its speckle,
    and the noise would come out too low.
    """
    grid, usable = _grid(image, side)
    roots = np.sqrt(np.maximum(grid, 0))
    level = roots.mean((2, 3))
    usable &= level > 0
    if not usable.any():
        return grid[usable].astype(float)
    with np.errstate(all="ignore"):
        own = np.where(usable, np.log(np.maximum((roots / level[..., None, None]).var((2, 3)), 1e-14)), 0)
    around, count = (9 * scipy.ndimage.uniform_filter(x, 3, mode="constant") - x for x in (own, usable * 1.0))
    typical = np.median(own[usable])
    rank = ((around + typical / 2) / (count + 1 / 2))[usable]
    chosen = np.argsort(rank)[: max(round(share * len(rank)), _FEWEST_FLAT * SIDE // side)]
    variation = own[usable][chosen]
    low, middle = np.quantile(variation, [0.16, 0.5])
    places = np.argwhere(usable)[chosen[variation <= middle + _OUTLIER * (middle - low)]]
    return grid[tuple(places.T)].astype(float)


def _grid(image: Array, side: int) -> tuple[Array, Array]:
    """Return patches [down, across, row, column] of a stack's first plane, and which are usable."""
    plane = survey(image if image.ndim == 2 else image[(0,) * (image.ndim - 2)])
    window = tuple(min(length, side) for length in plane.shape)
    down, across = (_starts(length, size, length // size) for length, size in zip(plane.shape, window, strict=True))
    grid = sliding_window_view(plane, window)[down[:, None], across]
    grid = grid if grid.dtype.kind == "f" and grid.itemsize >= 4 else grid.astype(np.float32)
    low, high = grid.min((2, 3), keepdims=True), grid.max((2, 3), keepdims=True)
    varied = (np.isfinite(low) & np.isfinite(high) & (low < high))[..., 0, 0]
    at_ends = ((grid == low) | (grid == high)).sum((2, 3), np.int32)
    usable = varied & (at_ends / math.prod(window) < _CLIPPED)
    return grid, usable if usable.sum() >= 4 else varied


def _starts(length: int, size: int, count: int) -> Array:
    return np.arange(count) * (length - size) // max(count - 1, 1)


def thinning(pixels: float) -> int:
    """Return the stride on each axis that leaves about as many pixels as a region's statistics need."""
    return max(round((pixels / _WORTH_READING) ** 0.5), 1)

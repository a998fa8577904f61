"""The sea's own level and spread around each pixel, and the land that shows in the image."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ...core.arrays import Array

BLOCK = 16  # pixels a side over which quantiles are taken
_AROUND = 7  # blocks a side over which the sea's figures are pooled
_DARKEST = 0.15  # of the blocks: the darkest are taken to be sea
_LAND_LEVEL = 1.45  # times that sea's level, past which a block may be land
_LAND_ROUGHNESS = 1.35  # times its spread, which land also needs, since wind raises only the level
_SURELY_LAND = 3.0  # times its level
_LARGEST_HULL = 110  # blocks, with its sidelobes
_LARGEST_AT_EDGE = 24  # blocks, for what runs out of the image
_SMALLEST_WATER = 50  # blocks; a smaller dark patch is a field, a yard or a pond
_CHIP = 64  # pixels a side, below which an image has too few blocks
_CHIP_QUANTILES = 0.08, 0.35  # of such an image, which are low enough to be sea, and give its level and spread
_ROUGHEST_CHIP = 0.25  # the spread of smoothed single-look speckle; more than that is the ship's own glow
_NINTH_DECILE = 1.2816  # standard deviations


class Clutter(NamedTuple):
    level: Array
    spread: Array
    """The median of the smoothed amplitude, and the σ of the log-normal law that fits its upper half."""
    land: Array


def clutter_of(smooth: Array, known_land: Array | None) -> Clutter:
    """``smooth`` is amplitude, with NaN for no-data."""
    if min(smooth.shape) < _CHIP and np.isfinite(smooth).any():
        return _of_chip(smooth)
    middle, upper = block_quantiles(smooth if known_land is None else np.where(known_land, np.nan, smooth), [0.5, 0.9])
    is_known = np.isfinite(middle) & (upper > 0)
    if not is_known.any():
        return Clutter(np.full_like(smooth, np.nan), np.ones_like(smooth), np.zeros(smooth.shape, bool))
    # An image that was clipped to black has a sea of nothing, which is taken to be one step of grey.
    floor = np.quantile(upper[is_known], 0.5) / 3
    middle = np.maximum(middle, floor)
    spread = np.log(np.maximum(upper, middle) / middle) / _NINTH_DECILE
    is_dark = is_known & (middle <= np.quantile(middle[is_known], _DARKEST))
    calm_level, calm_spread = np.median(middle[is_dark]), np.median(spread[is_dark])
    level = ndimage.median_filter(np.nan_to_num(middle, nan=calm_level), 3, mode="nearest")
    is_rough = ndimage.uniform_filter(np.nan_to_num(spread), 3, mode="nearest") > _LAND_ROUGHNESS * calm_spread
    unlike = is_known & (((middle > _LAND_LEVEL * calm_level) & is_rough) | (level > _SURELY_LAND * calm_level))
    land = _large_parts(unlike)
    is_sea = is_known & ~land if (is_known & ~land & ~unlike).sum() < 2 else is_known & ~unlike
    is_sea = is_sea if is_sea.any() else is_known
    level, spread = (_pooled(each, is_sea, smooth.shape) for each in (middle, spread))
    return Clutter(level, spread, per_pixel(land, smooth.shape))


def _of_chip(smooth: Array) -> Clutter:
    """A ship and its sidelobes may fill half of a small chip, so the law is fitted to its darkest pixels."""
    low, high = np.log(np.maximum(np.nanquantile(smooth, _CHIP_QUANTILES), 1e-6 * np.nanmax(smooth) or 1))
    first, second = special.ndtri(_CHIP_QUANTILES)
    spread = (high - low) / (second - first)
    level, spread = (
        np.full_like(smooth, each) for each in (np.exp(high - second * spread), min(spread, _ROUGHEST_CHIP))
    )
    return Clutter(level, spread, np.zeros(smooth.shape, bool))


def block_quantiles(image: Array, quantiles: list[float]) -> Array:
    """Return [quantile, block row, block column], leaving out NaN."""
    padded = np.pad(image, [(0, -side % BLOCK) for side in image.shape], constant_values=np.nan)
    blocks = padded.reshape(len(padded) // BLOCK, BLOCK, -1, BLOCK).swapaxes(1, 2)
    ordered = np.sort(blocks.reshape(*blocks.shape[:2], -1))
    last = np.maximum(np.isfinite(ordered).sum(-1, keepdims=True) - 1, 0)
    return np.moveaxis(np.take_along_axis(ordered, np.rint(last * quantiles).astype(int), -1), -1, 0)


def per_pixel(blocks: Array, shape: tuple[int, ...]) -> Array:
    return blocks.repeat(BLOCK, 0).repeat(BLOCK, 1)[: shape[0], : shape[1]]


def _large_parts(unlike: Array) -> Array:
    labels, _ = ndimage.label(unlike, np.ones((3, 3)))
    sizes = np.bincount(labels.ravel())
    at_edge = (
        np.bincount(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]), minlength=len(sizes)) > 2
    )
    is_land = (sizes > _LARGEST_HULL) | (at_edge & (sizes > _LARGEST_AT_EDGE))
    is_land[0] = False
    waters, _ = ndimage.label(~is_land[labels])
    sizes = np.bincount(waters.ravel())
    return (waters == 0) | (sizes < min(_SMALLEST_WATER, sizes[1:].max(initial=0)))[waters]


def _pooled(blocks: Array, is_sea: Array, shape: tuple[int, ...]) -> Array:
    """Spread the sea's blocks over the others, through a median that a ship does not move."""
    nearest = ndimage.distance_transform_edt(~is_sea, return_distances=False, return_indices=True)
    pooled = ndimage.median_filter(blocks[tuple(nearest)], _AROUND, mode="mirror")
    return per_pixel(ndimage.uniform_filter(pooled.astype(np.float32), 3, mode="nearest"), shape)

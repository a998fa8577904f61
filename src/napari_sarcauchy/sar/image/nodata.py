"""Finding the pixels that hold no measurement, and filling them so that they do not bias their neighbours."""

import math

import numpy as np
from scipy import ndimage

from ...core.arrays import Array

_SHORTEST_RUN = 12  # zeros in a line; fewer are never taken for a region
_COMMON = 0.2  # the chance of a zero past which zeros join up by themselves


class NoDataError(ValueError):
    """An image with no valid pixel."""


def find_missing(plane: Array, domain: str) -> Array:
    """Mark values that are not finite, and regions of zeros. Scattered zeros are dark speckle, and are data."""
    missing, zero = ~np.isfinite(plane), plane == 0
    if domain == "db":
        missing &= plane != -np.inf
        missing |= solid_regions(plane == -np.inf)
    return missing | solid_regions(zero)


def solid_regions(zero: Array) -> Array:
    """Return the parts of the mask that hold a line or a square too large to be chance."""
    if np.count_nonzero(zero) < _SHORTEST_RUN or zero.all() or not (_has_run(zero) or _has_run(zero.T)):
        return np.zeros_like(zero)
    # The chance of a zero is read beside non-zero pixels, where a solid region adds little to it.
    chance = np.count_nonzero(zero[:, 1:] & ~zero[:, :-1]) / max(int(np.count_nonzero(~zero[:, :-1])), 1)
    run = max(math.ceil(2 * math.log(100 * zero.size) / -math.log(min(max(chance, 1e-9), 0.9))), _SHORTEST_RUN)
    side = math.ceil(math.sqrt(run))
    cores = np.zeros_like(zero)
    for rows, columns in ((1, run | 1), (run | 1, 1), (side | 1, side | 1)):
        centres = ndimage.minimum_filter(zero, (rows, columns), mode="constant")
        if centres.any():
            cores |= ndimage.maximum_filter(centres, (rows, columns))
    # Where zeros are common they join up by chance, so a region may then grow only a little.
    return ndimage.binary_dilation(cores, mask=zero, iterations=0 if chance < _COMMON else 2)


def _has_run(mask: Array) -> bool:
    return bool((mask[:-3] & mask[1:-2] & mask[2:-1] & mask[3:]).any())


def fill_missing(plane: Array, missing: Array) -> None:
    """Fill each missing pixel, in place, with its mirror image about the nearest valid one.

    That carries on both the level and the speckle, where a constant would leave an edge.
    """
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    holes = np.nonzero(missing)
    edges = tuple(axis[holes] for axis in nearest)
    del nearest
    mirrored = tuple(
        np.clip(2 * edge - hole, 0, side - 1) for edge, hole, side in zip(edges, holes, plane.shape, strict=True)
    )
    plane[holes] = np.where(missing[mirrored], plane[edges], plane[mirrored])


def filled(intensity: Array) -> Array:
    """Return a plane near unit level with its NaN filled. It is a copy if it had any."""
    if (missing := np.isnan(intensity)).any():
        intensity = np.where(missing, np.float32(1), intensity)
        if not missing.all():
            fill_missing(intensity, missing)
    return intensity

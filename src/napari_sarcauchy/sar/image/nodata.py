"""Finding the pixels that hold no measurement, and filling them so that they do not bias their neighbours."""

import math

import numpy as np
import scipy  # which loads each of its modules on first use

from ...core.arrays import Array

_SHORTEST_RUN = 12  # zeros in a line; fewer are never taken for a region
_COMMON = 0.2  # the chance of a zero past which zeros join up by themselves
_FEW_LEVELS, _LEVELS = 32, 256  # different values in an 8-bit picture
_FAINT = 2  # levels above zero, at the rim of a region of speckle that rounds to zero
_DIM = 10  # likewise, at the rim of a region where brighter ground fades out
_INLAND = 4  # pixels from a region, within which that fading ends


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
        centres = scipy.ndimage.minimum_filter(zero, (rows, columns), mode="constant")
        if centres.any():
            cores |= scipy.ndimage.maximum_filter(centres, (rows, columns))
    # Where zeros are common they join up by chance, so a region may then grow only a little.
    return scipy.ndimage.binary_dilation(cores, mask=zero, iterations=0 if chance < _COMMON else 2)


def has_dark_zeros(sample: Array) -> bool:
    """Tell whether an 8-bit picture's regions of zeros are dark ground: values fade into those, and stop at no-data."""
    if sample.dtype.kind == "c" or not (zero := sample == 0).any() or not 0 <= np.nanmin(sample) < np.nanmax(sample):
        return False
    known = np.isfinite(sample)
    if (
        len(np.unique(sample[known][:: sample.size // 20_000 + 1])) > _LEVELS
        or not (regions := solid_regions(zero)).any()
    ):
        return False
    levels, ranks = np.unique(np.where(known, sample, 0), return_inverse=True)
    distance, ranks = scipy.ndimage.distance_transform_cdt(~regions), ranks.reshape(sample.shape)
    rim, inland = (ranks[(distance == each) & known & ~zero] for each in (1, _INLAND))
    if not (_FEW_LEVELS < len(levels) <= _LEVELS and rim.size and inland.size):
        return False
    return bool(np.median(rim) <= _FAINT or np.median(rim) <= min(_DIM, np.median(inland) / 2))


def _has_run(mask: Array) -> bool:
    return bool((mask[:-3] & mask[1:-2] & mask[2:-1] & mask[3:]).any())


def fill_missing(plane: Array, missing: Array) -> None:
    """Fill each missing pixel, in place, with its mirror image about the nearest valid one.

    That carries on both the level and the speckle, where a constant would leave an edge.
    """
    nearest = scipy.ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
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

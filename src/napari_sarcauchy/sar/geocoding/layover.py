"""Layover and shadow. Along each line of sight's path over the ground, range must grow, and so must the look angle."""

import math
from itertools import product

import numpy as np
from scipy import ndimage

from ...core.arrays import Array

SHADOW, LAYOVER = 1, 2
"""A pixel's value is the sum of those that apply."""

_EARTH = 6_371_000.0  # metres of radius


def reach(relief: float, incidence: float) -> float:
    """Return the metres over which ground of this relief can hide other ground, or be mixed with it."""
    slope = math.tan(math.radians(incidence))
    return relief * max(slope, 1 / slope)


def layover_and_shadow(heights: Array, steps: Array, look: float, incidence: float, distance: float) -> Array:
    """Return the mask for a window of a map, whose rows and columns are ``steps`` metres (east, north) apart.

    ``look``, ``incidence`` and the radar's ``distance`` are those at the window's middle, on the ellipsoid.
    """
    sine, cosine, size = math.sin(math.radians(look)), math.cos(math.radians(look)), np.hypot(*steps).min()
    # The rows of a turned grid run along the beam.
    to_turned = np.array([[-cosine, sine], [sine, cosine]]) @ steps / size
    corners = np.array(list(product(*((0, side - 1) for side in heights.shape)))) @ to_turned.T
    first, to_map = np.floor(corners.min(0)) - 1, np.linalg.inv(to_turned)
    shape = tuple((np.ceil(corners.max(0)) + 2 - first).astype(int))
    turned = ndimage.affine_transform(
        np.pad(heights, 2, "edge"), to_map, to_map @ first + 2, shape, order=1, cval=np.nan
    )

    along = size * (np.arange(shape[1]) + first[1] - corners[:, 1].mean())
    away = along * (1 + turned / _EARTH) + distance * math.sin(math.radians(incidence))
    below = distance * math.cos(math.radians(incidence)) - turned + along**2 / (2 * _EARTH)
    ranges, angles = np.hypot(away, below), away / below
    is_mixed = (ranges < np.fmax.accumulate(ranges, 1)) | (ranges > np.fmin.accumulate(ranges[:, ::-1], 1)[:, ::-1])
    mask = (LAYOVER * is_mixed + SHADOW * (angles < np.fmax.accumulate(angles, 1))).astype(np.uint8)
    return np.where(
        np.isnan(heights), np.nan, ndimage.affine_transform(mask, to_turned, -first, heights.shape, order=0)
    )

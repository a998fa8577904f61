"""A hull's middle, length, width and axis, from the pixels themselves."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.bearings import bearing_of
from .hulls import Hull

_BODY = 0.8  # the quantile of a hull's amplitude that stands for it; its peak is one scatterer's
_EDGE = 0.6  # of the way from the sea to that, in dB
_SIDELOBE = 0.12  # of the brightest amplitude in a pixel's row or column
_NEAR = 0.6  # of a hull's extent, within which its dimmer parts are sought
_SEA = 0.3  # the quantile around it that stands for the sea


class Shape(NamedTuple):
    middle: Array
    length: float
    width: float
    axis: float


def shape_of(hull: Hull, amplitude: Array, squaring: Array) -> Shape:
    """``squaring`` turns a step in (row, column) into one on the ground, with the same way up."""
    reach = max(3, _NEAR * np.ptp(hull.pixels, axis=0).max())
    first = np.maximum(hull.pixels.min(0) - round(reach) - 8, 0)
    values = np.nan_to_num(amplitude[tuple(map(slice, first, hull.pixels.max(0) + round(reach) + 9))])
    own = np.zeros(values.shape, bool)
    own[*(hull.pixels - first).T] = True
    body = np.quantile(values[own], _BODY)
    sea = max(np.quantile(values, _SEA), 1e-3 * body)
    near = np.where(ndimage.distance_transform_edt(~own) <= reach, values, 0)
    edge = min(max(sea * (body / sea) ** _EDGE, 2 * sea), 0.8 * body)
    parts, _ = ndimage.label(
        (near > edge) & (near > _SIDELOBE * np.maximum(near.max(0), near.max(1)[:, None])), np.ones((3, 3))
    )
    inside = np.isin(parts, parts[own]) & (parts > 0)
    # A neighbour or the land has joined it, if it has grown manifold.
    pixels = np.argwhere(inside if 0 < inside.sum() < 5 * own.sum() else own)
    offsets = (pixels - pixels.mean(0)) @ squaring.T
    axes = np.linalg.eigh(offsets.T @ offsets)[1]
    # The radar's response adds about two pixels to a hull, and the span of its pixels' centres leaves out one.
    pixel = np.hypot(*squaring).min()
    width, length = np.sort(np.maximum(np.ptp(offsets @ axes, axis=0) - pixel, pixel))
    return Shape(first + pixels.mean(0), float(length), float(width), bearing_of(axes[:, 1]) % 180)

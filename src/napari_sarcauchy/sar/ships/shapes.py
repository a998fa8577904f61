"""A hull's middle, length, width and axis, from the pixels in its box, without the radar's blur and sidelobes."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ..geometry.bearings import bearing_of
from .hulls import Hull, window_of

_MARGIN = 0.25, 3  # of the box's longer side, and pixels more, by which the hull may pass its box
_AROUND = 16  # pixels round that, which show the sea
_SEA = 0.3  # the quantile there that stands for it
_CORE = 0.3  # of the way from the sea to the smoothed peak, above which a pixel is surely the hull's
_BODY = 0.8  # the quantile of those that stands for the hull; its peak is one scatterer's
_EDGE = 0.6  # of the way from the sea to that, in dB
_SIDELOBE = 0.12  # of the brightest amplitude in a pixel's row or column
_ASIDE = 0.75  # of its width, and a pixel more, past which a pixel beside the hull is a sidelobe
_FINE = 0.25  # pixels between the samples of a cut across the hull
_AT_SEA = 0.2  # of the box's rim that may be as bright as the hull; with more, it lies at a quay or beside another


class Shape(NamedTuple):
    middle: Array
    length: float
    width: float
    axis: float


def shape_of(hull: Hull, amplitude: Array, squaring: Array) -> Shape:
    """``squaring`` turns a step in (row, column) into one on the ground, with the same way up."""
    margin = _MARGIN[0] * hull.size.max() + _MARGIN[1]
    window = window_of(hull, margin + _AROUND)
    corner, around = np.array([axis.start for axis in window]), amplitude[window]
    values, hull = np.nan_to_num(around), hull._replace(middle=hull.middle - corner)
    sea = max(float(np.nanquantile(around, _SEA)), 1e-3 * values.max())
    pixels, is_clear = _outline(hull, values, sea, margin)
    pixel, response = np.hypot(*squaring).min(), _response(around, sea)
    for _ in range(2):  # the second time, without the sidelobes that the first width shows up
        weights = np.minimum(values[*pixels.T], np.quantile(values[*pixels.T], _BODY))
        middle = np.average(pixels, 0, weights)
        offsets = (pixels - middle) @ squaring.T
        aside, along = np.linalg.eigh(offsets.T * weights @ offsets)[1].T
        steps = np.linalg.solve(squaring, pixel * np.transpose([along, aside])).T
        ends = np.array([(offsets @ along).min(), (offsets @ along).max()]) / pixel
        width = _half_power_width(values**2 - sea**2, middle, steps, ends, np.ptp(offsets @ aside) / pixel)
        is_own = np.abs(offsets @ aside - np.median(offsets @ aside)) / pixel <= _ASIDE * width + 1
        pixels = pixels[is_own] if is_own.any() else pixels
    # The response adds to a hull's span, and the centres of its pixels leave one out.
    length = max(np.ptp(ends) + 1 - response, 1)
    width = min(math.sqrt(max(width**2 - response**2, 0.25)), length)
    middle = pixels.mean(0) if is_clear else hull.middle
    return Shape(corner + middle, pixel * length, pixel * width, bearing_of(along) % 180)


def _outline(hull: Hull, values: Array, sea: float, margin: float) -> tuple[Array, bool]:
    """Return the hull's pixels, and whether it stands clear of anything else that is bright."""
    in_box, near = np.zeros((2, *values.shape), bool)
    in_box[window_of(hull, 1)] = near[window_of(hull, margin)] = True
    smooth = ndimage.gaussian_filter(values, 1)
    top = smooth[in_box].max()
    own = in_box & (smooth >= min(sea + _CORE * (top - sea), top))
    body, seen = np.quantile(values[own], _BODY), np.where(near, values, 0)
    edge = min(max(sea * (body / sea) ** _EDGE, 2 * sea), 0.8 * body)
    bright = (seen > edge) & (seen > _SIDELOBE * np.maximum(seen.max(0), seen.max(1)[:, None]))
    parts, _ = ndimage.label(bright, np.ones((3, 3)))
    inside = np.isin(parts, parts[own]) & bright
    rim = near & ~ndimage.binary_erosion(near, border_value=1)
    is_clear = inside[rim].sum() <= _AT_SEA * rim.sum() / 4 and (inside & ~in_box).sum() <= (inside & in_box).sum()
    inside &= is_clear | in_box
    return np.argwhere(inside if inside.any() else own), bool(is_clear)


def _response(around: Array, sea: float) -> float:
    """Return the width of the radar's response at half its power, in pixels, from the grain of the sea's speckle."""
    grain = np.where(around < 2.5 * sea, around, np.nan)
    with np.errstate(invalid="ignore"):
        near, far = (
            np.concatenate([(each[lag:] - each[:-lag]).ravel() ** 2 for each in (grain, grain.T)]) for lag in (1, 5)
        )
    near, far = near[np.isfinite(near)], far[np.isfinite(far)]
    if not (len(near) and far.any()):
        return 1.0
    # For a Gaussian response of width w, neighbours' intensities have the correlation 2^(−2 / w²).
    correlation = np.clip(1 - near.mean() / far.mean(), 0.01, 0.9)
    return max(math.sqrt(-2 / math.log2(correlation)), 1.0)


def _half_power_width(power: Array, middle: Array, steps: Array, ends: Array, widest: float) -> float:
    """Return that of the mean cut across the hull. Each cut counts alike, so that no one scatterer sets it."""
    along = np.arange(math.ceil(ends[0]), math.floor(ends[1]) + 1)[:, None, None]
    aside = np.arange(-round((widest / 2 + 4) / _FINE), round((widest / 2 + 4) / _FINE) + 1)[:, None] * _FINE
    places = middle + along * steps[0] + aside * steps[1]
    cuts = ndimage.map_coordinates(np.maximum(power, 0), np.moveaxis(places, 2, 0), order=1)
    cut = np.mean(cuts / np.maximum(cuts.max(1, keepdims=True), 1e-30), 0)
    return _FINE * float(np.count_nonzero(cut > cut.max() / 2))

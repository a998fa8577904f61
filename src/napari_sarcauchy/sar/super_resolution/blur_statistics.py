"""The width of a Gaussian blur along each axis, from the statistics of a picture with no speckle.

A blur bends the spectrum, and flattens the sharpest edges and points. A small network turns measures of both into a
width and its doubt, for each patch. ``scripts/training`` fits its weights on generated scenes.
"""

import math
from itertools import product
from pathlib import Path

import numpy as np
from scipy import fft

from ...core.arrays import Array

WEIGHTS = Path(__file__).with_name("blur.npz")
SMALLEST = 24
"""Pixels a side; a smaller picture tells nothing."""

_SIDE = 88  # pixels, of a patch
_MOST_PATCHES = 64  # that are measured
_BANDS = np.array([0.03, 0.08, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.87, 1.01])  # of the Nyquist rate
_ACROSS = np.array([0, 0.15, 0.5, 1.01])
_QUANTILES = 0.2, 0.5, 0.9, 0.99, 0.998


def blur_of(image: Array, factor: int) -> tuple[float, float] | None:
    """Return σ down and across, in fine pixels. NaN is no-data."""
    sides = np.minimum(image.shape, _SIDE)
    count = math.isqrt(_MOST_PATCHES)
    starts = (
        np.unique(np.linspace(0, whole - side, min(2 * whole // side - 1, count)).astype(int))
        for whole, side in zip(image.shape, sides, strict=True)
    )
    patches = [image[top : top + sides[0], left : left + sides[1]] for top, left in product(*starts)]
    patches = [each for each in patches if np.isfinite(each).all() and np.ptp(each)]
    if not patches or sides.min() < SMALLEST:
        return None
    layer = np.array([features(each, factor) for each in patches])
    with np.load(WEIGHTS) as stored:
        for number in range(len(stored) // 2):
            layer = (np.maximum(layer, 0) if number else layer) @ stored[f"weight_{number}"] + stored[f"bias_{number}"]
    widths, weights = layer[..., 0], np.exp(-2 * layer[..., 1])
    down, across = factor * (weights * widths).sum(0) / weights.sum(0)
    return float(down), float(across)


def features(patch: Array, factor: int) -> Array:
    """Return [axis, feature]. They do not depend on the picture's scale or offset."""
    patch = (patch - np.median(patch)) / patch.std()
    # With the brightest values tamed, one target no longer makes the whole spectrum.
    spectra = [fft.dctn(each, norm="ortho") ** 2 for each in (patch, np.arcsinh(3 * patch))]
    own = [
        _along(each, [spectrum.T if axis else spectrum for spectrum in spectra])
        for axis, each in enumerate((patch, patch.T))
    ]
    return np.array([[*own[axis], *own[1 - axis], factor - 3] for axis in (0, 1)], np.float32)


def _along(patch: Array, spectra: list[Array]) -> Array:
    down, across = (
        np.searchsorted(np.arange(side) / side, edges)
        for side, edges in zip(patch.shape, (_BANDS, _ACROSS), strict=True)
    )
    measures = []
    for spectrum in spectra:
        sums = np.add.reduceat(np.add.reduceat(spectrum, down[:-1], 0), across[:-1], 1)
        levels = np.log(sums / np.outer(np.maximum(np.diff(down), 1), np.diff(across)) + 1e-8)
        measures += [(levels - levels[3, 0]).ravel() / 3]
    steps = [np.abs(np.diff(patch, order, 0)) for order in (1, 2, 3)] + [
        np.abs(patch[lag:] - patch[:-lag]) for lag in (2, 4)
    ]
    levels = np.log([np.sort(each, None)[np.multiply(_QUANTILES, each.size).astype(int)] + 1e-4 for each in steps])
    return np.concatenate([*measures, 2 * (levels[1:] - levels[0]).ravel(), levels[0] / 2 + 1])

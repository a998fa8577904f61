"""Giving one plane what the others know.

The plane's ratio to the despeckled super-image is nearly constant over a field, so it can be smoothed hard. Three
such smoothings are proposals, and a small network says at each pixel how far to go from the plane's own despeckled
value towards each. ``scripts/training`` fits its weights on generated series.
"""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from ...core import network
from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ...core.kernels.smoothing import box, gaussian
from ...core.network import limited
from ...core.penalties.edges import mean_3x3
from ...core.progress import Work
from ...core.tiling import Window
from ..despeckling import network_conditions, solved
from ..image.nodata import filled
from ..image.speckle import Speckle
from ..restoration import refining
from .pooling import Pool

WEIGHTS = Path(__file__).with_name("fusion.npz")
INPUTS = 15  # channels that the network is given
PROPOSALS = 3  # estimates that it weighs

_SMOOTHINGS = 1.5, 5  # pixels: the σ of two proposals. The third is the Cauchy solver's, at half the resolution.
_STIFFNESS = 1.3  # times the despeckler's weight
_FARTHEST = 2.5  # in log intensity, that a proposal may be from the plane's own value
_LEVELLING = 24  # pixels: the σ over which the mean is restored
_TARGET = 15  # times the result, past which a pixel is cut, since it would lift that whole mean
_SURROUNDINGS = 15  # pixels


class Guide(NamedTuple):
    """What all the planes of a pool share."""

    logarithm: Array
    """Of the despeckled super-image."""
    features: Array

    @classmethod
    def of(cls, pool: Pool, smooth: Array, looks: float) -> Self:
        logarithm = np.log(np.maximum(filled(smooth), 1e-12))
        count = np.maximum(pool.total_weight, 0.25)
        residual = 2 * np.sqrt(looks * count) * (np.sqrt(np.maximum(np.nan_to_num(pool.mean / smooth, nan=1), 0)) - 1)
        return cls(logarithm, np.stack([*_relief(logarithm, looks**0.5), residual, 2 * count**-0.5 - 1]))


class Dated(NamedTuple):
    """One plane, with NaN for no-data."""

    intensity: Array
    logarithm: Array
    """Of the plane despeckled alone."""
    speckle: Speckle
    weight: Array
    guide: Guide


def fused(plane: Dated, twin: Dated | None, strength: float) -> Work[Array]:
    """Return the intensity. ``twin`` is another polarisation of the same date."""
    features, proposals, own = evidence(plane, twin, max(strength, 1))
    fusing, result = network.trained(WEIGHTS), np.empty_like(own)

    def refined(window: Window) -> Array:
        gain, *shares = fusing(features[window], network_conditions(plane.speckle))
        change = gain * np.float32(plane.speckle.looks**-0.5) + sum(map(np.multiply, shares, proposals[:, *window]))
        if strength > 1:  # the solver's proposal shows through
            change += (1 - 1 / strength) * (proposals[-1][window] - change)
        return np.exp(own[window] + np.clip(change, -2 * _FARTHEST, 2 * _FARTHEST))

    yield from refining(result, refined)
    result = levelled(np.where(np.isnan(plane.logarithm), np.nan, result), plane.intensity)
    if strength < 1:
        result += (1 - strength) * (plane.intensity - result)
    return result


def levelled(result: Array, intensity: Array) -> Array:
    """Give a result the input's mean over each wide neighbourhood, in which bright and dark count alike."""
    smooth = np.nan_to_num(result)
    weight = 1 / np.maximum(gaussian(smooth, 2, 2), 1e-12)
    seen, made = (
        ndimage.gaussian_filter(box(each * weight, 5, 4), _LEVELLING / 4, truncate=2.5)
        for each in (np.minimum(np.nan_to_num(intensity), _TARGET * smooth), smooth)
    )
    gain = np.clip(seen / np.maximum(made, 1e-12), 0.8, 1.25)
    return result * gain.repeat(4, 0).repeat(4, 1)[: len(result), : result.shape[1]]


def evidence(plane: Dated, twin: Dated | None, strength: float = 1) -> tuple[Array, Array, Array]:
    """Return the network's input, the proposed changes of log intensity, and the plane's own logarithm."""
    precision, guide, is_known = plane.speckle.looks**0.5, plane.guide, np.isfinite(plane.logarithm)
    own = plane.logarithm if is_known.all() else np.log(filled(np.exp(plane.logarithm)))
    intensity = np.maximum(
        plane.intensity if is_known.all() else np.where(is_known, plane.intensity, np.exp(own)), 1e-12
    )
    ratio, offset = intensity * np.exp(-guide.logarithm), guide.logarithm - own
    near, weight = gaussian(ratio, _SMOOTHINGS[0], 3), plane.weight + np.float32(1e-4)
    far = gaussian(weight * ratio, _SMOOTHINGS[1], 2.5) / gaussian(weight, _SMOOTHINGS[1], 2.5)
    proposals = np.stack([np.log(near), np.log(far), _solved_coarsely(ratio, plane.speckle, strength)]) + offset
    np.clip(proposals, -_FARTHEST, _FARTHEST, out=proposals)
    residual = intensity * np.exp(-own)
    planes = [
        2 * precision * (np.sqrt(residual) - 1),
        precision * (residual - 1),
        2 * precision * (np.sqrt(residual * np.exp(-proposals[2])) - 1),
        *_relief(own, precision),
        *(3 * precision * proposals),
        2 * plane.weight - 1,
        *guide.features,
        *(_of_twin(twin) if twin else np.zeros((2, *own.shape), np.float32)),
    ]
    features = np.empty((*own.shape, INPUTS), np.float32)
    in_bands(_interleave, features, tuple(planes))
    return features, proposals, own


def _relief(logarithm: Array, precision: float) -> tuple[Array, Array]:
    return 5 * precision * (logarithm - mean_3x3(logarithm)), 2 * precision * (
        logarithm - box(logarithm, _SURROUNDINGS)
    )


def _of_twin(twin: Dated) -> tuple[Array, Array]:
    """Return its speckle's residual, and the relief of what has changed in it."""
    precision, change = twin.speckle.looks**0.5, np.nan_to_num(twin.logarithm - twin.guide.logarithm)
    residual = np.nan_to_num(np.maximum(twin.intensity, 0) * np.exp(-twin.logarithm), nan=1)
    return 2 * precision * (np.sqrt(residual) - 1), 2 * precision * (change - box(change, _SURROUNDINGS))


def _solved_coarsely(ratio: Array, speckle: Speckle, strength: float) -> Array:
    padded = np.pad(ratio, [(0, side % 2) for side in ratio.shape], "edge")
    coarse = (padded[::2, ::2] + padded[1::2, ::2] + padded[::2, 1::2] + padded[1::2, 1::2]) / 4
    down, across = speckle.correlation
    averaged = Speckle(4 * speckle.looks / ((1 + down) * (1 + across)), (down**2, across**2))
    return mean_3x3(
        np.ascontiguousarray(
            solved(coarse, averaged, strength * _STIFFNESS).repeat(2, 0).repeat(2, 1)[: len(ratio), : ratio.shape[1]]
        )
    )


@kernel
def _interleave(out: Array, planes: tuple[Array, ...], start: int, stop: int) -> None:
    for row in range(start, stop):
        for channel, plane in enumerate(planes):
            for column, value in enumerate(plane[row]):
                out[row, column, channel] = limited(value)

"""The second stage of adaptive despeckling: a small network gives back the texture that the first one took.

It sees only ratios, so the image's scale cannot matter, and it is told the looks and the correlation.
``scripts/training`` fits its weights on generated scenes.
"""

from pathlib import Path

import numpy as np

from ...core import network
from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ...core.kernels.exponential import exp
from ...core.kernels.smoothing import box
from ...core.network import limited
from ...core.penalties.edges import mean_3x3
from ..image.speckle import Speckle

WEIGHTS = Path(__file__).with_name("refinement.npz")
LOOKS = (0.7, 100.0)
"""The range that the network was trained on."""
_SURROUNDINGS = 15  # pixels
_LONE_TARGET = np.float32(8)  # times its neighbours' level
_LARGEST_GAIN = np.float32(8)  # in log intensity


def refine(intensity: Array, log_pilot: Array, speckle: Speckle) -> Array:
    """Return the refined reflectivity of one tile, given the first stage's estimate of its logarithm."""
    log_pilot = np.ascontiguousarray(log_pilot)
    gain, trust = network.trained(WEIGHTS)(features(intensity, log_pilot, speckle.looks), conditions(speckle))
    refined = np.empty_like(log_pilot)
    precision = np.float32(speckle.looks**0.5)
    in_bands(_blend, refined, np.ascontiguousarray(intensity), log_pilot, mean_3x3(log_pilot), gain, trust, precision)
    return refined


def conditions(speckle: Speckle) -> Array:
    looks = min(max(speckle.looks, LOOKS[0]), LOOKS[1])
    return np.array([2 * looks**-0.5 - 1, np.log(looks) / 2 - 1, *np.multiply(2, speckle.correlation)], "f")


def features(intensity: Array, log_pilot: Array, looks: float) -> Array:
    """Return the network's input: two views of the residual, and the pilot's fine and coarse relief."""
    out = np.empty((*intensity.shape, 4), np.float32)
    means = mean_3x3(log_pilot), box(log_pilot, _SURROUNDINGS)
    in_bands(
        _features, out.reshape(len(out), -1), np.ascontiguousarray(intensity), log_pilot, *means, np.float32(looks**0.5)
    )
    return out


@kernel
def _features(
    out: Array, intensity: Array, log_pilot: Array, near: Array, far: Array, precision: float, start: int, stop: int
) -> None:
    one = np.float32(1)
    for i in range(start, stop):
        for j in range(intensity.shape[1]):
            ratio = intensity[i, j] * exp(-log_pilot[i, j])
            fine, coarse = log_pilot[i, j] - near[i, j], log_pilot[i, j] - far[i, j]
            out[i, 4 * j] = limited(np.float32(2) * precision * (np.sqrt(ratio) - one))
            out[i, 4 * j + 1] = limited(precision * (ratio - one))
            out[i, 4 * j + 2] = limited(np.float32(5) * precision * fine)
            out[i, 4 * j + 3] = limited(np.float32(2) * precision * coarse)


@kernel
def _blend(
    out: Array,
    intensity: Array,
    log_pilot: Array,
    near: Array,
    gain: Array,
    trust: Array,
    precision: float,
    start: int,
    stop: int,
) -> None:
    """The result is the pilot, moved towards the pixel itself as far as that is trusted, times a gain."""
    for i in range(start, stop):
        for j in range(out.shape[1]):
            seen, pilot = intensity[i, j], exp(log_pilot[i, j])
            blend = pilot + (seen - pilot) / (np.float32(1) + exp(np.float32(2) - trust[i, j]))
            refined = blend * exp(min(max(gain[i, j] / precision, -_LARGEST_GAIN), _LARGEST_GAIN))
            # A lone target is never made brighter than it was seen.
            out[i, j] = min(refined, max(seen, _LONE_TARGET * exp(near[i, j])))

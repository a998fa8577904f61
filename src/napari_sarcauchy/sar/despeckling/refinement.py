"""The second stage of adaptive despeckling: a small network gives back the texture that the first one took.

It sees only ratios, so the image's scale cannot matter, and it is told the looks and the correlation.
``scripts/training`` fits its weights on generated scenes.
"""

from pathlib import Path

import numpy as np
from scipy import ndimage

from ...core import network
from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ...core.network import limited
from ...core.penalties.edges import mean_3x3
from ..image.speckle import Speckle

WEIGHTS = Path(__file__).with_name("refinement.npz")
LOOKS = (0.7, 100.0)
"""The range that the network was trained on."""
_SURROUNDINGS = 15  # pixels
_LONE_TARGET = 8  # times its neighbours' level


def refine(intensity: Array, log_pilot: Array, speckle: Speckle) -> Array:
    """Return the refined reflectivity of one tile, given the first stage's estimate of its logarithm."""
    log_pilot = np.ascontiguousarray(log_pilot)
    gain, trust = network.trained(WEIGHTS)(features(intensity, log_pilot, speckle.looks), conditions(speckle))
    # The result is the pilot, moved towards the pixel itself as far as that is trusted, times a gain.
    pilot = np.exp(log_pilot)
    blend = pilot + (intensity - pilot) / (1 + np.exp(np.minimum(2 - trust, 60)))
    refined = blend * np.exp(np.clip(gain * speckle.looks**-0.5, -8, 8))
    # A lone target is never made brighter than it was seen.
    return np.minimum(refined, np.maximum(intensity, _LONE_TARGET * np.exp(mean_3x3(log_pilot))))


def conditions(speckle: Speckle) -> Array:
    looks = min(max(speckle.looks, LOOKS[0]), LOOKS[1])
    return np.array([2 * looks**-0.5 - 1, np.log(looks) / 2 - 1, *np.multiply(2, speckle.correlation)], "f")


def features(intensity: Array, log_pilot: Array, looks: float) -> Array:
    """Return the network's input: two views of the residual, and the pilot's fine and coarse relief."""
    out = np.empty((*intensity.shape, 4), np.float32)
    ratio = intensity * np.exp(-log_pilot)
    means = mean_3x3(log_pilot), ndimage.uniform_filter(log_pilot, _SURROUNDINGS)
    in_bands(_features, out, ratio, log_pilot, *means, np.float32(looks**0.5))
    return out


@kernel
def _features(
    out: Array, ratio: Array, log_pilot: Array, near: Array, far: Array, precision: float, start: int, stop: int
) -> None:
    one = np.float32(1)
    for i in range(start, stop):
        for j in range(ratio.shape[1]):
            out[i, j, 0] = limited(np.float32(2) * precision * (np.sqrt(ratio[i, j]) - one))
            out[i, j, 1] = limited(precision * (ratio[i, j] - one))
            out[i, j, 2] = limited(np.float32(5) * precision * (log_pilot[i, j] - near[i, j]))
            out[i, j, 3] = limited(np.float32(2) * precision * (log_pilot[i, j] - far[i, j]))

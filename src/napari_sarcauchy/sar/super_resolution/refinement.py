"""The second stage of adaptive super-resolution: a small network corrects the solver's edges and texture.

It sees everything in units of the local contrast, so the image's scale cannot matter, and it is told the
factor and the blur. ``scripts/training`` fits its weights on generated scenes.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage

from ...core import network
from ...core.arrays import Array
from ...core.operators import BlurDecimate
from ...core.penalties.edges import mean_3x3
from ...core.tiling import Window

WEIGHTS = Path(__file__).with_name("refinement.npz")


@dataclass(frozen=True, eq=False)
class Refinement:
    coarse: Array
    blur: BlurDecimate
    noise: float
    interpolated: Array
    pilot: Array
    """The first stage's result."""
    top: float
    """The highest coarse value, at which the image may saturate, as 8-bit products do."""

    def __call__(self, window: Window) -> Array:
        features, contrast = self.features(window)
        return np.maximum(self.pilot[window] + contrast * network.trained(WEIGHTS)(features, self.conditions)[0], 0)

    @cached_property
    def conditions(self) -> Array:
        """The factor, and the blur's gain at a half, one, and one and a half times the coarse Nyquist rate."""
        psf, factor = self.blur.psf, self.blur.factor
        rates = np.array([0.5, 1, 1.5]) * np.pi / factor
        gains = [
            np.cos(np.outer(rates, np.arange(len(line)) - len(line) // 2)) @ line for line in (psf.sum(0), psf.sum(1))
        ]
        return np.array([factor - 3, *(np.mean(gains, 0) * [4, 4, 6] - [3, 1, 0])], np.float32)

    def features(self, window: Window) -> tuple[Array, Array]:
        """Return the network's input [row, column, channel], and the local contrast that is its unit."""
        pilot, factor = self.pilot[window].copy(), self.blur.factor
        fine = pilot - mean_3x3(pilot)
        broad = pilot - ndimage.uniform_filter(pilot, 4 * factor + 1)
        contrast = np.sqrt(mean_3x3(mean_3x3(broad**2)) + self.noise**2)
        sampled = np.zeros_like(pilot)
        sampled[tuple(slice(-axis.start % factor, None, factor) for axis in window)] = 1
        channels = [
            3 * fine / contrast,
            broad / contrast,
            2 * (pilot - self.interpolated[window]) / contrast,
            np.clip(self._unexplained[window] * (3 * factor**2 / self.noise), -8, 8),
            np.log(contrast / self.noise) - 1,
            4 * contrast / (pilot + contrast) - 1,
            np.clip((pilot - self.top + 2 * self.noise) / contrast, -2, 3) + 2,
            sampled,
        ]
        return np.stack(channels, -1), contrast

    @cached_property
    def _unexplained(self) -> Array:
        return self.blur.adjoint(self.coarse - self.blur.forward(self.pilot))

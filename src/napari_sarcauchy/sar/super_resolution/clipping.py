"""Images that were cut off at a ceiling. A pixel there says only that the truth is no lower."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...core.arrays import Array, inner
from ...core.kernels.smoothing import gaussian, widened
from ...core.operators import BlurDecimate

_FEWEST = 8  # pixels that share the highest value
_DOME = 2.0  # coarse pixels over which a dome rounds off
_RISE = 0.25  # of the ceiling: the most that it adds
_HIDDEN = 8  # times the ceiling, that is supposed above the inside of a clipped patch
_PILED = 3  # times as many as have any of the next values


def ceiling_of(values: Array) -> float | None:
    """Return the value at which an image is clipped, if it is. NaN is no-data."""
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(levels) < 16 or counts[-1] < _FEWEST:  # a picture of a few tones is not clipped
        return None
    return float(levels[-1]) if counts[-1] >= _PILED * np.median(counts[-9:-1]) else None


def raised_from(intensity: Array, ceiling: float) -> Array:
    """Guess at what was cut off. Left flat, a clipped target would pass for the top of the speckle around it."""
    clipped = intensity >= ceiling
    return np.where(clipped, intensity * (1 + _HIDDEN * gaussian(clipped, 1, 2) ** 2), intensity)


@dataclass(frozen=True, eq=False)
class LowerBounded:
    """Least squares, in which a prediction may exceed a clipped pixel at no cost."""

    blur: BlurDecimate
    observed: Array
    clipped: Array

    @property
    def lipschitz(self) -> float:
        return self.blur.norm**2

    def value(self, x: Array) -> float:
        return inner(residual := self._residual(x), residual) / 2

    def gradient(self, x: Array) -> Array:
        return self.blur.adjoint(self._residual(x))

    def _residual(self, x: Array) -> Array:
        residual = self.blur.forward(x) - self.observed
        return np.minimum(residual, 0, out=residual, where=self.clipped)


def domed(fine: Array, coarse: Array, clipped: Array, factor: int) -> Array:
    """Put a smooth dome in place of what was solved for at clipped targets, whose detail the image does not hold.

    It rises from the interpolated flank to a little above the ceiling, so that one target is one peak.
    """
    whole = widened(clipped, 5).repeat(factor, 0).repeat(factor, 1)
    trust = np.clip(gaussian(whole, factor / 2, 2) * 1.25, 0, 1)
    inside = gaussian(clipped, _DOME, 2.5)
    dome = gaussian(
        ndimage.affine_transform(
            coarse * (1 + _RISE * inside), [1 / factor] * 2, 0, fine.shape, order=1, mode="nearest"
        ),
        factor / 4,
        2,
    )
    return fine + trust * (dome - fine)

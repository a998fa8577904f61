"""The data term of a reconstruction. Amplitudes are counted in the clutter's, so the settings fit any scene.

In the adaptive method the unknown image reaches past the wanted grid, so that scatterers outside it are explained and
their sidelobes cleared.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, inner
from ...core.operators import Operator
from ...core.progress import Progress, Work
from ...core.solvers.problem import LeastSquares
from .far_field import FarField
from .grid import Coverage, Grid
from .history import PhaseHistory
from .norm import norm_estimates
from .projection import Projection

_TOLERANCE = 0.02  # radians at the worst pixel
_FAINTEST = 1e-4  # of the peak: the least clutter assumed, where the data has no noise


@dataclass(frozen=True, eq=False)
class Scaled:
    """The projection with each pixel times a gain."""

    projection: Operator
    gain: Array
    norm: float

    def forward(self, x: Array) -> Array:
        return self.projection.forward(x * self.gain)

    def adjoint(self, y: Array) -> Array:
        image = self.projection.adjoint(y)
        return np.multiply(image, self.gain, out=image)


@dataclass(frozen=True, eq=False)
class Model:
    """The data term, scaled so that its curvature is about 1 and the clutter's amplitude is 1."""

    data: LeastSquares
    matched: Array
    """The matched filter, at the scale that best fits the data."""
    unit: float
    sample_unit: float
    """What an amplitude of 1, and a sample of 1, stand for."""
    window: tuple[slice, ...]

    def image(self, estimate: Array) -> Array:
        return estimate[self.window] * np.float32(self.unit)

    def residual_db(self, estimate: Array) -> float:
        left = 2 * self.data.value(estimate) / inner(self.data.observed, self.data.observed)
        return 10 * math.log10(max(left, 1e-30))


def modelling(history: PhaseHistory, grid: Grid, method: str = "adaptive") -> Work[Model]:
    projection: Operator
    window: tuple[slice, ...]
    if method == "published":
        projection, gain, window = FarField(history, *grid.axes), np.ones(grid.shape, np.float32), np.s_[:, :]
    else:
        x, y, gain, window = grid.surrounded(Coverage.of(history))
        projection = Projection(history, x, y, _TOLERANCE)
    yield Progress("Back-projecting", 0)
    level = float(np.abs(history.samples).max())
    samples = (history.samples / level).astype(np.complex64, copy=False)
    matched = projection.adjoint(samples) * gain
    echo = projection.forward(matched * gain / samples.size)
    curvature = samples.size**2 * inner(echo, echo) / inner(matched, matched)
    matched /= curvature
    modulus = np.abs(matched)
    unit = max(float(np.median(modulus[::2, ::2])), _FAINTEST * float(modulus.max()))
    gain /= math.sqrt(curvature)
    for norm in norm_estimates(projection, samples.shape, gain):  # noqa: B007
        yield Progress("Measuring the aperture", 0, picture=lambda: matched[window] * np.float32(level))
    data = LeastSquares(Scaled(projection, gain, norm), samples / np.float32(unit * math.sqrt(curvature)))
    return Model(data, matched / np.float32(unit), unit * level, unit * level * math.sqrt(curvature), window)

"""The speckle of a plane that is to be restored."""

from dataclasses import replace

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.kernels.median import median_3x3
from ..image.speckle import Speckle
from ..image.speckle_estimation import doubt_note, with_looks
from .progress import Job, Progress
from .restoration import Plane

_DARKEST = 1e-12  # of the typical intensity
_BORNE_OUT = 0.8, 1.25  # measured looks over the metadata's, within which the metadata is believed
_SINGLE_LOOK = 3  # looks; complex data that measures fewer has one


def measured_speckle(plane: Plane, looks: float | None, correlation: float | None = None) -> Job[Speckle]:
    """Estimate whatever of the speckle the user did not give."""
    speckle = plane.speckle if looks is None else with_looks(plane.speckle, looks)
    if looks is None and (nominal := plane.nominal_looks):
        # Metadata outlives filtering and resampling, so it counts only where the image bears it out. At one
        # look, zeros and texture blur the measurement most.
        agrees = (
            speckle.looks < _SINGLE_LOOK
            if plane.is_from_complex
            else _BORNE_OUT[0] < speckle.looks / nominal < _BORNE_OUT[1]
        )
        speckle = replace(speckle, looks=nominal, doubt=None) if agrees else speckle
    if correlation is not None:
        speckle = Speckle(speckle.looks, (correlation, correlation), doubt=speckle.doubt)
    chosen = {"looks": speckle.looks, "correlation": speckle.correlation}
    yield Progress("Measuring speckle", 0, chosen=chosen, note=doubt_note(speckle))
    return speckle


def positive(plane: Plane, looks: float) -> Array:
    """Turn each value at or below zero into a low one that the speckle could have given there.

    Rounding and noise removal leave such values. Taken at its word, a zero would dig a hole in the result.
    """
    intensity, empty = plane.values, plane.values <= 0
    share, least = plane.estimate("zeros", lambda: _zeros_in(plane.measured))
    if empty.any():
        low = float(special.gammaincinv(looks, max(0.6 * share, 0.02)) / looks)
        intensity = np.where(empty, low * np.maximum(median_3x3(intensity), least), intensity)
    return np.maximum(intensity, _DARKEST) if intensity.min() < _DARKEST else intensity


def _zeros_in(intensity: Array) -> tuple[float, float]:
    """Return the share of the values that are at or below zero, and the least of the others."""
    return float(np.mean(intensity <= 0)), float(np.min(intensity, where=intensity > 0, initial=1))

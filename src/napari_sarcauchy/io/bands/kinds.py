"""Telling from its values that a band is not backscatter."""

import numpy as np

from ...core.arrays import Array
from ...sar.image.radiometry import floating, sample_of, spread_and_skew

_MOST_LABELS = 8  # different values in a mask
_ANGLES = 5, 85  # degrees of incidence
_SMOOTH = 2e-3  # of its level, by which an angle varies in a small patch; a despeckled sea varies more
_SPECKLED = 0.05  # the typical contrast of neighbours, above which an image has speckle
_FEWEST = 200  # values from which a law can be told


def kind_of_values(sample: Array) -> str | None:
    """Return the kind of a nameless band that lies beside others, if its values leave no doubt."""
    values = sample[np.isfinite(sample)]
    if values.size < _FEWEST or sample.dtype.kind == "c":
        return None
    if is_wrapped_phase(sample):
        return "phase"
    if (values == np.rint(values)).all() and values.min() >= 0 and len(np.unique(values)) <= _MOST_LABELS:
        return "mask"
    values = values[values != 0]
    is_smooth = _contrast(sample) < _SMOOTH / 16 or 0 < spread_and_skew(sample)[0] < _SMOOTH * np.median(values)
    return "angle" if is_smooth and _ANGLES[0] < values.min() and values.max() < _ANGLES[1] else None


def is_wrapped_phase(sample: Array) -> bool:
    """Tell whether the values fill one whole turn, in radians, as evenly at its ends as between them."""
    values = sample_of(sample)
    if values.size < _FEWEST or not np.isclose(np.ptp(values), 2 * np.pi, 0.01):
        return False
    counts = np.histogram(values, 4)[0]
    return bool(counts.min() > counts.max() / 3)


def has_speckle(sample: Array) -> bool:
    values = sample_of(sample)
    if len(np.unique(values)) <= _MOST_LABELS or is_wrapped_phase(sample):
        return False
    return _contrast(sample) > _SPECKLED


def _contrast(sample: Array) -> float:
    """Return the typical difference between pixels two apart, over their level."""
    one, other = floating(sample[:, 2:]), floating(sample[:, :-2])
    with np.errstate(all="ignore"):
        contrasts = np.abs(one - other) / (np.abs(one) + np.abs(other))
    return float(np.median(contrasts)) if (contrasts := contrasts[np.isfinite(contrasts)]).size else 0.0

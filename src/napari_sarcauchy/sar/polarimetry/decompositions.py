"""Cloude and Pottier's entropy, anisotropy and α, and Freeman and Durden's three powers."""

import numpy as np
from scipy import special

from ...core.arrays import Array, energy
from .eigen import eigenvalues, first_shares, trace

_ROUNDING = 1e-6  # of the trace; a smaller eigenvalue is what single precision leaves of none


def entropy_and_alpha(coherency: Array) -> list[Array]:
    """Return the entropy, the anisotropy and α in degrees. They are NaN where a matrix is, or has no power."""
    is_known = np.isfinite(coherency).all((-2, -1)) & (trace(coherency) > 0)
    own = coherency[is_known]
    values = eigenvalues(own)
    angles = np.degrees(np.arccos(np.sqrt(first_shares(own, values))))
    values[values < _ROUNDING * values.sum(-1, keepdims=True)] = 0
    shares = values / values.sum(-1, keepdims=True)
    planes = np.full((3, *is_known.shape), np.nan, np.result_type(coherency.real.dtype, np.float32))
    planes[0][is_known] = special.entr(shares).sum(-1) / np.log(coherency.shape[-1])
    planes[1][is_known] = (shares[:, -2] - shares[:, -1]) / np.maximum(shares[:, -2] + shares[:, -1], _ROUNDING)
    planes[2][is_known] = (shares * angles).sum(-1)
    return list(planes)


def freeman_durden(covariance: Array) -> list[Array]:
    """Return the powers of the surface, the double bounce and the volume, which add up to the span.

    The cross polarisation gives the volume. Where that leaves nothing of HH or of VV, all of the span is volume.
    """
    span, cloud = trace(covariance), 1.5 * covariance[..., 1, 1].real.astype(float)
    hh, vv = covariance[..., 0, 0].real - cloud, covariance[..., 2, 2].real - cloud
    both, is_left = covariance[..., 0, 2] - cloud / 3, (hh > 0) & (vv > 0)
    with np.errstate(all="ignore"):
        # The sign of Re(HH·VV*) tells which of the two is the stronger. The weaker is taken to be ideal.
        weaker = is_left * np.nan_to_num(2 * np.maximum(hh * vv - energy(both), 0) / (hh + vv + 2 * np.abs(both.real)))
    stronger = is_left * (hh + vv - weaker)
    surface, double = np.where(both.real >= 0, [stronger, weaker], [weaker, stronger])
    return [each.astype(np.float32) for each in (surface, double, np.maximum(span - surface - double, 0))]

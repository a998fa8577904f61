"""Values that no radar gives: a fill that was not declared, and dB that were scaled to fit in integers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import Pixels, changed
from .nodata import solid_regions
from .radiometry import floating, sample_of, spread_and_skew

_OUT_OF_RANGE = 1e19  # only a fill is this large, such as NetCDF's own or the largest float
_HIGH_FILLS = 999, 9999, 99999, 999999, 32767, 65535, 2**31 - 1, 2**32 - 1
_LOW_FILLS = -999, -9999, -99999, -999999, -32767, -32768, -(2**31)
_GAP = 1.5  # times the span of the other values, by which a fill lies beyond them all
_REPEATED = 12  # pixels that share an unusual extreme; noise removal leaves negatives, but no two alike
_SEVERAL = 16  # different values that an image needs before one can stand out
_LOWEST_MEDIAN = -60  # dB; no scene is darker
_WIDEST_SPREAD = 9  # dB; speckle spreads by at most 5.6, and texture adds the rest
_LOWEST_FLOOR = -100  # dB, at which a tool may put pixels with no power
_FLOORED = 0.01  # of the pixels, that show such a floor
_SCALES = 0.1, 0.01, 0.001
_LEVELS = -45, 10  # dB, between which a calibrated scene's median lies
_USUAL_LEVELS = -35, -3.5  # dB, likewise for most scenes. It spans one decade, so it fits one scale alone.
_SPREADS = 0.6, 7  # dB, of speckle in a small patch
_MOSTLY = 0.6  # of the values; with more negative, they are not intensity
_OFTEN = 0.3  # of the values; with fewer negative, they are taken as they are
_LEANING = -0.25  # skewness that speckle has only in dB
CURE = "State the scale, offset or no-data: in sc.read, with --scale, --offset or --nodata, or under More settings."


def undeclared_fills(sample: Array) -> list[float]:
    """Return the values that stand for no-data in a survey of an image, though nothing says so."""
    fills: list[float] = []
    if sample.dtype.kind == "c":
        sample = np.where((sample.imag == 0) | (sample.imag == sample.real), sample.real, np.abs(sample))
    values = sample[np.isfinite(sample)]
    while values.size and (fill := _extreme_fill(sample, values)) is not None:
        fills.append(fill)
        values = values[values != fill]
    return fills


def _extreme_fill(sample: Array, values: Array) -> float | None:
    low, high = float(values.min()), float(values.max())
    if low == high and (low in _LOW_FILLS or abs(low) > _OUT_OF_RANGE):
        return low
    for extreme in (low, high):
        if (extreme >= 0 and extreme not in _HIGH_FILLS and extreme < _OUT_OF_RANGE) or high == extreme < 0:
            continue
        if len(np.unique((others := values[values != extreme])[:: values.size // 5000 + 1])) < _SEVERAL:
            continue
        first, last = np.quantile(others[:: len(others) // 30_000 + 1].astype(float), [0.001, 0.99])
        nearest = float(others.min() if extreme == low else others.max())
        if max(abs(first), abs(last)) > 1e-6 * abs(extreme) > _OUT_OF_RANGE * 1e-6:
            continue  # the whole image is in a tiny unit
        if abs(extreme - nearest) > _GAP * (last - first) or (extreme in _LOW_FILLS and nearest in _LOW_FILLS):
            # Saturation reaches a high one too, but only at scattered targets.
            is_sure = extreme in _LOW_FILLS or abs(extreme) > _OUT_OF_RANGE
            if is_sure or (
                solid_regions(sample == extreme).any() if extreme > 0 else values.size - others.size >= _REPEATED
            ):
                return extreme
    return None


def without(image: Pixels, fills: Sequence[float]) -> Any:
    """Return an image, lazy if it was, with NaN in place of these values."""

    def blanked(values: Array) -> Array:
        return np.where(
            np.isin(values.real, np.array(fills).astype(np.result_type(values.real, np.float32))),
            np.nan,
            floating(values),
        )

    return changed(image, blanked)


def fill_note(fills: Sequence[float]) -> str:
    listed = " or ".join(f"{fill:g}" for fill in fills)
    return f"No radar gives {listed} beside the other values, so that is taken for no-data."


def decibel_scale(sample: Array) -> float | None:
    """Return 1 for plausible values, or the factor that makes dB of them, or None if nothing does."""
    values = sample_of(sample)
    if sample.dtype.kind == "c" or not values.size or (negative := np.mean(values < 0)) < _OFTEN:
        return 1.0
    level, (spread, skew) = float(np.median(values)), spread_and_skew(sample)
    if (level > _LOWEST_MEDIAN and spread < _WIDEST_SPREAD) or (negative < _MOSTLY and skew > -_LEANING):
        return 1.0  # the second is intensity, from which noise was removed
    if negative >= _MOSTLY and level > _LOWEST_MEDIAN and _has_floor(values):
        return 1.0  # dB, whose spread comes from the floor at which noise removal left many pixels
    if negative < _MOSTLY and skew > _LEANING:
        return None  # noise about zero, such as one part of a complex image
    fitting = [scale for scale in (1.0, *_SCALES) if _SPREADS[0] < spread * scale < _SPREADS[1]]
    if fitting[:1] == [1.0] and skew < 0 and sample.dtype.kind == "f":
        return 1.0  # speckle in dB, with an offset of its own
    fitting = [scale for scale in fitting if _LEVELS[0] < level * scale < _LEVELS[1]]
    filtered = [
        scale
        for scale in _SCALES
        if _USUAL_LEVELS[0] < level * scale <= _USUAL_LEVELS[1] and spread * scale < _SPREADS[1]
    ]
    return next(iter(fitting or filtered), None)


def _has_floor(values: Array) -> bool:
    """Tell whether many pixels share one low value, while the rest are not in whole steps."""
    levels, counts = np.unique(values, return_counts=True)
    floor, is_common = levels[counts.argmax()], counts.max() > _FLOORED * len(values)
    return bool(is_common and _LOWEST_FLOOR <= floor <= np.median(values) and (levels % 1).any())


def implausible(sample: Array, scale: float | None) -> str:
    """Say why values whose ``decibel_scale`` is not 1 cannot be taken as they are."""
    low, high = np.quantile(sample_of(sample), [0.01, 0.99])
    guess = (
        f"They look like dB with a scale of {scale:g}."
        if scale
        else "They may be scaled dB, or the I or the Q of a complex image."
    )
    return f"The values run from {low:.4g} to {high:.4g}, which no radar gives in any domain. {guess} {CURE}"


def leaning_note(sample: Array) -> str | None:
    """Speak up if whole, positive values, which are taken for amplitude, have the speckle of dB."""
    if spread_and_skew(sample)[1] > _LEANING:
        return None
    return f"The values are taken for amplitude, but their speckle leans low, as it does in scaled dB. {CURE}"

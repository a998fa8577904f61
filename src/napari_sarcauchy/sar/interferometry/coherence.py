"""The coherence of two complex images: measuring the pair once, and estimating it in a window."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, energy
from ...core.progress import Progress, Work, part, share
from ..despeckling import despeckling_known
from ..image.averaging import averaged
from ..image.measured import measured, with_nan
from ..image.nodata import NoDataError, filled
from ..image.patches import middle_of, survey
from ..image.scene import Scene, corner_of
from ..image.speckle import Speckle
from ..image.speckle_estimation import estimate_speckle, with_looks
from ..spectra import Bands
from .fringes import finding_phase, unit
from .settings import CoherenceSettings
from .shifting import LARGEST, moved_back, shift_between

REACH = 160  # pixels: most of the largest patch, and of the area over which the filters are compared

_MATCHED = 512  # pixels a side, in which the shift is measured
_REMARKED = 0.3  # pixels of shift
_LOOKS_OF_BOTH = 1.5  # of the mean of the two intensities: 1 if they are coherent, and 2 if they are not
_BRIGHTEST = 5  # times its surroundings' power, that any pixel counts for
_NO_MATCH = (
    "The two images' speckle does not match, at any shift. They are not co-registered, or have hardly any coherence."
)


@dataclass(frozen=True, eq=False)
class Pair:
    scales: tuple[float, float]
    """The typical amplitude of each."""
    speckle: Speckle
    bands: Bands
    """The second's."""
    shift: tuple[float, float]


def measuring_pair(first: Scene, second: Scene, settings: CoherenceSettings) -> Work[Pair]:
    yield Progress("Measuring", 0)
    samples = [survey(measured(each)) for each in (first, second)]
    if not (is_known := (samples[0] > 0) & (samples[1] > 0)).any():
        raise NoDataError("No pixel has data in both images.")
    scales = float(np.median(samples[0][is_known])) ** 0.5, float(np.median(samples[1][is_known])) ** 0.5
    window = tuple(map(_middle, middle_of(first.data), first.shape))
    one, other = (
        np.nan_to_num(with_nan(each)[window] / scale) for each, scale in zip((first, second), scales, strict=True)
    )
    corner = corner_of(first, window)
    bands = Bands.of(other, corner)
    (rows, columns), is_clear = shift_between(one, other, bands, corner)
    apart = f"The second image lies {rows:.2f} rows and {columns:.2f} columns from the first"
    if max(abs(rows), abs(columns)) > LARGEST:
        raise ValueError(f"{apart}, so the two are not co-registered. Co-register them first, as with SNAP or ISCE.")
    if not is_clear:
        yield Progress("Measuring", 0, note=_NO_MATCH)
    elif max(abs(rows), abs(columns)) > _REMARKED:
        ending = "That shift is removed." if settings.register else "They are not co-registered, which lowers this."
        yield Progress("Measuring", 0, note=f"{apart}. {ending}")
    speckle = with_looks(estimate_speckle(samples[0]), 1)
    return Pair(scales, speckle, bands, (rows, columns) if settings.register else (0.0, 0.0))


def estimating_coherence(
    first: Array, second: Array, corner: tuple[int, int], settings: CoherenceSettings, pair: Pair
) -> Work[Array]:
    """Take windows with NaN for no-data. The phase is that of first · conj(second)."""
    is_missing = ~(np.isfinite(first) & np.isfinite(second))
    one, other = (
        np.where(np.isfinite(each), each / scale, 0).astype(np.complex64)
        for each, scale in zip((first, second), pair.scales, strict=True)
    )
    other = moved_back(other, pair.shift, pair.bands, corner)
    is_known = (one != 0) & (other != 0)
    one, other = one * is_known, other * is_known
    if settings.method == "boxcar" or not is_known.any():
        powers = averaged(energy(one), settings.window) * averaged(energy(other), settings.window)
        result = averaged(one * other.conj(), settings.window) / np.sqrt(np.maximum(powers, 1e-30))
    else:
        result = yield from _adaptively(one, other, is_known, corner, pair.speckle)
    result /= np.maximum(np.abs(result) * np.float32(1 + 1e-6), 1)
    return np.where(is_missing, np.nan, result).astype(np.complex64)


def _adaptively(one: Array, other: Array, is_known: Array, corner: tuple[int, int], speckle: Speckle) -> Work[Array]:
    """With the levels and the fringes out, the sum and the difference have the powers 1 + γ and 1 − γ."""

    def restoring(intensity: Array, step: int, own: Speckle = speckle) -> Work[Array]:
        work = despeckling_known(filled(np.where(is_known, intensity, np.nan)), own, corner)
        return part(work, share(step, 10), None)

    both = (energy(one) + energy(other)) / 2
    level = yield from restoring(both, 0, replace(speckle, looks=_LOOKS_OF_BOTH))
    level = np.maximum(level, both / _BRIGHTEST)
    one = one / np.sqrt(level * (yield from restoring(energy(one) / level, 1)))
    other = other / np.sqrt(level * (yield from restoring(energy(other) / level, 2)))
    phase, sureness = yield from part(finding_phase(one * other.conj(), corner, speckle), (0.3, 0.8), None)
    # A phase that was fitted to noise would make coherence of it.
    other = other * unit(sureness * phase + (1 - sureness))
    alike, unlike = (yield from restoring(energy(one + other), 8)), (yield from restoring(energy(one - other), 9))
    return np.maximum(np.abs(alike - unlike) / (alike + unlike), 1e-4) * phase


def _middle(span: slice, side: int) -> slice:
    start, stop, _ = span.indices(side)
    spare = max(stop - start - _MATCHED, 0) // 2
    return slice(start + spare, stop - spare)

"""Where a complex image's band lies, moving it to zero, and the spectrum that is then left."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ...core.arrays import Array, energy
from ..image.band import Band
from ..image.measured import with_nan
from ..image.nodata import NoDataError
from ..image.patches import middle_of
from ..image.scene import Scene, corner_of

_SEGMENT = 128  # pixels a side, of the patches whose spectra are averaged
_STRETCH, _BINS, _LINES = 48, 256, 128  # the samples, the frequencies and the lines in which a gap is sought
_WIDEST = 0.9  # of the spectrum; a wider band leaves no gap to follow
_EMPTY = 0.1  # of the band's power, that a gap may hold
_DEEPEST = 1e-8  # of the spectrum's peak


@dataclass(frozen=True, eq=False)
class Bands:
    down: Band
    across: Band
    """Their centres are as at the first pixel of the whole image."""

    @classmethod
    def of(cls, values: Array, corner: tuple[int, int]) -> Self:
        """Measure them in a window that has 0 for no-data."""
        found = (_band_along(values.T), _band_along(values))
        return cls(*(each.seen_from(-at) for each, at in zip(found, corner, strict=True)))

    def carrier(self, values: Array, corner: tuple[int, int]) -> Array:
        """Return the wave that holds a window's TOPS ramp and its Doppler centroid."""
        return np.outer(carrier_along(values.T, self.down, corner[0]), carrier_along(values, self.across, corner[1]))


def carrier_along(rows: Array, band: Band, start: int) -> Array:
    """Under a TOPS ramp it follows the gap beside the band.

    The band's centre of mass would not do: over a dark sea, the ghosts of bright land pull it aside.
    """
    wave = band.carrier_in(rows, start, 1)
    if not band.sweep or band.width > _WIDEST or rows.shape[1] < _STRETCH:
        return wave
    lines = rows[:: max(len(rows) // _LINES, 1)] * wave.conj()
    stretches = sliding_window_view(lines, _STRETCH, 1)[:, :: _STRETCH // 2] * np.hanning(_STRETCH).astype(np.float32)
    power = energy(fft.fft(stretches, _BINS))
    power = (power / np.maximum(power.sum(-1, keepdims=True), 1e-30)).mean(0)
    in_gap = ndimage.uniform_filter1d(power, round(_BINS * (1 - band.width)) | 1, mode="wrap")
    if not (is_clear := in_gap.min(1) < _EMPTY * in_gap.max(1)).any():
        return wave
    middles = (np.flatnonzero(is_clear) + 1) * _STRETCH // 2
    offsets = np.interp(
        np.arange(rows.shape[1]), middles, np.unwrap(in_gap.argmin(1)[is_clear] / _BINS - 0.5, period=1)
    )
    return wave * np.exp(2j * np.pi * np.cumsum(offsets)).astype(np.complex64)


def _band_along(rows: Array) -> Band:
    """Under a TOPS ramp, the width and the window are measured again once the band has been followed."""
    if not (band := Band.of_rows(rows)).sweep:
        return band
    steady = rows * carrier_along(rows, band, 0).conj()
    length = min(_SEGMENT, steady.shape[1])
    power = energy(fft.fft(steady[:, : steady.shape[1] // length * length].reshape(-1, length) * np.hanning(length)))
    totals = power.sum(1)
    if not (is_bright := totals > np.median(totals)).any():
        return band
    # The brighter half shows the window best. In dark sea, noise and ghosts fill the band's edges.
    window = (power[is_bright] / totals[is_bright, None]).mean(0)
    window = np.sqrt(window * np.roll(window[::-1], 1))  # it is even
    taper = np.roll(np.sqrt(window / window.max()), round(band.centre * length))
    return replace(band, width=Band.of_rows(steady).width, taper=taper)


def middle_window(scene: Scene) -> tuple[Array, tuple[int, int]]:
    """Return up to a million pixels with 0 for no-data, and where they start in the whole image."""
    window = middle_of(scene.data)
    if not (values := np.nan_to_num(with_nan(scene)[window])).any():
        raise NoDataError(f"{scene.name} has no data here. Choose another region.")
    return values, corner_of(scene, window)


def spectrum_of(baseband: Array) -> Array:
    """Return the mean power in dB under its peak, with zero frequency in the middle."""
    shape = np.minimum(baseband.shape, _SEGMENT)
    down, across = np.maximum(shape // 2, 1)
    taper = np.outer(*(np.hanning(side + 2)[1:-1].astype(np.float32) for side in shape))
    patches = sliding_window_view(baseband / np.abs(baseband).max(), shape)[::down, ::across]
    power = fft.fftshift(energy(fft.fft2(patches * taper)).mean((0, 1)))
    return 10 * np.log10(np.maximum(power / power.max(), _DEEPEST)).astype(np.float32)

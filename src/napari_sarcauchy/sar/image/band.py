"""The band of frequencies that a complex image holds along one axis, measured from the image.

Frequencies are in cycles per sample.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array, energy

_SEGMENT = 64  # samples; the clutter's spectrum is measured on pieces this long
_MOST_ROWS = 512  # that are enough to measure
_SHORTEST_ROW = 16  # samples, below which a band cannot be measured
_DIP = 0.4  # of the peak power: a clutter spectrum that falls this low shows where the band ends
_LEVEL = 0.8  # of the peak gain; a taper that stays above it is the measurement's own noise
_OVER_STEADY = 2  # the factor by which a sweep's tone must exceed that of a steady centre
_OVER_RIVALS = 2.5  # likewise, any other tone
_OVER_NOISE = 5  # likewise, chance
_EMPTY = 0.03  # of the band's power, below which a frequency is in the gap
_STEEP = 5  # factor by which the power rises across the edge of a true gap
_DARKER = 0.7  # of the segments, which are taken for clutter
_FEWEST_SEGMENTS = 48  # that give a steady spectrum
_RUN = 33  # samples over which the centre is followed
_DRIFTED = 0.03  # cycles a sample that it may stray unheeded
_BEYOND_CHANCE = 4  # standard deviations
_ALIKE = 0.15  # of a sweep: how far two measures of it may differ
_EXPONENTIAL = 0.85, 1.3  # the deviation over the mean of clutter's power, which is 1 in theory


@dataclass(frozen=True, eq=False)
class Band:
    sweep: float = 0.0
    """How far the centre moves from each sample to the next, as it does along a TOPS burst."""
    centre: float = 0.0
    """At the first sample."""
    width: float = 1.0
    taper: Array | None = None
    """The gain at each FFT frequency of a segment, before the centre is taken off. None is flat."""

    @classmethod
    def of_rows(cls, image: Array) -> Self:
        """Measure the band along the rows of a complex image."""
        image = image[:: max(len(image) // _MOST_ROWS, 1)]
        if image.shape[1] < _SHORTEST_ROW:
            return cls()
        sweep, usual = _sweep(image), _usual_sweep(image)
        if usual and abs(sweep - usual) > _ALIKE * abs(usual):
            sweep = usual
        image = image * cls(sweep).carrier(np.arange(image.shape[1])).conj()
        if sweep:
            first = np.angle(_steps(image[:, :_RUN]).sum()) / (2 * np.pi)
            image = image * _wave(_drift(image, first), 1).conj()
        clutter, spectra = _clutter_spectrum(image), energy(fft.fft(image))
        found = _beside_gap(spectra.mean(0))
        if clutter is None or clutter.min() > _DIP:
            # White noise may hide the gap everywhere but in the rows through a bright target.
            peaks = energy(image).max(1)
            found = _beside_gap(((peaks[:, None] / (peaks.max() or 1)) ** 2 * spectra).sum(0)) or found
        centre, width = found or (0.0, 1.0)
        if width == 1 and clutter is not None and clutter.min() < _DIP:
            centre = float(ndimage.uniform_filter1d(clutter, 3, mode="wrap").argmin() / len(clutter) - 0.5)
        return cls(sweep, centre, width, None if clutter is None else np.sqrt(clutter))

    def seen_from(self, start: int) -> Self:
        """Return the band of the samples from ``start`` on. Only a sweep makes that differ."""
        if not self.sweep:
            return self
        centre = (self.centre + self.sweep * start + 0.5) % 1 - 0.5
        turn = round((centre - self.centre) * len(self.taper)) if self.taper is not None else 0
        return replace(self, centre=centre, taper=None if self.taper is None else np.roll(self.taper, turn))

    def carrier(self, positions: Array) -> Array:
        """Return the wave that moves the band from around zero to where it is."""
        return np.exp(2j * np.pi * positions * (self.centre + self.sweep * positions / 2)).astype(np.complex64)

    def carrier_in(self, image: Array, start: int, factor: int) -> Array:
        """Return the carrier along the rows of a part of the image, on a grid ``factor`` times as fine.

        The part begins at ``start``. Where its clutter shows that the centre is elsewhere, as in another burst, the
        carrier follows.
        """
        positions = start + np.arange(image.shape[1] * factor) / factor
        if self.sweep and image.shape[1] >= _SHORTEST_ROW:
            wave, rows = self.carrier(positions), image[:: max(len(image) // _MOST_ROWS, 1)]
            return wave * _wave(_drift(rows * wave[::factor].conj(), 0), factor)
        own = self.of_rows(image) if self.has_edge else self  # the Doppler centre may vary across a swath
        has_moved = own.has_edge and abs((own.centre - self.centre + 0.5) % 1 - 0.5) > 2 * _DRIFTED
        return (own if has_moved else self).carrier(positions)

    @property
    def has_edge(self) -> bool:
        return self.width < 1 or (self.taper is not None and self.taper.min() ** 2 < _DIP)

    def response(self, length: int) -> Array:
        """Return the gain at each FFT frequency of that many samples, once the carrier is taken off."""
        frequency = fft.fftfreq(length)
        gain = (np.abs(frequency) <= self.width / 2).astype(np.float32)
        if self.taper is not None:
            # A segment's spectrum blurs the band's edge, so the taper is held level over the last stretch.
            reach = max(self.width / 2 - 1.5 / len(self.taper), 0) if self.width < 1 else 0.5
            places = self.centre + np.clip(frequency, -reach, reach)
            taper = np.interp(places, fft.fftfreq(len(self.taper)), self.taper, period=1)
            if taper.min() < _LEVEL:
                gain *= taper
        return gain


def _steps(image: Array) -> Array:
    """Return the turn from each column to the next, as a sum of unit phasors in which no target counts for much."""
    steps = image[:, 1:] * image[:, :-1].conj()
    return (steps / np.maximum(np.abs(steps), 1e-30)).sum(0)


def _drift(image: Array, centre: float) -> Array:
    """Return how far the band is from ``centre`` between each column and the next, where that is beyond doubt."""
    sums = _RUN * ndimage.uniform_filter1d(_steps(image), _RUN, mode="constant") * np.exp(-2j * np.pi * centre)
    chance = _BEYOND_CHANCE * np.sqrt(_RUN * len(image))
    has_moved = (np.abs(np.angle(sums)) > 2 * np.pi * _DRIFTED) & (np.abs(sums - np.abs(sums)) > chance)
    return np.unwrap(np.where(has_moved & (np.abs(sums) > chance), np.angle(sums), 0)) / (2 * np.pi)


def _wave(frequencies: Array, factor: int) -> Array:
    turns = np.repeat(np.append(frequencies, frequencies[-1]), factor) / factor
    return np.exp(2j * np.pi * (np.cumsum(turns) - turns)).astype(np.complex64)


def _sweep(image: Array) -> float:
    """The phase step between neighbours is the centre frequency, so a sweep makes it a tone along the axis."""
    steps = _steps(image)
    length = fft.next_fast_len(64 * len(steps))
    tones = np.abs(fft.fft(steps, length))
    # A true sweep stands well clear of every tone but its own sidelobes.
    peak = int(tones.argmax())
    rivals = np.roll(tones, -peak)[length // len(steps) : -length // len(steps)]
    clear = tones[peak] > max(_OVER_STEADY * tones[0], _OVER_RIVALS * rivals.max(), _OVER_NOISE * np.sqrt(image.size))
    return float(fft.fftfreq(length)[peak]) if clear else 0.0


def _usual_sweep(image: Array) -> float:
    """Return the sweep that most stretches show. It is less exact than the tone, but a burst's end cannot spoil it."""
    sums = _RUN * ndimage.uniform_filter1d(_steps(image), _RUN, mode="constant")[_RUN // 2 : -(_RUN // 2)]
    if len(sums) < 4 * _RUN or np.median(np.abs(sums)) < _BEYOND_CHANCE * np.sqrt(_RUN * len(image)):
        return 0.0
    sweeps = np.angle(sums[_RUN:] * sums[:-_RUN].conj()) / (2 * np.pi * _RUN)
    usual = float(np.median(sweeps))
    return usual if np.median(np.abs(sweeps - usual)) < _ALIKE * abs(usual) and abs(usual) * _RUN > _DRIFTED else 0.0


def _beside_gap(power: Array) -> tuple[float, float] | None:
    """Return the band's centre and width, if the spectrum has an empty stretch with steep sides."""
    length = len(power)
    power = ndimage.uniform_filter1d(power, length // 256 * 2 + 1, mode="wrap")
    low = power < _EMPTY * np.quantile(power, 0.9)
    first = int(low.argmin())
    labels, count = ndimage.label(np.roll(low, -first))
    if count == 0:
        return None
    gap = np.flatnonzero(labels == np.bincount(labels)[1:].argmax() + 1) + first
    # Two targets that interfere also make a null, but the power rises from it as gently as a parabola.
    reach = max(len(gap) // 8, 1)
    inside, outside = (power[np.array([gap[0] - step, gap[-1] + step]) % length].sum() for step in (1 - reach, reach))
    if len(gap) < 3 or outside < _STEEP * inside:
        return None
    return float(gap.mean() / length % 1 - 0.5), 1 - len(gap) / length


def _clutter_spectrum(image: Array) -> Array | None:
    """Return the mean spectrum of the darker segments. Clutter's own is flat, so this is the radar's."""
    length = min(_SEGMENT, image.shape[1])
    pieces = image[:, : image.shape[1] // length * length].reshape(-1, length)
    spectra = energy(fft.fft(pieces * np.hanning(length + 2)[1:-1]))
    totals = spectra.sum(1)
    dark = (totals > 0) & (totals <= np.quantile(totals, _DARKER))
    if dark.sum() < _FEWEST_SEGMENTS:
        return None
    spectra = spectra[dark] / totals[dark, None]
    spectrum = spectra.mean(0)
    # Clutter's power at each frequency is exponential. A target's sidelobes repeat from segment to segment.
    if not _EXPONENTIAL[0] < spectra.std(0).sum() < _EXPONENTIAL[1]:
        return None
    spectrum = ndimage.gaussian_filter1d(spectrum, min(16 / np.sqrt(dark.sum()), 3), mode="wrap")
    return spectrum / spectrum.max()

"""The smooth path through a noisy phase that is known only within a turn."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ...core.arrays import Array, energy

_FOLLOWED = 7  # pulses: the deviation of the window in which the rate is measured
_HOP = 4  # pulses between those measures
_TONES = 128  # rates that are tried
_BENDS = np.arange(-20, 21)  # tones by which the rate may change in a hop
_JERKS = np.arange(-4, 5)  # by how much the bend may change in a hop
_STIFFNESS = 0.03  # what a jerk of one costs, where a noiseless tone gains 1


def unwrapped(phase: Array) -> Array:
    """Follow the smooth part of a phase, so that noisy pulses cannot slip all that come after them by a turn."""
    plain = np.unwrap(phase)
    if np.abs(np.diff(plain, 2)).max(initial=0) < np.pi:  # no step is in doubt, however fast it swings
        return plain
    pulses = np.arange(len(phase))
    rates = _ridge(_chirps(phase)) * (2 * np.pi / _TONES)
    rates -= 2 * np.pi * np.round(rates.mean() / (2 * np.pi))
    smooth = np.cumsum(ndimage.gaussian_filter1d(np.interp(pulses, pulses[::_HOP], rates), _HOP, mode="nearest"))
    smooth += np.unwrap(np.angle(ndimage.gaussian_filter1d(np.exp(1j * (phase - smooth)), _FOLLOWED)))
    return smooth + np.angle(np.exp(1j * (phase - smooth)))


def _chirps(phase: Array) -> Iterator[Array]:
    """Yield each hop's power by bend and rate. Noise disturbs that far less than it does the steps between pulses."""
    places = np.arange(-3 * _FOLLOWED, 3 * _FOLLOWED + 1)
    window = np.exp(-((places / _FOLLOWED) ** 2) / 2)
    chirps = window / window.sum() * np.exp(-1j * np.pi / (_TONES * _HOP) * np.outer(_BENDS, places**2))
    for piece in sliding_window_view(np.pad(np.exp(1j * phase), 3 * _FOLLOWED), len(places))[::_HOP]:
        yield energy(fft.fft((piece * chirps).astype(np.complex64), _TONES))


def _ridge(chirps: Iterator[Array]) -> Array:
    """Return the rates along the path that gains most, by Viterbi's method. It may run round the tones any times."""
    bends = np.clip(np.arange(len(_BENDS)) - _JERKS[:, None], 0, len(_BENDS) - 1)
    before = bends[..., None] * _TONES + (np.arange(_TONES) - _BENDS[:, None]) % _TONES
    costs = (_STIFFNESS * _JERKS**2).astype(np.float32)[:, None, None]
    gain, taken = next(chirps), []
    for powers in chirps:
        options = gain.take(before) - costs
        taken.append(options.argmax(0).astype(np.int8))
        gain = options.max(0) + powers
    bend, rate = divmod(int(gain.argmax()), _TONES)
    rates = [rate]
    for jerks in reversed(taken):
        bend, rate = bends[jerks[bend, rate % _TONES], bend], rate - _BENDS[bend]
        rates.append(rate)
    return np.array(rates[::-1], float)

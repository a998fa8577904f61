"""Phase gradient autofocus, after Wahl, Eichel, Ghiglia and Jakowatz, in the form that suits back-projection."""

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array, energy
from ...core.penalties.edges import mean_3x3
from .history import PhaseHistory
from .profiles import echoes_at, profiles_of

_FAINTEST = 0.02  # of the brightest point's power; a fainter one may be its sidelobe
_BREAK = 16  # usual steps in azimuth, past which a gap breaks the aperture


def phase_gradient_step(
    history: PhaseHistory, image: Array, axes: tuple[Array, Array], cell: float, share: float, points: int = 100
) -> Array:
    """Return the phase to add to each pulse, which must be in order of azimuth.

    It is read in the echoes of an image's brightest ``points``, each cut to this ``share`` of the cross-range extent.
    """
    power = mean_3x3(energy(image))
    rows, columns = np.nonzero(power == ndimage.maximum_filter(power, 9))
    order = np.argsort(-power[rows, columns])[: 20 * points]
    order = order[power[rows, columns][order] >= _FAINTEST * power.max()]
    places = np.column_stack([axes[0][columns[order]], axes[1][rows[order]], np.zeros(len(order))])
    # A blurred target has many peaks at one range, and only its brightest counts.
    ranges = np.linalg.norm(places - history.antenna[len(history.antenna) // 2], axis=1)
    is_first = ~np.tril(np.abs(ranges[:, None] - ranges) < 2 * abs(cell), -1).any(1)
    places = places[is_first][:points, :2]
    echoes = echoes_at(history, profiles_of(history.samples), cell, places)
    # Pulses that were dropped leave gaps.
    gaps = np.diff(history.azimuths)
    slots = np.append(0, np.cumsum(np.clip(np.rint(gaps / max(np.quantile(gaps, 0.2), 1e-12)), 1, 8))).astype(int)
    spaced = np.zeros((len(echoes), 2 * slots[-1] + 2), np.complex64)
    spaced[:, slots] = echoes
    window = np.exp(-((fft.fftfreq(spaced.shape[1]) / (share / 2)) ** 4)).astype(np.float32)
    echoes = fft.ifft(fft.fft(spaced) * window)[:, slots]
    # So that one glinting target does not decide alone, each counts by its amplitude and not by its power.
    steps = (echoes[:, 1:] * echoes[:, :-1].conj() / np.sqrt(energy(echoes).mean(1, keepdims=True) + 1e-30)).sum(0)
    return -without_trend(np.append(0, np.cumsum(np.angle(steps))), history.azimuths)


def stretches_of(angles: Array) -> list[Array]:
    """Return the pulses of each unbroken part of an aperture that is in order of azimuth."""
    gaps = np.abs(np.diff(angles))
    return np.split(np.arange(len(angles)), np.flatnonzero(gaps > _BREAK * max(np.median(gaps), 1e-12)) + 1)


def trend_of(values: Array, angles: Array) -> Array:
    """Return the part of a pulse's phase or range that only moves the image: a constant, and a turn of the aperture.

    A jump across a break in the aperture is known only within a turn, and so does not count.
    """
    turn = np.sin(np.radians(angles - angles.mean()))
    within = np.concatenate([turn[each] - turn[each].mean() for each in stretches_of(angles)])
    return values.mean() + (turn - turn.mean()) * (within @ values) / max(within @ within, 1e-30)


def without_trend(values: Array, angles: Array) -> Array:
    return values - trend_of(values, angles)

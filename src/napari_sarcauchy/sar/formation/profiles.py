"""Range profiles: each pulse's echo against range, for evenly spaced frequencies."""

import numpy as np
from scipy import fft

from ...core.arrays import Array, vertex
from ...core.kernels import CORES
from .history import PhaseHistory

OVERSAMPLING = 4


def profiles_of(samples: Array) -> Array:
    """Return [pulse, range], with zero range first and no carrier. A range cell is ``OVERSAMPLING`` long."""
    count = samples.shape[1]
    padded = np.zeros((len(samples), OVERSAMPLING * count), np.complex64)
    padded[:, np.arange(count) - count // 2] = samples
    return fft.ifft(padded, norm="forward", overwrite_x=True, workers=CORES)


def cell_of(history: PhaseHistory) -> float | None:
    """Return the metres of range in a cell, negative if the frequencies fall; or None if they are few or uneven."""
    steps = np.diff(history.wavenumbers[:: max(len(history.samples) - 1, 1)])
    if steps.shape[1] < 7 or not steps.all() or np.ptp(steps) > 0.02 * np.abs(steps).mean():
        return None
    return float(2 * np.pi / (steps.mean() * history.samples.shape[1]))


def echoes_at(history: PhaseHistory, profiles: Array, cell: float, places: Array) -> Array:
    """Return [place, pulse]: what each pulse adds to the matched filter at each (x, y)."""
    x, y, z = history.antenna.T
    ranges = np.sqrt((x - places[:, :1]) ** 2 + (y - places[:, 1:]) ** 2 + z**2) - history.reference_range
    bins = np.rint(ranges * OVERSAMPLING / cell).astype(int) % profiles.shape[1]
    carrier = history.wavenumbers[:, history.samples.shape[1] // 2]
    return profiles[np.arange(len(profiles)), bins] * np.exp(1j * carrier * ranges).astype(np.complex64)


def peaks_of(heights: Array, reach: int) -> Array:
    """Return the place of each row's peak within ``reach`` of its start, round which it wraps, between samples."""
    near = heights[:, np.arange(-reach - 1, reach + 2) % heights.shape[1]]
    at = near[:, 1:-1].argmax(1) + 1
    return at - reach - 1 + vertex(*(near[np.arange(len(near)), at + step] for step in (-1, 0, 1)))

"""Two point targets seen through a flat band, and whether an image shows them apart."""

import numpy as np
from scipy import fft, signal

from napari_sarcauchy.core.arrays import Array

SIZE = 48


def pair(cells: float, oversampling: float, phase: float, snr: float, seed: int) -> tuple[Array, float, Array]:
    """Return a complex image with its peak ``snr`` dB above white noise, the targets' row, and their columns."""
    random, frequency = np.random.default_rng(seed), fft.fftfreq(SIZE)
    band = np.abs(frequency) <= 0.5 / oversampling
    cell = SIZE / band.sum()
    row, column = SIZE / 2 + random.random(2)
    columns = column + np.array([0, cells * cell])
    down, first, second = (band * cell * np.exp(-2j * np.pi * frequency * place) for place in (row, *columns))
    noise = random.normal(0, 10 ** (-snr / 20) / 2**0.5, (SIZE, SIZE, 2)).view(complex)[..., 0]
    return fft.ifft2(np.outer(down, first + np.exp(1j * phase) * second)) + noise, row, columns


def shown_apart(image: Array, row: float, columns: Array) -> bool:
    """Tell whether there are just two peaks, each within a third of the gap of its target, with a dip between."""
    factor = len(image) // SIZE
    profile = np.linalg.norm(image[round(row * factor) - 1 : round(row * factor) + 2], axis=0)
    peaks = signal.find_peaks(profile, prominence=0.25 * profile.max())[0] / factor
    return len(peaks) == 2 and bool(np.all(np.abs(peaks - columns) < np.ptp(columns) / 3))

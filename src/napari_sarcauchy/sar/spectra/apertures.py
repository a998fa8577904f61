"""Images of parts of the band: sub-apertures, and any box on the spectrum."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ...core.arrays import Array, energy
from ..image.band import Band

REACH = 32  # pixels, past which little is left of a sub-aperture's response
_WEAKEST = 0.25  # of the gain; the radar's window is not undone where it is lower


def sub_apertures(rows: Array, band: Band, parts: int, overlap: float) -> list[Array]:
    """Return the intensities of parts of the band along the rows, from its lowest frequency up.

    ``rows`` has its band at zero. The radar's window is undone, so that clutter has the image's level in each.
    """
    length = fft.next_fast_len(rows.shape[1] + REACH)
    spectra, response = fft.fft(rows, length), band.response(length)
    width = band.width / (1 + (parts - 1) * (1 - overlap))
    looks = []
    for centre in np.linspace(width - band.width, band.width - width, parts) / 2:
        place = (fft.fftfreq(length) - centre) / width
        gain = (0.54 + 0.46 * np.cos(2 * np.pi * place)) * (np.abs(place) <= 0.5) / np.maximum(response, _WEAKEST)
        gain *= np.sqrt(np.sum(response**2) / max(np.sum((gain * response) ** 2), 1e-12))
        looks.append(energy(fft.ifft(spectra * gain.astype(np.float32))[:, : rows.shape[1]]))
    return looks


def sub_band(baseband: Array, limits: Sequence[tuple[float, float]]) -> Array:
    """Return the intensity of what lies between the limits down and across, over the share that this box takes."""
    shape = [fft.next_fast_len(side + REACH) for side in baseband.shape]
    down, across = (
        ((frequency >= low) & (frequency <= high)).astype(np.float32) / np.float32(high - low) ** 0.5
        for frequency, (low, high) in zip(map(fft.fftfreq, shape), limits, strict=True)
    )
    return energy(fft.ifft2(fft.fft2(baseband, shape) * np.outer(down, across))[: len(baseband), : baseband.shape[1]])

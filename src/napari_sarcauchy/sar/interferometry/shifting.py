"""Measuring the shift that is left between two complex images, and removing it."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from ..spectra import Bands

LARGEST = 8  # pixels; a pair that is further apart was never co-registered
_CLEAR = 7.0  # deviations of the correlation, from which its peak is no chance
_LEAST = 0.06  # pixels; a smaller shift costs under 1 % of the coherence
_NEAR = 17  # half pixels, over which the level is divided out, so that the speckle is matched and not the fields
_FINE = np.linspace(-1, 1, 65)  # half pixels about the peak


class Shift(NamedTuple):
    pixels: tuple[float, float]
    """How far the second image's content lies below and to the right of the first's."""
    is_clear: bool


def shift_between(first: Array, second: Array, bands: Bands, corner: tuple[int, int]) -> Shift:
    """Correlate the amplitudes, which have no fringes. They are oversampled first, since detection widens the band."""
    spectra = [fft.fft2(_grain_of(each * bands.carrier(each, corner).conj())) for each in (first, second)]
    product = spectra[1] * spectra[0].conj()
    surface = fft.ifft2(product).real
    peak = np.array(np.unravel_index(surface.argmax(), surface.shape))
    if not (height := surface.max() / (surface.std() or np.inf)) > _CLEAR:
        return Shift((0.0, 0.0), False)
    peak = (peak + np.array(surface.shape) // 2) % surface.shape - np.array(surface.shape) // 2
    down, across = (
        np.exp(2j * np.pi * np.outer(at + _FINE, fft.fftfreq(side))).astype(np.complex64)
        for at, side in zip(peak, surface.shape, strict=True)
    )
    fine = (down @ product @ across.T).real
    pixels = (peak + _FINE[np.array(np.unravel_index(fine.argmax(), fine.shape))]) / 2
    rows, columns = np.where(np.abs(pixels) > max(_LEAST, 1.5 / height), pixels, 0).tolist()
    return Shift((rows, columns), True)


def moved_back(image: Array, shift: tuple[float, float], bands: Bands, corner: tuple[int, int]) -> Array:
    """No-data is 0, and so is what comes in from outside."""
    if not any(shift):
        return image
    carrier = bands.carrier(image, corner)
    padded = np.pad(image * carrier.conj(), [(0, fft.next_fast_len(side + 2 * LARGEST) - side) for side in image.shape])
    moved = fft.ifft2(ndimage.fourier_shift(fft.fft2(padded), np.negative(shift)))[: len(image), : image.shape[1]]
    # The carrier's phase goes with the content, as it would have if the image had been sampled there.
    for axis, pixels in enumerate(shift):
        line = np.take(carrier, 0, 1 - axis)
        turns = np.unwrap(np.angle(line[1:] * line[:-1].conj())) if len(line) > 1 else np.zeros(1)
        moved *= np.expand_dims(np.exp(1j * pixels * np.resize([*turns, turns[-1]], len(line))), 1 - axis)
    has_data = ndimage.shift(image != 0, np.negative(shift), order=0, mode="grid-constant")
    return (moved * carrier * has_data).astype(np.complex64)


def _grain_of(image: Array) -> Array:
    fine = np.abs(signal.resample(signal.resample(image, 2 * len(image)), 2 * image.shape[1], axis=1))
    has_data = (image != 0).repeat(2, 0).repeat(2, 1)
    level = box(fine * has_data, _NEAR) / np.maximum(box(has_data, _NEAR), 1e-6)
    return has_data * (np.minimum(fine / np.maximum(level, 1e-30), 3) - 1)

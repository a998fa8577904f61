"""Linear waves, and the fields that a radar senses in them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.arrays import Array
from ..geometry.bearings import GRAVITY, direction
from .spectrum import Spectrum

_RELAXATION = 0.5  # per second: how fast Bragg waves recover from being strained


class Surface(NamedTuple):
    """Each field is [row, column]."""

    elevation: Array
    azimuth_slope: Array
    range_slope: Array
    modulation: Array
    """The relative change in the Bragg waves' energy."""
    velocity: Array
    """Of the water, towards the radar."""
    acceleration: Array


def responses(amplitudes: Array, down: Array, across: Array, incidence: float) -> Iterator[Array]:
    """Yield each field of ``Surface`` in turn, as the amplitudes of the waves Re a·exp(i(k·x − ωt))."""
    wavenumber = np.maximum(np.sqrt(down**2 + across**2), 1e-9)
    frequency, outward = np.sqrt(GRAVITY * wavenumber), across / wavenumber
    sine, cosine = math.sin(math.radians(incidence)), math.cos(math.radians(incidence))
    yield amplitudes.copy()
    yield amplitudes * (1j * down)
    yield amplitudes * (1j * across)
    strain = 4.5 * frequency * across * outward / (frequency**2 + _RELAXATION**2)
    yield amplitudes * strain * (frequency - 1j * _RELAXATION)
    velocity = amplitudes * -frequency * (sine * outward + 1j * cosine)
    yield velocity.copy()
    yield velocity * (-1j * frequency)


def wind_sea(
    spectrum: Spectrum,
    wind_direction: float,
    shape: tuple[int, int],
    spacing: float,
    incidence: float,
    random: np.random.Generator,
) -> Surface:
    """Return a periodic sea of the waves that the grid can hold, running downwind with random phases."""
    down, across = (2 * math.pi * fft.fftfreq(side, spacing).astype(np.float32) for side in shape)
    down = down[:, None]
    wavenumber = np.maximum(np.sqrt(down**2 + across**2), 1e-4)
    wind = direction(wind_direction)
    cosine = (down * wind[0] + across * wind[1]) / wavenumber
    density = spectrum.directional(wavenumber, cosine) * (1 + np.sign(cosine))
    height = np.sqrt(density * (2 * (2 * math.pi / spacing) ** 2 / math.prod(shape)))
    height[height < 1e-12] = 0  # smaller ones would turn subnormal, which is slow
    phase = 2 * math.pi * random.random(shape, np.float32)
    amplitudes = np.stack([height * np.cos(phase), height * np.sin(phase)], -1).view(np.complex64)[..., 0]
    fields = responses(amplitudes, down, across, incidence)
    return Surface(*(fft.ifft2(field, norm="forward", overwrite_x=True).real.copy() for field in fields))

"""Two-scale Bragg scattering: short waves scatter, on facets that the long waves tilt."""

import math

import numpy as np

from ...core.arrays import Array
from ...core.kernels import in_bands, kernel
from ..geometry.bearings import direction
from ..geometry.radar import Radar
from .spectrum import Spectrum
from .waves import Surface

_STEEPEST = 0.6  # slope that is tabulated
_TABLE = 97  # entries along each axis
_MOST_SPECULAR = math.radians(15)  # Bragg theory diverges towards normal incidence, so facets stop here


def permittivity(frequency: float, celsius: float = 20, salinity: float = 35) -> complex:
    """Return that of sea water, by the model of Klein and Swift. Salinity is in psu."""
    t, s, cooler, rate = celsius, salinity, 25 - celsius, 2 * math.pi * frequency
    static = np.polyval([2.491e-4, -0.01276, -0.1949, 87.134], t)
    static *= np.polyval([-4.232e-7, 3.210e-5, 1.613e-5 * t - 3.656e-3, 1], s)
    relaxation = np.polyval([-8.111e-17, 1.104e-14, -6.086e-13, 1.768e-11], t)
    relaxation *= np.polyval([1.105e-8, -7.760e-6, 2.282e-5 * t - 7.638e-4, 1], s)
    decay = np.polyval([2.464e-6 - 2.551e-8 * s, 1.266e-4 + 2.551e-7 * s, 2.0333e-2 - 1.849e-5 * s], cooler)
    conductivity = np.polyval([-1.28205e-7, 2.09324e-5, -1.46192e-3, 0.182521, 0], s) * math.exp(-cooler * decay)
    return complex(4.9 + (static - 4.9) / (1 + 1j * rate * relaxation) - 1j * conductivity / (rate * 8.854e-12))


def facet_backscatter(
    radar: Radar, spectrum: Spectrum, wind_direction: float, azimuth_slope: Array, range_slope: Array
) -> Array:
    """Return σ⁰ of facets with these slopes, per unit of level area."""
    incidence, tilt, roll = math.radians(radar.incidence), np.arctan(range_slope), np.arctan(azimuth_slope)
    in_plane = np.clip(incidence - tilt, _MOST_SPECULAR, math.pi / 2)
    cosine = np.cos(in_plane) * np.cos(roll)
    sine_squared, water = 1 - cosine**2, permittivity(radar.frequency)
    root = np.sqrt(water - sine_squared)
    horizontal = (water - 1) / (cosine + root) ** 2
    vertical = (water - 1) * (water * (1 + sine_squared) - sine_squared) / (water * cosine + root) ** 2
    own, other = (vertical, horizontal) if radar.polarisation == "VV" else (horizontal, vertical)
    gain = (own * (np.sin(in_plane) * np.cos(roll)) ** 2 + other * np.sin(roll) ** 2) / sine_squared

    carrier, wind = 2 * math.pi / radar.wavelength, direction(wind_direction)
    down, across = -2 * carrier * np.cos(in_plane) * np.sin(roll), 2 * carrier * np.sin(in_plane)
    bragg = np.hypot(down, across)
    ripples = spectrum.directional(bragg, (down * wind[0] + across * wind[1]) / bragg)
    area = np.cos(in_plane) / (math.cos(incidence) * np.cos(tilt))
    return 16 * math.pi * (carrier * cosine) ** 4 * np.abs(gain) ** 2 * ripples * area


def backscatter(surface: Surface, radar: Radar, spectrum: Spectrum, wind_direction: float) -> Array:
    """Return σ⁰ over the surface, with tilt and hydrodynamic modulation."""
    slopes = np.linspace(-_STEEPEST, _STEEPEST, _TABLE)
    table = facet_backscatter(radar, spectrum, wind_direction, slopes[:, None], slopes)
    out = np.empty_like(surface.elevation)
    in_bands(_look_up, out, table, surface.azimuth_slope, surface.range_slope)
    out *= np.maximum(1 + surface.modulation, 0)
    return out


@kernel
def _look_up(out: Array, table: Array, first: Array, second: Array, start: int, stop: int) -> None:
    scale, last = (_TABLE - 1) / (2 * _STEEPEST), _TABLE - 1.001
    for i in range(start, stop):
        for j in range(out.shape[1]):
            row = min(max((first[i, j] + _STEEPEST) * scale, 0), last)
            column = min(max((second[i, j] + _STEEPEST) * scale, 0), last)
            a, b = int(row), int(column)
            upper = table[a, b] + (column - b) * (table[a, b + 1] - table[a, b])
            lower = table[a + 1, b] + (column - b) * (table[a + 1, b + 1] - table[a + 1, b])
            out[i, j] = upper + (row - a) * (lower - upper)

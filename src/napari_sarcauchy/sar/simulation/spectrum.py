"""The wind-wave spectrum of Elfouhaily, Chapron, Katsaros and Vandemark. Wavenumbers are in rad/m."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ..geometry.bearings import GRAVITY

_CAPILLARY_WAVENUMBER = 370.0  # rad/m, of the slowest wave
_CAPILLARY_SPEED = 0.23  # m/s, of that wave
_DEVELOPED = 0.84  # the inverse wave age of a fully developed sea
_YOUNGEST = 5.0  # the largest for which the spectrum holds
_FETCH_SCALE = 2.2e4


def phase_speed(wavenumber: Array | float) -> Array:
    return np.sqrt(GRAVITY / wavenumber * (1 + (wavenumber / _CAPILLARY_WAVENUMBER) ** 2))


def shortest_fetch(wind_speed: float) -> float:
    """Return the fetch in metres below which the sea is too young for the model."""
    return _FETCH_SCALE * wind_speed**2 / GRAVITY * math.atanh((_DEVELOPED / _YOUNGEST) ** (4 / 3)) ** 2.5


@dataclass(frozen=True)
class Spectrum:
    wind_speed: float
    """m/s, at a height of 10 m."""
    fetch: float = math.inf
    """Metres of open water upwind."""

    def omnidirectional(self, wavenumber: Array) -> Array:
        """Return S(k), whose integral over k is the variance of the elevation."""
        age, peak, friction = self._inverse_age, self._peak, self._friction
        speed, peak_speed = phase_speed(wavenumber), float(phase_speed(peak))
        forcing, offset = self.wind_speed / peak_speed, np.sqrt(wavenumber / peak) - 1
        sharpness, width = 1.7 + 6 * math.log10(max(age, 1)), 0.08 * (1 + 4 / age**3)
        shape = np.exp(math.log(sharpness) * np.exp(-0.5 * (offset / width) ** 2) - 1.25 * (peak / wavenumber) ** 2)
        long = 0.006 * math.sqrt(forcing) * peak_speed * np.exp(-forcing / math.sqrt(10) * offset)
        saturation = 0.01 * (1 + (1 if friction < _CAPILLARY_SPEED else 3) * math.log(friction / _CAPILLARY_SPEED))
        short = saturation * _CAPILLARY_SPEED * np.exp(-0.25 * (wavenumber / _CAPILLARY_WAVENUMBER - 1) ** 2)
        return shape * (long + short) / (2 * speed * wavenumber**3)

    def spreading(self, wavenumber: Array) -> Array:
        """Return Δ(k), by how much more energy lies along the wind than across it."""
        speed = phase_speed(wavenumber)
        long = 4 * (speed / float(phase_speed(self._peak))) ** 2.5
        short = 0.13 * self._friction / _CAPILLARY_SPEED * (_CAPILLARY_SPEED / speed) ** 2.5
        return np.tanh(math.log(2) / 4 + long + short)

    def directional(self, wavenumber: Array, cosine: Array) -> Array:
        """Return Ψ per unit area of wavenumber, given the cosine of the angle to the wind. It is symmetric."""
        share = (1 + self.spreading(wavenumber) * (2 * cosine**2 - 1)) / (2 * math.pi)
        return self.omnidirectional(wavenumber) * share / wavenumber

    @property
    def _inverse_age(self) -> float:
        return _DEVELOPED * math.tanh((GRAVITY / self.wind_speed**2 * self.fetch / _FETCH_SCALE) ** 0.4) ** -0.75

    @property
    def _peak(self) -> float:
        return GRAVITY * (self._inverse_age / self.wind_speed) ** 2

    @property
    def _friction(self) -> float:
        return self.wind_speed * math.sqrt((0.8 + 0.065 * self.wind_speed) * 1e-3)

"""The Kelvin wake of a thin ship with upright sides and parabolic waterlines, after Michell.

Behind the stern the wake is a sum of free waves, one for each angle ϑ to the track, of wavenumber
k = ν·sec²ϑ with ν = g / U². A non-uniform FFT sums them on the grid, at any heading and without wrapping round.
"""

import math

import numpy as np

from ...core.arrays import Array
from ...core.operators.nufft import Nufft
from ..geometry.bearings import GRAVITY, direction
from .settings import Ship
from .waves import Surface, responses

_FADE = 0.6  # of the grid's Nyquist wavenumber: shorter waves fade out, or they would alias


def is_resolved(ship: Ship, spacing: float) -> bool:
    """Tell whether the grid can hold the waves on the wake's arms, whose wavenumber is 1.5 ν."""
    return ship.speed**2 * math.pi / spacing > 1.5 * GRAVITY


def add_kelvin_wake(
    surface: Surface, ship: Ship, position: tuple[float, float], astern: Array, spacing: float, incidence: float
) -> None:
    """Add the wake to each field. ``astern`` is each pixel's distance behind midships, in metres."""
    if not is_resolved(ship, spacing):
        return
    shape = astern.shape
    centre = [(side // 2 - place) * spacing for side, place in zip(shape, position, strict=True)]
    reach = math.hypot(*centre) + spacing * math.hypot(*shape) / 2
    amplitudes, down, across = _free_waves(ship, math.pi / spacing, reach)
    amplitudes = amplitudes * np.exp(1j * (down * centre[0] + across * centre[1]))
    transform = Nufft(shape, spacing * down, spacing * across, np.float32)
    # The same waves make a mirror wake ahead of the ship, which is not real.
    ramp = np.clip(astern / ship.length + 0.5, 0, 1)
    behind = ramp * ramp * (3 - 2 * ramp)
    for field, waves in zip(surface, responses(amplitudes, down, across, incidence), strict=True):
        field += behind * transform.to_grid(waves).real


def _free_waves(ship: Ship, nyquist: float, reach: float) -> tuple[Array, Array, Array]:
    """Return complex amplitudes and wave vectors (row, column), evenly spaced in the sideways wavenumber."""
    longest = GRAVITY / ship.speed**2  # ν
    # That spacing repeats the wake sideways, so the repeat is put beyond the farthest pixel.
    interval = min(math.pi / reach, longest / 20)
    sideways = np.arange(-(nyquist // interval), nyquist // interval + 1) * interval
    secant = np.sqrt((1 + np.sqrt(1 + (2 * sideways / longest) ** 2)) / 2)
    wavenumber, half_hull = longest * secant**2, longest * ship.length / 2 * secant
    waterline = (np.sin(half_hull) - half_hull * np.cos(half_hull)) / half_hull**2
    depth = -np.expm1(-wavenumber * ship.draught) / wavenumber
    # A(ϑ)·dϑ, where the factor ν·sec³ϑ cancels against the change of variable.
    height = 4 * ship.beam / math.pi * waterline * depth * interval / (2 - secant**-2)
    fade = np.cos(math.pi / 2 * np.clip((wavenumber / nyquist - _FADE) / (1 - _FADE), 0, 1)) ** 2
    kept = wavenumber < nyquist
    down, across = np.outer(direction(ship.heading), longest * secant) + np.outer(
        direction(ship.heading + 90), sideways
    )
    return -1j * (height * fade)[kept], down[kept], across[kept]

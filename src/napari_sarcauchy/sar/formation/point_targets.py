"""The phase history of point targets, by the defining sum."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ...core.memory import require_memory
from ..geometry.frames import on_sphere
from .history import PhaseHistory


def simulate_phase_history(
    targets: ArrayLike,
    amplitudes: ArrayLike = 1.0,
    *,
    frequencies: ArrayLike | None = None,
    antenna: ArrayLike | None = None,
    azimuth: tuple[float, float] = (-2.0, 2.0),
    elevation: float = 30.0,
    distance: float = 10_000.0,
    pulses: int = 256,
    snr: float | None = None,
    seed: int = 0,
) -> PhaseHistory:
    """Simulate the echoes of point targets.

    Parameters
    ----------
    targets : [target, (x, y)] or [target, (x, y, z)], in metres.
    amplitudes : one complex amplitude for all, or one for each.
    frequencies : in Hz. The default is 256 of them, from 9.3 to 9.9 GHz.
    antenna : any path, as [pulse, (x, y, z)] in metres. The default is an arc, which the next four describe.
    azimuth : the first and the last angle of the arc, in degrees from +x towards +y.
    elevation : of the arc, in degrees.
    distance : from the arc to the origin, in metres.
    pulses : the positions on the arc.
    snr : of each sample, in dB. None adds no noise.
    seed : of that white noise.

    Returns
    -------
    history : a ``PhaseHistory``.
    """
    places = np.atleast_2d(np.asarray(targets, float))
    if places.ndim != 2 or places.shape[1] not in (2, 3) or np.shape(amplitudes) not in ((), (len(places),)):
        raise ValueError("targets must be rows of (x, y) or (x, y, z), with one amplitude for all or one for each.")
    frequencies = np.linspace(9.3e9, 9.9e9, 256) if frequencies is None else np.atleast_1d(frequencies)
    path = on_sphere(np.linspace(*azimuth, pulses), elevation, distance) if antenna is None else np.atleast_2d(antenna)
    shape = len(path), frequencies.shape[-1]
    require_memory(64 * math.prod(shape), f"A history of {shape[0]}×{shape[1]} samples", "Use fewer pulses.")
    empty = PhaseHistory(np.zeros(shape, complex), frequencies, path, np.linalg.norm(path, axis=-1))
    samples, wavenumbers = empty.samples, empty.wavenumbers
    for place, amplitude in zip(places, np.broadcast_to(amplitudes, len(places)), strict=True):
        ranges = np.linalg.norm(empty.antenna - np.pad(place, (0, 3 - len(place))), axis=1) - empty.reference_range
        samples += amplitude * np.exp(-1j * wavenumbers * ranges[:, None])
    if snr is not None:
        deviation = np.sqrt(np.mean(np.abs(samples) ** 2) / 2 * 10 ** (-snr / 10))
        samples += np.random.default_rng(seed).normal(0, deviation, (*shape, 2)) @ [1, 1j]
    name = "simulated point targets"
    return PhaseHistory(samples.astype(np.complex64), empty.frequencies, path, empty.reference_range, name=name)

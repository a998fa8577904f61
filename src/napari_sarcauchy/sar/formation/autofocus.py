"""Autofocus: a phase for each pulse, and a range too if it walks, that lower the Cauchy penalty of the image.

The penalty Σ ln(1 + e/γ²) is concave in each pixel's power e, and turning a pulse keeps the total power. So a step that
cannot raise it is: weight each pixel by e/(γ² + e), project that image, and turn each pulse towards the prediction.
Such steps are slow to mend smooth errors, which phase gradients therefore take out first.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import CubicSpline

from ...core.arrays import Array, energy
from ..geometry.bearings import as_point
from ..jobs.progress import Job, Progress
from .grid import Coverage, Grid
from .history import PhaseHistory
from .phase_gradient import phase_gradient_step, trend_of, without_trend
from .profiles import OVERSAMPLING, cell_of, peaks_of, profiles_of
from .projection import Projection

_SIDE, _PIXELS_PER_CELL = 561, 1.1  # of the grid on which it is focused
_TOLERANCE = 0.1  # radians at its worst pixel
_SHARES = 1.5, 0.8, 0.5, 0.3, 0.2, 0.12, 0.08, 0.05, 0.05  # of the cross-range extent, for each step by phase gradients
_GAMMA = 30.0  # γ², in median powers of the image
_FLOOR = 1e-2  # of the peak, for an image with no clutter
_MOST_STEPS, _SETTLED = 24, 0.01  # and the root mean square turn, in radians, at which they end
_BLOCKS, _WALKED = 48, 0.5  # runs of pulses whose envelopes are matched, and the cells past which the range walks
_CHECK = 4  # steps between looks at whether the image has moved
_UNSETTLED, _WRAPPING = 0.03, 1.35  # radians: the last turn, and the mean step between pulses, that cast doubt
_FEWEST_PULSES = 8


class Focus(NamedTuple):
    """What is added to each pulse: radians at the middle frequency, and metres of range with no phase there."""

    phase: Array
    walk: Array

    def applied(self, history: PhaseHistory) -> PhaseHistory:
        turns, wavenumbers = self.phase[:, None], history.wavenumbers
        if self.walk.any():
            turns = turns + self.walk[:, None] * (wavenumbers - wavenumbers[:, wavenumbers.shape[1] // 2, None])
        turns = (turns % (2 * np.pi)).astype(np.float32)
        return replace(history, samples=history.samples * (np.cos(turns) + 1j * np.sin(turns)))


def focusing(history: PhaseHistory, centre: tuple[float, float]) -> Job[Focus]:
    """Its pictures are the matched filter with its grid, and each step's ``chosen`` has the phase so far."""
    count = len(history.samples)
    if count < _FEWEST_PULSES:
        raise ValueError(f"Autofocus needs {_FEWEST_PULSES} pulses or more, and there are {count}. Turn it off.")
    order = np.argsort(history.azimuths, kind="stable")
    history, undone = history.subset(order), np.argsort(order)
    history = replace(
        history, samples=(history.samples / (level := np.abs(history.samples).max())).astype(np.complex64)
    )
    grid, cell, angles = _grid_for(history, centre), cell_of(history), history.azimuths
    projection, carrier = (
        Projection(history, *grid.axes, _TOLERANCE),
        history.wavenumbers[:, history.samples.shape[1] // 2],
    )
    walk = _envelope_walk(history, cell) if cell else np.zeros(count)
    focus = Focus(carrier * walk, walk)

    def report(image: Array, done: float) -> Progress:
        shown = {"phase": _unwrapped(focus.phase)[undone].round(3)}
        return Progress(
            "Focusing", done, picture=lambda: (image * np.float32(level / history.samples.size), grid), chosen=shown
        )

    image = projection.adjoint(focus.applied(history).samples)
    scale = _scale(energy(image))
    for number, share in enumerate(shares := _SHARES * (1 + bool(walk.any())) if cell else ()):
        yield report(image, 0.3 * number / len(shares))
        turn = phase_gradient_step(focus.applied(history), image, grid.axes, cell or 1, share)
        tried = focus._replace(phase=focus.phase + turn)
        sharper = projection.adjoint(tried.applied(history).samples)
        if _cost(sharper, scale) < _cost(image, scale):
            focus, image = tried, sharper
    for number in range(_MOST_STEPS):
        image = projection.adjoint(samples := focus.applied(history).samples)
        yield report(image, 0.3 + 0.7 * number / _MOST_STEPS)
        agreement = projection.forward(image * _weights(image)) * samples.conj()
        slip = _slip(agreement, cell) if cell and walk.any() else np.zeros(count)
        turn = np.angle(Focus(np.zeros(count), -slip).applied(replace(history, samples=agreement)).samples.sum(1))
        focus = Focus(focus.phase + turn, focus.walk + slip)
        if (change := np.sqrt(np.mean(without_trend(turn, angles) ** 2))) < _SETTLED:
            break
        if cell and not walk.any() and number % _CHECK == _CHECK - 1:
            # A false trend in the phase moves the image, and then its targets migrate through the wrong ranges.
            drift = trend_of(_slip(agreement, cell), angles)
            focus = focus._replace(phase=focus.phase - carrier * drift * (np.ptp(drift) > _WALKED * abs(cell)))
    slip = _slip(agreement, cell) if cell else np.zeros(count)
    is_rough = np.abs(np.diff(_unwrapped(focus.phase - carrier * focus.walk))).mean() > _WRAPPING
    is_unsure = is_rough or change > _UNSETTLED or np.ptp(without_trend(slip, angles)) > _WALKED * abs(cell or 1)
    note = "Autofocus did not settle on a smooth path, so the image may be blurred or displaced." * bool(is_unsure)
    yield Progress("Focusing", 1, note=note or None)
    if walk.any():  # the phase may have wrapped any number of times, but the range tells how far the image has moved
        moved = trend_of(focus.walk, angles)
        focus = Focus(
            _unwrapped(focus.phase - carrier * moved - carrier * (focus.walk - moved)) + carrier * (focus.walk - moved),
            focus.walk - moved,
        )
    else:
        trend = trend_of(phase := _unwrapped(focus.phase), angles)
        by_range = carrier * trend_of(slip, angles) if cell else trend
        is_miscounted = np.ptp(trend - by_range) > _WALKED / 2 * abs((cell or 1) * carrier.mean())  # its turns
        focus = Focus(phase - (by_range + phase.mean() - by_range.mean() if is_miscounted else trend), walk)
    return Focus(focus.phase[undone], focus.walk[undone])


def _grid_for(history: PhaseHistory, centre: tuple[float, float]) -> Grid:
    """Take the whole unambiguous scene, or of a large one the part around the wanted image."""
    coverage = Coverage.of(history)
    whole = Grid.covering(coverage, coverage.resolution / _PIXELS_PER_CELL)
    shape = np.minimum(whole.shape, _SIDE)
    room = (whole.shape - shape)[::-1] / 2 * whole.spacing
    return Grid((int(shape[0]), int(shape[1])), whole.spacing, as_point(np.clip(centre, -room, room)))


def _scale(power: Array) -> Any:
    """Return γ²."""
    return np.float32(max(_GAMMA * np.median(power[::3, ::3]), _FLOOR * power.max(), 1e-30))


def _cost(image: Array, scale: Any) -> float:
    """The power is held constant, or moving targets off the grid would count as a gain."""
    power = energy(image)
    return float(np.log1p(power / scale).sum(dtype=float) / power.sum(dtype=float))


def _weights(image: Array) -> Array:
    """Less their mean, they leave out what each pulse predicts of itself, which only slows the steps."""
    power = energy(image)
    weights = power / (power + _scale(power))
    return weights - weights.mean()


def _unwrapped(phase: Array) -> Array:
    """Follow the smooth part of a phase, so that one noisy pulse cannot slip all that come after it by a turn."""
    rates = np.unwrap(np.angle(ndimage.gaussian_filter1d(np.exp(1j * np.diff(phase, prepend=phase[0])), 6)))
    rates -= 2 * np.pi * np.round(rates.mean() / (2 * np.pi))
    smooth = np.cumsum(rates)
    smooth += np.unwrap(np.angle(ndimage.gaussian_filter1d(np.exp(1j * (phase - smooth)), 3)))
    return smooth + np.angle(np.exp(1j * (phase - smooth)))


def _envelope_walk(history: PhaseHistory, cell: float) -> Array:
    """Match the power against range of each run of pulses to that of the next. Return zeros unless the range walks."""
    runs = np.array_split(np.arange(count := len(history.samples)), min(_BLOCKS, count // 4))
    power = energy(profiles_of(history.samples * np.hanning(history.samples.shape[1] + 2)[1:-1]))
    envelopes = np.log1p(np.array([power[run].mean(0) for run in runs]) / (np.median(power) + 1e-4 * power.max()))
    spectra = fft.rfft(envelopes - ndimage.uniform_filter1d(envelopes, 8 * OVERSAMPLING, mode="wrap"))
    steps = peaks_of(fft.irfft(spectra[1:] * spectra[:-1].conj()), 2 * OVERSAMPLING) / OVERSAMPLING
    middles = [run.mean() for run in runs]
    cells = without_trend(
        CubicSpline(middles, np.append(0, np.cumsum(steps)), bc_type="natural")(np.arange(count)), history.azimuths
    )
    return cells * cell if np.ptp(cells) > _WALKED else np.zeros(count)


def _slip(agreement: Array, cell: float) -> Array:
    """Return the range by which each pulse, with its neighbours, misses its prediction."""
    power = ndimage.gaussian_filter1d(energy(profiles_of(agreement.conj())), max(len(agreement) / 150, 1), 0)
    return peaks_of(np.sqrt(power), 2 * OVERSAMPLING) / OVERSAMPLING * cell

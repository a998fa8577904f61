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
from ...core.progress import Progress, Work
from ..geometry.bearings import as_point
from .grid import Coverage, Grid
from .history import PhaseHistory
from .phase_gradient import phase_gradient_step, stretches_of, trend_of, without_trend
from .profiles import OVERSAMPLING, cell_of, peaks_of, profiles_of
from .projection import Projection
from .unwrapping import unwrapped

_SIDE = 561  # pixels, at most, of the grid on which it is focused
_PIXELS_PER_CELL = 1.1  # of that grid, for each cell of the resolution
_TOLERANCE = 0.1  # radians at its worst pixel
_SHARES = 1.5, 0.8, 0.5, 0.3, 0.2, 0.12, 0.08, 0.05, 0.05  # of the cross-range extent, for each step by phase gradients
_GAMMA = 30.0  # γ², in median powers of the image
_FLOOR = 1e-2  # of the peak, for an image with no clutter
_MOST_STEPS = 24  # that are taken
_SETTLED = 0.01  # the root mean square turn, in radians, at which they end
_BLOCKS = 48  # runs of pulses whose envelopes are matched
_WALKED = 0.5  # range cells, past which the range is taken to walk
_CHECK = 4  # steps between looks at whether the image has moved
_UNSETTLED = 0.03  # radians; a last turn that is larger casts doubt
_ROUGH = 2.15  # radians; so does a larger mean bend from pulse to pulse
_FEWEST_PULSES = 8
_COARSE = 0.3  # of the time, which phase gradients take
_BLURRED = 1.02  # times the cost with no autofocus, past which an estimate is dropped
_SLIGHT = 1.0  # radians of error, below which a break in the aperture cannot hide much of a trend
_BROKEN = "Autofocus cannot follow the error across a gap in the aperture, so the image may be blurred or displaced."
_WORSE = "Autofocus would blur the image, so it was not applied."
_UNSURE = "Autofocus did not settle on a smooth path, so the image may be blurred or displaced."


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


def focusing(history: PhaseHistory, centre: tuple[float, float]) -> Work[Focus]:
    """Its pictures are the matched filter with its grid, and each step's ``chosen`` has the phase so far."""
    if (count := len(history.samples)) < _FEWEST_PULSES:
        raise ValueError(f"Autofocus needs {_FEWEST_PULSES} pulses or more, and there are {count}. Turn it off.")
    search = _Search(history, centre)
    yield from search.by_phase_gradients()
    slip, is_settled = yield from search.by_the_penalty()
    focus, is_smooth = search.in_place(slip)
    if search.blurs(focus):
        yield Progress("Focusing", 1, note=_WORSE)
        return Focus(*np.zeros((2, count)))
    stretches = stretches_of(search.angles)
    if not (is_settled and is_smooth):
        yield Progress("Focusing", 1, note=_UNSURE)
    elif len(stretches) > 1 and max(focus.phase[each].std() for each in stretches) > _SLIGHT:
        yield Progress("Focusing", 1, note=_BROKEN)
    return Focus(focus.phase[search.undone], focus.walk[search.undone])


class _Search:
    """The pulses in order of azimuth, with the focus so far and the image that it gives."""

    def __init__(self, history: PhaseHistory, centre: tuple[float, float]) -> None:
        order = np.argsort(history.azimuths, kind="stable")
        history, self.undone = history.subset(order), np.argsort(order)
        self.level = np.abs(history.samples).max()
        self.history = history = replace(history, samples=(history.samples / self.level).astype(np.complex64))
        self.grid, self.cell, self.angles = _grid_for(history, centre), cell_of(history), history.azimuths
        self.projection = Projection(history, *self.grid.axes, _TOLERANCE)
        self.carrier = history.wavenumbers[:, history.samples.shape[1] // 2]
        walk = _envelope_walk(history, self.cell) if self.cell else np.zeros(len(order))
        self.focus, self.walks = Focus(self.carrier * walk, walk), bool(walk.any())
        self.image = self._image_of(self.focus)

    def by_phase_gradients(self) -> Work[None]:
        if not self.cell:
            return
        scale = _scale(energy(self.image))
        for number, share in enumerate(shares := _SHARES * (1 + self.walks)):
            yield self._report(_COARSE * number / len(shares))
            turn = phase_gradient_step(self.focus.applied(self.history), self.image, self.grid.axes, self.cell, share)
            image = self._image_of(tried := self.focus._replace(phase=self.focus.phase + turn))
            if _cost(image, scale) < _cost(self.image, scale):
                self.focus, self.image = tried, image

    def by_the_penalty(self) -> Work[tuple[Array, bool]]:
        """Return the range by which each pulse still misses its prediction, and whether the steps have settled."""
        still, samples = np.zeros(len(self.angles)), self.focus.applied(self.history).samples
        for number in range(_MOST_STEPS):
            yield self._report(_COARSE + (1 - _COARSE) * number / _MOST_STEPS)
            agreement = self.projection.forward(self.image * _weights(self.image)) * samples.conj()
            slip = self._slip(agreement) if self.walks else still
            turn = np.angle(Focus(still, -slip).applied(replace(self.history, samples=agreement)).samples.sum(1))
            self.focus = Focus(self.focus.phase + turn, self.focus.walk + slip)
            if (change := np.sqrt(np.mean(without_trend(turn, self.angles) ** 2))) < _SETTLED:
                break
            # A false trend in the phase moves the image, and then its targets migrate through the wrong ranges.
            is_due = not self.walks and number % _CHECK == _CHECK - 1
            if is_due and self._is_far(drift := trend_of(self._slip(agreement), self.angles)):
                self.focus = self.focus._replace(phase=self.focus.phase - self.carrier * drift)
            self.image = self.projection.adjoint(samples := self.focus.applied(self.history).samples)
        slip = self._slip(agreement)
        return slip, bool(change <= _UNSETTLED) and not self._is_far(without_trend(slip, self.angles))

    def in_place(self, slip: Array) -> tuple[Focus, bool]:
        """Return the focus without the trend that would only move the image, and whether its phase is smooth."""
        of_walk = self.carrier * self.focus.walk
        phase = np.concatenate([unwrapped((self.focus.phase - of_walk)[each]) for each in stretches_of(self.angles)])
        is_smooth = bool(np.abs(np.diff(phase, 2)).mean() < _ROUGH)
        if self.walks:
            # The phase may have wrapped any number of times, but the range tells how far the image has moved.
            walk = self.focus.walk - trend_of(self.focus.walk, self.angles)
            return Focus(phase + self.carrier * walk, walk), is_smooth
        by_phase = self.focus._replace(phase=phase - trend_of(phase, self.angles))
        by_range = self.focus._replace(
            phase=phase - phase.mean() - self.carrier * trend_of(slip - slip.mean(), self.angles)
        )
        if not self._is_far(2 * (by_phase.phase - by_range.phase) / self.carrier):
            return by_phase, is_smooth
        # Either the phase's turns are miscounted, or the slip is. The image in its true place is the sharper.
        scale = _scale(energy(self.image))
        return min(by_phase, by_range, key=lambda focus: _cost(self._image_of(focus), scale)), is_smooth

    def blurs(self, focus: Focus) -> bool:
        scale = _scale(energy(before := self.projection.adjoint(self.history.samples)))
        return _cost(self._image_of(focus), scale) > _BLURRED * _cost(before, scale)

    def _image_of(self, focus: Focus) -> Array:
        return self.projection.adjoint(focus.applied(self.history).samples)

    def _is_far(self, ranges: Array) -> bool:
        return bool(self.cell and np.ptp(ranges) > _WALKED * abs(self.cell))

    def _slip(self, agreement: Array) -> Array:
        """Return the range by which each pulse, with its neighbours, misses its prediction."""
        if not self.cell:
            return np.zeros(len(agreement))
        power = ndimage.gaussian_filter1d(energy(profiles_of(agreement.conj())), max(len(agreement) / 150, 1), 0)
        return peaks_of(np.sqrt(power), 2 * OVERSAMPLING) / OVERSAMPLING * self.cell

    def _report(self, done: float) -> Progress:
        image, gain = self.image, np.float32(self.level / self.history.samples.size)
        of_walk = self.carrier * self.focus.walk
        shown = {"phase": (of_walk + np.unwrap(self.focus.phase - of_walk))[self.undone].round(3)}
        return Progress("Focusing", done, picture=lambda: (image * gain, self.grid), chosen=shown)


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


def _envelope_walk(history: PhaseHistory, cell: float) -> Array:
    """Match the power against range of each run of pulses to that of the next. Return zeros unless the range walks."""
    count, stretches = len(history.samples), stretches_of(history.azimuths)
    blocks = min(_BLOCKS, count // 4)
    runs = [run for each in stretches for run in np.array_split(each, max(round(blocks * len(each) / count), 1))]
    power = energy(profiles_of(history.samples * np.hanning(history.samples.shape[1] + 2)[1:-1]))
    envelopes = np.log1p(np.array([power[run].mean(0) for run in runs]) / (np.median(power) + 1e-4 * power.max()))
    spectra = fft.rfft(envelopes - ndimage.uniform_filter1d(envelopes, 8 * OVERSAMPLING, mode="wrap"))
    steps = peaks_of(fft.irfft(spectra[1:] * spectra[:-1].conj()), 2 * OVERSAMPLING) / OVERSAMPLING
    angles = history.azimuths + 1e-9 * np.arange(count)  # no two alike
    middles = np.array([angles[run].mean() for run in runs])
    if (is_break := np.isin([run[0] for run in runs[1:]], [each[0] for each in stretches])).all():
        return np.zeros(count)
    # Envelopes cannot be matched across a break, so there they are taken to move as they do elsewhere.
    steps[is_break] = np.diff(middles)[is_break] * steps[~is_break].sum() / np.diff(middles)[~is_break].sum()
    cells = without_trend(CubicSpline(middles, np.append(0, np.cumsum(steps)), bc_type="natural")(angles), angles)
    return cells * cell if np.ptp(cells) > _WALKED else np.zeros(count)

"""Wake detection as Yang, Karakuş and Achim published it. Here the flight runs down the rows.

The Radon image X of a tile Y round the ship is estimated from Y ≈ C·X, where C is filtered back-projection. A dark
and a bright line close together are then sought in it, and other arms beside them.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from ...core.arrays import Array, inner
from ...core.operators.radon import FilteredBackProjection, Radon
from ...core.penalties import L1, PENALTIES, convexity_note
from ...core.progress import Progress, Work, part, solving
from ...core.sampling import Sampler
from ...core.solvers import SOLVERS, until_settled
from ...core.solvers.problem import Problem
from ..geometry.bearings import Point, as_point, direction, ray_frame, ray_within, turn
from .motion import FASTEST, Geometry
from .results import Line, RadonAxes, Views, Wake
from .sea import Sea
from .settings import WakeSettings

_ANGLES = np.arange(-90, 90, 0.25)
_LARGEST_TILE = 1024
_ITERATIONS = 30  # of a solver, at most
_SAMPLES = 150  # of MYULA
_BURNT = 0.2  # of its chain
_TOLERANCE = 2e-3  # the relative change at which a solver stops
_MARGIN = 4  # pixels; without it the region searched would close for a wake along the flight
_V_ANGLE = 4  # degrees from the dark line, within which the papers seek the narrow V
_KELVIN_ANGLES = 10, 20  # likewise, between which they seek the Kelvin arms
_LEAST_CONTRAST = 0.1  # the papers' margin on the contrast index of a further arm
_DARKER = 1.15  # the depth of another dark line over that of the chosen one, past which the user is told
_OUTDONE = (
    "The darkest line is not the one that the papers' rule took for a turbulent wake. That rule seeks a dark and "
    "a bright line side by side, as a strong Kelvin arm has. Check the heading with the adaptive method."
)
_MOST_TROUGHS = 300  # that are paired with a peak; a shallower one never wins


@dataclass(frozen=True, eq=False)
class _Misfit:
    """The data term. As in the papers, the Radon transform stands in for Cᵀ in its gradient.

    That is the true adjoint with the ramp filter taken out, which weighs all frequencies of X alike. The
    product of the two is close to a projection, so the curvature is near 1.
    """

    back_projection: FilteredBackProjection
    tile: Array
    lipschitz = 2.0
    _latest: list[Array] = field(default_factory=list)
    """An estimate and its gradient, which the cost and the next step both need."""

    def gradient(self, x: Array) -> Array:
        if not self._latest or self._latest[0] is not x:
            self._latest[:] = x, self.back_projection.radon.forward(self.back_projection.forward(x) - self.tile)
        return self._latest[1].copy()

    def value(self, x: Array) -> float:
        residual = self.gradient(x)
        return inner(residual, residual) / 2


@dataclass(frozen=True)
class _Extremum:
    angle: float
    offset: float
    height: float


def published(sea: Sea, ship: Point, geometry: Geometry, settings: WakeSettings) -> Work[Wake]:
    half = int(np.clip(max(sea.amplitude.shape), 16, _LARGEST_TILE)) // 2
    corner = round(ship[0]) - half, round(ship[1]) - half
    places = np.ix_(*(np.arange(first, first + 2 * half) for first in corner))
    tile, usable = (
        ndimage.map_coordinates(image, np.broadcast_arrays(*places), order=0) for image in (sea.amplitude, sea.usable)
    )
    level = (float(tile[usable].mean()) if usable.any() else 0) or np.inf
    tile = np.where(usable & (level < np.inf), tile / level - 1, 0).astype(np.float32)
    radon = Radon(tile.shape, _ANGLES)
    back_projection, plain = FilteredBackProjection(radon), radon.forward(tile)
    noise = 1.48 * float(np.median(np.abs(plain[:, np.abs(radon.offsets) < half / 2]))) or 1.0

    largest = settings.max_shift
    if largest is None:
        largest = FASTEST * geometry.shift_per_speed if geometry.shift_per_speed else round(2 * half / 10)
    axes = RadonAxes(_ANGLES, radon.offsets, -1, as_point(np.add(corner, half)), np.outer((-1, 1), _reach(largest)))

    def views(sinogram: Array) -> Views:
        return Views(noise * back_projection.forward(sinogram), corner, sinogram.copy(), axes=axes)

    estimate, deviation = plain / noise, None
    if settings.method == "published" and (settings.penalty != "none" or settings.solver == "myula"):
        work = _enhancing(_Misfit(back_projection, tile / noise), estimate, settings)
        estimate, deviation = yield from part(work, (0, 0.9), views)
    seen = views(estimate)
    yield Progress("Searching", 0.9, chosen={"max_shift": largest}, picture=lambda: seen)
    found, is_outdone = _search(estimate, radon.offsets, largest)
    yield Progress("Searching", 0.9, note=_OUTDONE if is_outdone else None)
    lines = _half_lines(found, np.where(usable, seen.enhanced, np.nan), corner, sea.relative.shape, largest)
    marks = [
        ((each.angle + 90) % 180 * 4, each.offset * (1 if -90 <= each.angle < 90 else -1) - radon.offsets[0])
        for _, each in found
    ]
    order = sorted(range(len(lines)), key=lambda number: lines[number].reason is not None)
    return Wake(
        ship,
        lines=tuple(line for line in lines if line.reason is None),
        rejected=tuple(line for line in lines if line.reason),
        views=replace(seen, marks=tuple(marks[number] for number in order), deviation=deviation),
    )


def _enhancing(data: _Misfit, plain: Array, settings: WakeSettings) -> Work[tuple[Array, Array | None]]:
    """Return the Radon image, and its deviation if it was sampled."""
    family = PENALTIES.get(settings.penalty)
    penalty = family.like_cauchy(settings.weight, settings.gamma) if family else L1(0)
    problem = Problem(data, penalty)
    step = min(problem.safe_step, 1 / penalty.concavity) if penalty.concavity else problem.safe_step
    iterations = settings.iterations or (_SAMPLES if settings.solver == "myula" else _ITERATIONS)
    yield Progress("Preparing", 0, chosen={"iterations": iterations}, note=convexity_note(penalty, step))
    if settings.solver == "myula":
        sampler = Sampler(iterations, 0, settings.chain, _BURNT)
        last = yield from sampler.drawing(problem, plain, 1.0, step / 2, np.copy, smoothing=step, reports_steps=True)
        return last.estimate, last.deviation
    steps = until_settled(SOLVERS[settings.solver](problem, np.zeros_like(plain), step), iterations, _TOLERANCE)
    return (yield from solving(steps, iterations)), None


def _reach(largest: float) -> Array:
    """Return, for each angle, the largest offset of a line through the stretch of azimuth where the ship can be."""
    return largest * np.abs(np.sin(np.radians(_ANGLES))) + _MARGIN


def _extrema(sinogram: Array, offsets: Array, largest: float, radius: int) -> list[_Extremum]:
    """Return the local maxima whose lines pass through the stretch of azimuth where the ship can be."""
    allowed = np.abs(offsets) <= _reach(largest)[:, None]
    peaks = (sinogram == ndimage.maximum_filter(sinogram, 2 * radius + 1)) & (sinogram > 0) & allowed
    return [_Extremum(_ANGLES[i], float(offsets[j]), float(sinogram[i, j])) for i, j in np.argwhere(peaks)]


def _search(sinogram: Array, offsets: Array, largest: float) -> tuple[list[tuple[str, _Extremum]], bool]:
    """Return the lines by their kinds, and whether a darker line at another angle was passed over."""
    smooth = ndimage.uniform_filter(sinogram, 3)
    peaks, troughs = _extrema(smooth, offsets, largest, 3), _extrema(-smooth, offsets, largest, 1)
    # (θ, r) is the same line as (θ ± 180°, −r), which matters for a wake near the ends of the range.
    peaks += [_Extremum(peak.angle - np.copysign(180, peak.angle), -peak.offset, peak.height) for peak in peaks]
    table = np.array([(peak.angle, peak.offset, peak.height) for peak in peaks]).reshape(-1, 3)

    def highest(trough: _Extremum, first: float, last: float, side: float = 0) -> _Extremum | None:
        turned, apart = table[:, 0] - trough.angle, table[:, 1] - trough.offset
        near = (turned >= min(first, last)) & (turned <= max(first, last)) & (np.abs(apart) <= largest + _MARGIN)
        near &= side * apart >= 0
        return peaks[int(np.where(near, table[:, 2], -np.inf).argmax())] if near.any() else None

    deepest = sorted(troughs, key=lambda trough: -trough.height)[:_MOST_TROUGHS]
    pairs = [(trough, peak) for trough in deepest if (peak := highest(trough, -_V_ANGLE, _V_ANGLE))]
    if not pairs:
        return [], False
    dark, arm = max(pairs, key=lambda pair: pair[0].height + pair[1].height)
    away = -np.copysign(1, arm.angle - dark.angle)
    second = highest(dark, 0.25 * away, _V_ANGLE * away, np.sign(dark.offset - arm.offset))
    right = highest(dark, *_KELVIN_ANGLES)
    left = highest(dark, -_KELVIN_ANGLES[0], -_KELVIN_ANGLES[1])
    slots = [("turbulent", dark), ("narrow-v", arm), ("narrow-v", second), ("kelvin", right), ("kelvin", left)]
    is_elsewhere = abs(turn(2 * deepest[0].angle, 2 * dark.angle)) / 2 > _KELVIN_ANGLES[0]
    return [(kind, each) for kind, each in slots if each], is_elsewhere and deepest[0].height > _DARKER * dark.height


def _half_lines(
    found: list[tuple[str, _Extremum]], enhanced: Array, corner: tuple[int, int], shape: tuple[int, ...], largest: float
) -> list[Line]:
    """Cut each line at the wake's vertex, keep the side on which the dark line is darker, and confirm it."""
    if not found:
        return []
    centre, dark = np.array(enhanced.shape) // 2, found[0][1]

    def foot(line: _Extremum, near: Array) -> Array:
        normal = np.array(direction(90 - line.angle))
        return near + normal * (line.offset - normal @ (near - centre))

    def contrast(start: Array, bearing: float) -> float:
        along, aside = ray_frame(enhanced.shape, start, bearing)
        values = enhanced[(along >= 0) & (np.abs(aside) <= 1.5) & np.isfinite(enhanced)]
        return float(values.mean()) if values.size else 0.0

    sine = np.sin(np.radians(dark.angle))
    reach = largest * abs(sine)
    vertex = foot(dark, centre + np.array([np.clip(-dark.offset / (sine or 1), -reach, reach), 0]))
    astern = min((-dark.angle, 180 - dark.angle), key=lambda bearing: contrast(vertex, bearing))
    lines = []
    for number, (kind, line) in enumerate(found):
        bearing, start = (
            min((-line.angle, 180 - line.angle), key=lambda each: abs(turn(astern, each))),
            foot(line, vertex),
        )
        index = contrast(start, bearing)
        least = 0 if number == 1 else _LEAST_CONTRAST
        passes = index < 0 if kind == "turbulent" else index > least
        start = start + corner
        ends = ray_within(shape, start, bearing, len(enhanced) / 2) or (
            as_point(start),
            as_point(start + direction(bearing)),
        )
        lines.append(Line(kind, *ends, index, line.height, None if passes else "its contrast index is too weak"))
    return lines

"""A ship's heading and speed, from the lines of its wake. Here pixels are square, and the flight runs down the rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Array
from ..geometry.bearings import GRAVITY, KELVIN_ANGLE, Point, direction, turn
from .results import Line
from .sea import SeenHull

FASTEST = 15.0  # m/s; the search for displaced wakes goes this far
_ARM = KELVIN_ANGLE - 1  # degrees from the track at which the Kelvin waves are highest
_LEAST_ANGLE = 15.0  # degrees between the track and the flight, below which the shift says too little
_LEAST_SHIFT = 8.0  # pixels; the hull's centre and the track are each uncertain by one or two
_CLEAR_PEAK = 12.0  # times the power that the sea has at that wavelength and bearing
# Degrees from the track. The cuts run a little inside the arms, where the waves are highest, and beside the dark wake.
_CUTS = (-KELVIN_ANGLE + 1, KELVIN_ANGLE - 1, -7, 7)
_CUT = np.arange(20, 420)  # pixels from the vertex: clear of the hull, and as far as waves last
_SHORTEST_CUT = 64  # pixels, which hold a few waves
_FEWEST_WAVES = 4  # in a cut; a slower variation is the wake's fading
_FASTEST_RATE = 0.35  # cycles a pixel; interpolation damps shorter waves
_CLEAR_OF_WAKE = 40  # pixels to the nearest cut that measures the sea
_PARALLEL_CUTS = 11  # such cuts
_TOP_SPEEDS = (130, 200, 350), (24, 18, 15)  # metres of hull, and m/s: a fast ferry, a warship, a container ship
_HULL_ERROR = 1.0, 0.04  # pixels, and a share of its length: of a hull's middle
_LINE_ERRORS = {"turbulent": (1.4, 1.0), "narrow-v": (2.0, 3.0), "kelvin": (3.0, 3.0)}  # pixels aside, and degrees
_GEOMETRY_ERROR = 0.02  # of the shift for each m/s
_WAVE_ERROR = 0.06  # of a speed from the waves, most of which is from where in the wedge they are cut


class Speed(NamedTuple):
    value: float
    error: float
    """One standard deviation. Both are in m/s."""


@dataclass(frozen=True)
class Geometry:
    spacing: float | None = None
    shift_per_speed: float | None = None
    """Rows that a ship is displaced for each m/s of its speed over the ground towards the radar."""
    sides_known: bool = False
    """Whether the flight is known to run down the rows, with the radar on the left."""


def track(lines: Sequence[Line], hull: SeenHull | None) -> float:
    """Return the bearing of the wake's axis: the dark line, else the middle of a pair of arms, else the best."""
    for kind in ("turbulent", "narrow-v", "kelvin"):
        bearings = [line.bearing for line in lines if line.kind == kind]
        if len(bearings) == (1 if kind == "turbulent" else 2):
            return (bearings[0] + turn(bearings[0], bearings[-1]) / 2) % 360
    best = max(lines, key=lambda line: (line.kind != "kelvin", line.significance))
    if best.kind == "kelvin" and hull and hull.tells_course:
        return min((best.bearing - _ARM, best.bearing + _ARM), key=hull.off_axis) % 360
    return best.bearing


def speed_of(
    lines: Sequence[Line], astern: float, ship: Point, hull: SeenHull | None, sea: Array, geometry: Geometry
) -> tuple[Speed | None, str]:
    """Return the speed and its source, or None and the reason."""
    if geometry.spacing is None:
        return None, "the pixel size is unknown"
    by_shift, no_shift = _from_shift(lines, astern, ship, hull, geometry)
    if by_shift:
        return by_shift, "from the azimuth shift"
    by_waves = _from_waves(lines, astern, sea, geometry.spacing)
    if by_waves and not is_too_fast(by_waves, hull, geometry):
        return by_waves, "from the Kelvin wavelength"
    return None, f"{no_shift}, and no Kelvin waves show"


def is_too_fast(speed: Speed, hull: SeenHull | None, geometry: Geometry) -> bool:
    """Tell whether no ship of this length makes such a speed."""
    length = hull.length * geometry.spacing if hull and geometry.spacing else 0
    return bool(speed.value - 2 * speed.error > np.interp(length, *_TOP_SPEEDS))


def _from_shift(
    lines: Sequence[Line], astern: float, ship: Point, seen: SeenHull | None, geometry: Geometry
) -> tuple[Speed | None, str]:
    hull = seen.middle if seen else ship
    if geometry.shift_per_speed is None:
        return None, "R / V or the incidence is unknown"
    outward = -direction(astern)[1]
    if abs(outward) < math.sin(math.radians(_LEAST_ANGLE)):
        return None, "the ship sails nearly along the flight"
    # The ship really is where its track crosses the column of its image.
    nearest = min(lines, key=lambda line: abs(turn(astern, line.bearing)))
    start, (down, across) = nearest.start, direction(nearest.bearing if nearest.kind == "kelvin" else astern)
    if abs(across) < math.sin(math.radians(_LEAST_ANGLE)):
        return None, "the wake runs nearly along the flight"
    shift = hull[0] - (start[0] + (hull[1] - start[1]) * down / across)
    if abs(shift) < _LEAST_SHIFT:
        return None, "the azimuth shift is too small to measure"
    speed = -shift / (geometry.shift_per_speed * outward)
    if (geometry.sides_known and speed < 0) or abs(speed) > 2 * FASTEST:
        return None, "the azimuth shift does not fit the heading"
    # The error is that of the hull's middle, of the line's place across the flight, and of the track's bearing.
    aside, turned = _LINE_ERRORS[nearest.kind]
    middle = _HULL_ERROR[0] + _HULL_ERROR[1] * (seen.length if seen else 0)
    error = math.hypot(middle / shift, aside / across / shift, math.radians(turned) * down / across, _GEOMETRY_ERROR)
    return Speed(float(abs(speed)), float(abs(speed) * error)), ""


def _from_waves(lines: Sequence[Line], astern: float, sea: Array, spacing: float) -> Speed | None:
    """Along the track the wavelength is 2πU²/g, and along an arm it is 4πU²/(√3·g)."""
    start = np.array(min(lines, key=lambda line: abs(turn(astern, line.bearing))).start)
    found = [(0.0, 0.0)]
    for angle in _CUTS:
        prominence, wavelength = _strongest_wave(sea, start, np.array(direction(astern + angle)))
        # The transverse waves at this angle from the track, by stationary phase.
        slope = math.tan(math.radians(abs(angle)))
        wave = math.atan((1 - math.sqrt(1 - 8 * slope**2)) / (4 * slope))
        along = math.cos(wave + math.radians(abs(angle))) / math.cos(wave) ** 2
        found.append((prominence, math.sqrt(GRAVITY * along * wavelength * spacing / (2 * math.pi))))
    prominence, speed = max(found)
    return Speed(speed, _WAVE_ERROR * speed) if prominence > _CLEAR_PEAK else None


def _strongest_wave(sea: Array, start: Array, step: Array) -> tuple[float, float]:
    """Return how far a cut's strongest wave exceeds that of parallel cuts all over the image, and its length."""
    places = start[:, None] + np.outer(step, _CUT)
    places = places[:, ((places >= 0) & (places <= np.subtract(sea.shape, 1)[:, None])).all(0)]
    count, aside = places.shape[1], step[::-1] * [1, -1] / np.hypot(*step)
    if count < _SHORTEST_CUT:
        return 0.0, 0.0

    def power(offset: float) -> Array:
        cuts = [
            ndimage.map_coordinates(sea, places + (aside * (offset + k))[:, None], order=1, mode="grid-wrap")
            for k in (-2, 0, 2)
        ]
        return np.mean(np.abs(fft.rfft((cuts - np.mean(cuts)) * np.hanning(count), 8 * count)) ** 2, 0)

    offsets = np.linspace(_CLEAR_OF_WAKE, min(sea.shape) - _CLEAR_OF_WAKE, _PARALLEL_CUTS)
    usual = ndimage.uniform_filter1d(np.median([power(offset) for offset in offsets], 0), 25)
    rates = fft.rfftfreq(8 * count)
    ratio = np.where((rates > _FEWEST_WAVES / count) & (rates < _FASTEST_RATE), power(0) / np.maximum(usual, 1e-12), 0)
    return float(ratio.max()), float(1 / max(rates[ratio.argmax()], 1e-9))

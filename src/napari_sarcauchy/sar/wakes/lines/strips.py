"""How far each half-line near a ship stands out from the sea.

This is a Radon transform cut into segments. A strip's contrast is the lesser of its differences from the strips
on its two sides, so an edge has none. It is measured in units of the spread of parallel strips of the same size
nearby, so swell and streaks that run the same way raise the bar by themselves.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ....core.arrays import Array
from ....core.kernels import inlined, kernel
from ....core.kernels.threads import shared_out
from ...geometry.bearings import Point
from .sheared import STEP, Shear, integrate, shear_of, strip, summed_across

BRIGHT, DARK, ROUGH = range(3)
WIDTHS = np.array([1, 3, 5, 9, 17, 29])
LENGTHS = np.array([24, 40, 64, 104, 168, 272, 432])
REACH = 480  # pixels from the ship that are searched
_FLANKS = 46  # pixels from the widest strip's middle to the far edge of its flank
_SEA = 150  # pixels to each side over which the spread is taken
_SPREAD_STEP = 3  # bearings between the measurements of the spread
_BORROWED = 3  # neighbouring measurements that are averaged
_BORROWED_SHARE = 0.92  # of the spread that the next shorter strip predicts: the least that is believed
_SLENDEREST = 7  # lengths to a width; a stubbier strip is a blob
_SAMPLED = 0.6  # of a strip that must be usable, for it to be a sample of the spread
_SCORED = 0.4  # likewise, for it to be scored
_JUDGED = 0.2  # likewise, for a half of it to be judged
_FEWEST_SAMPLES = 6  # strips from which a spread can be taken
_ENOUGH_SAMPLES = 500  # strips past which more add little
_HALF_ALLOWANCE = 1.25  # on the sum of a half's two contrasts, so each half needs 40 % of the whole's
_WORTH_JUDGING = 2  # standard deviations, below which a strip is of no interest


@dataclass(frozen=True, eq=False)
class Scores:
    """Arrays are [sort, bearing, offset]. An offset is to the right, looking along the bearing from the ship."""

    bearings: Array
    offsets: Array
    significance: Array
    width: Array
    length: Array


class Strips:
    """The half-lines at some ``bearings``, a degree apart, near a place in one field."""

    def __init__(self, field: Array, place: Point, bearings: Array, channels: tuple[int, ...] = (0, 1)) -> None:
        """``channels`` is (0,) for brightness alone. Lines may be erased from ``field`` between measurements."""
        self._field, self._place, self._bearings = field, np.array(place, float), bearings
        self._spreads: dict[int, Array | None] = dict.fromkeys(channels)

    def measure(self, starts: Array, place: Point | None = None, rough: Array | None = None) -> Scores:
        """``starts`` [bearing, offset] is how far along each begins, or NaN to leave it out.

        Offsets are whole pixels, with zero in the middle, at ``place`` if that has moved a little.
        ``rough`` are the bearings at which roughness is measured, if not at all.
        """
        self._place = self._place if place is None else np.array(place, float)
        count, is_round = starts.shape[1], len(self._bearings) == 360
        # All the way round, a bearing and its opposite share their table.
        starts = np.ascontiguousarray(starts.reshape(1 + is_round, -1, count).swapaxes(0, 1))
        angles = np.radians(self._bearings[: len(starts)])
        scores, sizes = np.zeros((2, len(starts), 1 + is_round, 3, count), np.float32)
        for channel, spread in self._spreads.items():
            sums = summed_across(self._field[channel], self._field[2], angles)
            if spread is None:
                spread = self._spreads[channel] = _spreads(sums, self._place, angles, is_round)
            wanted = np.where(rough[:, None, None], starts, np.nan) if channel and rough is not None else starts
            shared_out(_sweep, len(angles), scores, sizes, channel, sums, self._place, angles, wanted, spread)
        scores, sizes = (each.transpose(2, 1, 0, 3).reshape(3, -1, count) for each in (scores, sizes))
        widths, lengths = np.divmod(sizes.astype(np.uint8), len(LENGTHS))
        return Scores(self._bearings, np.arange(count) - count // 2, scores, WIDTHS[widths], LENGTHS[lengths])


def _spreads(sums: tuple[Array, Array], place: Array, angles: Array, is_round: bool) -> Array:
    """Few large strips fit in an image, so their spread borrows from nearby bearings and from shorter strips."""
    sampled = np.ascontiguousarray(angles[_SPREAD_STEP // 2 :: _SPREAD_STEP])
    spread = np.zeros((len(sampled), len(WIDTHS), len(LENGTHS)), np.float32)
    shared_out(_sample, len(sampled), spread, sums, place, sampled)
    total, share = (
        ndimage.uniform_filter1d(each, _BORROWED, 0, mode="wrap" if is_round else "reflect")
        for each in (spread**2, (spread > 0).astype(np.float32))
    )
    spread = np.sqrt(np.maximum(total, 0) / np.maximum(share, 0.1))
    for index in range(1, len(LENGTHS)):
        expected = spread[..., index - 1] * math.sqrt(LENGTHS[index - 1] / LENGTHS[index])
        spread[..., index] = np.maximum(spread[..., index], _BORROWED_SHARE * expected)
    spread = np.where(spread > 1e-6, np.maximum(spread, 1e-3), np.float32(np.inf))
    return spread[np.minimum(np.arange(len(angles)) // _SPREAD_STEP, len(spread) - 1)]


@inlined
def _sides(table: Array, line: int, width: int, near: int, far: int) -> tuple[float, float, float]:
    """Return a strip's mean less that of each flank, and the usable length of the poorest of the three."""
    left, gap, flank = line - width // 2, 1 + width // 4, max(3 * width // 4, 3)
    centre, length = strip(table, left, left + width, near, far)
    before, first_length = strip(table, left - gap - flank, left - gap, near, far)
    after, second_length = strip(table, left + width + gap, left + width + gap + flank, near, far)
    return centre - before, centre - after, min(length, first_length, second_length)


@inlined
def _in_table(shear: Shear) -> tuple[Array, Array]:
    """Return the widths in lines, and the lengths in steps."""
    slant = abs(shear.down)
    return np.rint(WIDTHS / slant).astype(np.int64), np.rint(LENGTHS * slant / STEP).astype(np.int64)


@inlined
def _space(reach: int) -> Array:
    return np.empty((2 * REACH // STEP + 3) * (6 * reach + 12), np.float32)


@kernel
def _sample(spread: Array, sums: tuple[Array, Array], place: Array, angles: Array, start: int, stop: int) -> None:
    space, samples = _space(_SEA + _FLANKS), np.empty(4 * _ENOUGH_SAMPLES, np.float32)
    for index in range(start, stop):
        shear = shear_of(place, angles[index])
        image, slant = sums[1] if shear.is_transposed else sums[0], abs(shear.down)
        top, bottom = max(round(shear.row - REACH * slant), 0), min(round(shear.row + REACH * slant), len(image))
        table = integrate(space, image, shear, round((_SEA + _FLANKS) / slant), top, max(bottom, top))
        widths, steps = _in_table(shear)
        for w, n in np.ndindex(len(WIDTHS), len(LENGTHS)):
            unit = widths[w] / (WIDTHS[w] * LENGTHS[n])
            spread[index, w, n] = _spread(table, widths[w], steps[n], samples) * math.sqrt(unit)


@kernel
def _spread(table: Array, width: int, steps: int, samples: Array) -> float:
    """Return a robust standard deviation of the strips' contrast times the root of their length, or 0 if few fit."""
    count, edge, along = 0, 2 * width + 4, max(steps // 2, 12)
    across = max(width // 2, 5, table.shape[1] * (len(table) - steps) // (along * _ENOUGH_SAMPLES))
    for near in range(0, len(table) - steps, along):
        for line in range(edge + near % across, table.shape[1] - edge, across):
            first, second, length = _sides(table, line, width, near, near + steps)
            if length > _SAMPLED * steps * STEP and count < len(samples):
                samples[count] = abs(first + second) / 2 * math.sqrt(length)
                count += 1
    if count < _FEWEST_SAMPLES:
        return 0.0
    # Clipping at two standard deviations keeps the wake itself, and other lines, from counting for much.
    # The two factors undo, for a normal law, the bias of the mean modulus and that of the clipping.
    estimate = 1.25 * samples[:count].mean()
    for _ in range(3):
        total, limit = np.float32(0), np.float32(2 * estimate)
        for index in range(count):
            total += min(samples[index], limit) ** 2
        estimate = 1.043 * math.sqrt(total / count)
    return estimate


@kernel
def _sweep(
    scores: Array,
    sizes: Array,
    channel: int,
    sums: tuple[Array, Array],
    place: Array,
    angles: Array,
    starts: Array,
    spread: Array,
    start: int,
    stop: int,
) -> None:
    middle = starts.shape[2] // 2
    space = _space(middle + _FLANKS)
    for index in range(start, stop):
        shear, wanted = shear_of(place, angles[index]), np.nonzero(np.isfinite(starts[index]))
        if not len(wanted[0]):
            continue
        image, slant, signs = sums[1] if shear.is_transposed else sums[0], abs(shear.down), 1 - 2 * wanted[0]
        aside, along = (
            signs * (wanted[1] - middle),
            signs * starts[index].ravel()[wanted[0] * starts.shape[2] + wanted[1]],
        )
        rows = shear.row + along * shear.down - aside * shear.right * np.sign(shear.down) * shear.across
        ends = rows + signs * LENGTHS[-1] * shear.down
        top = max(round(min(rows.min(), ends.min())), round(shear.row) - REACH, 0)
        bottom = max(min(round(max(rows.max(), ends.max())) + 1, round(shear.row) + REACH, len(image)), top)
        reach = round((np.abs(aside).max() + _FLANKS) / slant)
        table, (widths, steps) = integrate(space, image, shear, reach, top, bottom), _in_table(shear)
        units = np.sqrt((widths / WIDTHS).reshape(-1, 1) / LENGTHS) / spread[index]
        for each, (back, offset) in enumerate(zip(wanted[0], wanted[1])):  # noqa: B905, as numba has no strict
            line, vertex = reach + round(aside[each] * shear.right / slant), round((rows[each] - top) / STEP)
            high, high_size, low, low_size = _score(
                table, line, vertex, signs[each] * shear.down > 0, widths, steps, units
            )
            sort = ROUGH if channel else BRIGHT
            scores[index, back, sort, offset], sizes[index, back, sort, offset] = high, high_size
            if not channel:
                scores[index, back, DARK, offset], sizes[index, back, DARK, offset] = low, low_size


@inlined
def _score(
    table: Array, line: int, vertex: int, is_down: bool, widths: Array, steps: Array, units: Array
) -> tuple[float, int, float, int]:
    """Return the significance and the size of the brightest strip from a vertex, and those of the darkest."""
    high, high_size, low, low_size, last = 0.0, 0, 0.0, 0, len(table) - 1
    for n in range(len(LENGTHS)):
        near = vertex if is_down else vertex - steps[n]
        near, middle, far = (
            min(max(near, 0), last),
            min(max(near + steps[n] // 2, 0), last),
            min(max(near + steps[n], 0), last),
        )
        if far - near < _SCORED * steps[n]:
            continue
        for w in range(len(WIDTHS)):
            if LENGTHS[n] < _SLENDEREST * WIDTHS[w]:
                break
            first, second, length = _sides(table, line, widths[w], near, far)
            if length < _SCORED * steps[n] * STEP:
                continue
            sign, unit = 1 if first > 0 else -1, units[w, n] * math.sqrt(length)
            value = min(sign * first, sign * second) * unit
            if value > _WORTH_JUDGING and value > (high if sign > 0 else low):
                # A line must show along both halves, or it is a blob that the strip happens to cross.
                for a, b in ((near, middle), (middle, far)):
                    first, second, length = _sides(table, line, widths[w], a, b)
                    if length > _JUDGED * (b - a) * STEP:
                        value = min(value, sign * _HALF_ALLOWANCE * (first + second) * unit)
            if sign > 0 and value > high:
                high, high_size = value, w * len(LENGTHS) + n
            elif sign < 0 and value > low:
                low, low_size = value, w * len(LENGTHS) + n
    return high, high_size, low, low_size

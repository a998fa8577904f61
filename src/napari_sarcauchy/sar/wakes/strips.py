"""How far each half-line near a ship stands out from the sea.

This is a Radon transform cut into segments. For each bearing the image is summed into a rotated integral image, in
which any strip's mean takes four look-ups. A strip's contrast is the lesser of its differences from the strips
on its two sides, so an edge has none. It is measured in units of the spread of parallel strips of the same size
nearby, so swell and streaks that run the same way raise the bar by themselves.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...core.arrays import Array
from ...core.kernels import in_bands, inlined, kernel
from ..geometry.bearings import Point

BRIGHT, DARK, ROUGH = range(3)
WIDTHS = np.array([1, 3, 5, 9, 17, 29])
_STEP = 4  # pixels along a line between the places where a strip can start
LENGTHS = _STEP * np.array([6, 10, 16, 26, 42, 68, 108])
REACH = 480  # pixels from the ship that are searched
_SIDE_MARGIN = 64  # pixels beyond the outermost line, for its flanks and for the spread
_CLIP = 3  # standard deviations; no one pixel counts for more
_WAVES = 1.2, 13  # pixels: the σ and the window between which variation counts as waves
_SLICKS = 2, 25  # pixels: likewise for slicks and internal waves
_UNREST_STEP, _UNREST_SPAN = 6, 11  # pixels between samples of the slicks' strength, and samples in its median
_CALM = 1.3  # times the typical strength of slicks; up to here brightness is not discounted
_BORROWED_BEARINGS = 9  # neighbouring bearings that share their spread
_BORROWED_SHARE = 0.92  # of the spread that the next shorter strip predicts: the least that is believed
_SLENDEREST = 7  # lengths to a width; a stubbier strip is a blob
# The usable share that a strip needs to be a sample of the spread, to be scored, and to have a half judged.
_SAMPLED, _SCORED, _JUDGED = 0.6, 0.4, 0.2
_FEWEST_SAMPLES = 6  # strips from which a spread is taken
_HALF_ALLOWANCE = 1.25  # on the sum of a half's two contrasts, so each half needs 40 % of the whole's


@dataclass(frozen=True, eq=False)
class Scores:
    """Arrays are [sort, bearing, offset]. An offset is to the right, looking along the bearing from the ship."""

    bearings: Array
    offsets: Array
    significance: Array
    width: Array
    length: Array


def fields(relative: Array, usable: Array) -> Array:
    """Return [row, column, (brightness, roughness, 1)] in robust standard deviations, and 0 where unusable."""

    def standard(values: Array) -> Array:
        sample = values[::2, ::2][usable[::2, ::2]] if usable[::2, ::2].any() else np.zeros(1)
        low, middle, high = np.quantile(sample, [0.16, 0.5, 0.84])
        return np.clip((values - middle) / max((high - low) / 2, 1e-3), -_CLIP, _CLIP).astype(np.float32) * usable

    brightness = standard(relative)
    waves = _band_passed(brightness, *_WAVES)
    # Among slicks and internal waves a line means less. The median is not moved by a wake, which is narrow.
    sampled = np.s_[::_UNREST_STEP, ::_UNREST_STEP]
    slicks = np.abs(_band_passed(brightness, *_SLICKS))[sampled]
    typical = max(np.median(slicks[usable[sampled]]) if usable[sampled].any() else 1, 1e-6)
    unrest = np.maximum(ndimage.median_filter(slicks, _UNREST_SPAN) / typical / _CALM, 1)
    unrest = ndimage.uniform_filter(unrest.repeat(_UNREST_STEP, 0).repeat(_UNREST_STEP, 1), 2 * _UNREST_STEP + 1)
    brightness /= unrest[: len(usable), : usable.shape[1]]
    return np.dstack([brightness, standard(np.abs(waves)), usable]).astype(np.float32)


def _band_passed(image: Array, sigma: float, window: int) -> Array:
    return ndimage.gaussian_filter(image, sigma) - ndimage.uniform_filter(image, window)


def measure(field: Array, ship: Point, bearings: Array, starts: Array) -> Scores:
    """Score the half-lines at ``bearings``, whose second half is the first turned round.

    ``starts`` [bearing, offset] is how far along each begins, or NaN to leave it out. Offsets are whole pixels,
    with zero in the middle.
    """
    half, count = len(bearings) // 2, starts.shape[1]
    contrast = np.zeros((half, 2, 3, len(WIDTHS), len(LENGTHS), count), np.float32)
    spread = np.zeros((half, 2, len(WIDTHS), len(LENGTHS)), np.float32)
    starts = np.ascontiguousarray(starts.reshape(2, half, count).swapaxes(0, 1))
    in_bands(_sweep, contrast, spread, field, np.array(ship, float), np.radians(bearings[:half]), starts)
    contrast /= _steadied(spread)[:, None, [0, 0, 1], :, :, None]
    scores = np.moveaxis(contrast, (2, 1), (0, 1)).reshape(3, 2 * half, -1, count)
    widths, lengths = np.divmod(scores.argmax(2), len(LENGTHS))
    return Scores(bearings, np.arange(count) - count // 2, scores.max(2), WIDTHS[widths], LENGTHS[lengths])


def _steadied(spread: Array) -> Array:
    """Few large strips fit in an image, so their spread borrows from nearby bearings and from shorter strips."""
    spread = np.sqrt(np.maximum(ndimage.uniform_filter1d(spread**2, _BORROWED_BEARINGS, 0), 0))
    for index in range(1, len(LENGTHS)):
        expected = spread[..., index - 1] * math.sqrt(LENGTHS[index - 1] / LENGTHS[index])
        spread[..., index] = np.maximum(spread[..., index], _BORROWED_SHARE * expected)
    return np.where(spread > 0, np.maximum(spread, 1e-3), np.inf)


@inlined
def _mean(table: Array, channel: int, left: int, right: int, near: int, far: int) -> tuple[float, float]:
    """Return a strip's mean and the share of it that is usable."""
    total = (
        table[right, far, channel]
        - table[left, far, channel]
        - table[right, near, channel]
        + table[left, near, channel]
    )
    count = table[right, far, 2] - table[left, far, 2] - table[right, near, 2] + table[left, near, 2]
    return total / max(count, 1), count / max((right - left) * (far - near) * _STEP, 1)


@inlined
def _sides(table: Array, channel: int, line: int, width: int, near: int, far: int) -> tuple[float, float, float]:
    """Return a strip's mean less that of each flank, and the usable share of the poorest of the three."""
    left, right, gap, flank = line - width // 2, line + width // 2 + 1, 1 + width // 4, max(3 * width // 4, 3)
    centre, share = _mean(table, channel, left, right, near, far)
    before, first_share = _mean(table, channel, left - gap - flank, left - gap, near, far)
    after, second_share = _mean(table, channel, right + gap, right + gap + flank, near, far)
    return centre - before, centre - after, min(share, first_share, second_share)


@kernel
def _integrate(table: Array, field: Array, ship: Array, bearing: float) -> None:
    down, across = -math.cos(bearing), math.sin(bearing)
    middle, steps = len(table) // 2 - 1, table.shape[1] - 1
    for line in range(len(table) - 1):
        first = 0.5 - _STEP * (steps // 2)
        row = ship[0] + (line - middle) * across + first * down + 0.5
        column = ship[1] - (line - middle) * down + first * across + 0.5
        brightness = roughness = count = np.float32(0)
        for step in range(steps):
            for _ in range(_STEP):
                if 0 <= row < field.shape[0] and 0 <= column < field.shape[1]:
                    i, j = np.uint32(row), np.uint32(column)
                    brightness += field[i, j, 0]
                    roughness += field[i, j, 1]
                    count += field[i, j, 2]
                row += down
                column += across
            table[line + 1, step + 1, 0] = table[line, step + 1, 0] + brightness
            table[line + 1, step + 1, 1] = table[line, step + 1, 1] + roughness
            table[line + 1, step + 1, 2] = table[line, step + 1, 2] + count


@kernel
def _spread(table: Array, channel: int, width: int, steps: int, samples: Array) -> float:
    """Return a robust standard deviation of the contrast of strips of one size, or 0 if too few fit."""
    count, edge = 0, 2 * width + 4
    for line in range(edge, len(table) - edge, max(width // 2, 5)):
        for near in range(line % 3, table.shape[1] - steps, max(steps // 2, 12)):
            first, second, share = _sides(table, channel, line, width, near, near + steps)
            if share > _SAMPLED and count < len(samples):
                samples[count] = abs(first + second) / 2 * math.sqrt(share)
                count += 1
    if count < _FEWEST_SAMPLES:
        return 0.0
    # Clipping at two standard deviations keeps the wake itself, and other lines, from counting for much.
    # The two factors undo, for a normal law, the bias of the mean modulus and that of the clipping.
    estimate = 1.25 * samples[:count].mean()
    for _ in range(3):
        total = 0.0
        for sample in samples[:count]:
            total += min(sample, 2 * estimate) ** 2
        estimate = 1.043 * math.sqrt(total / count)
    return estimate


@kernel
def _sweep(
    contrast: Array, spread: Array, field: Array, ship: Array, bearings: Array, starts: Array, start: int, stop: int
) -> None:
    count, steps = starts.shape[2], 2 * (REACH // _STEP)
    table = np.zeros((count + 2 * _SIDE_MARGIN + 1, steps + 1, 3), np.float32)
    samples = np.empty(4096)
    for index in range(start, stop):
        _integrate(table, field, ship, bearings[index])
        for channel, w, n in np.ndindex(2, len(WIDTHS), len(LENGTHS)):
            spread[index, channel, w, n] = _spread(table, channel, WIDTHS[w], LENGTHS[n] // _STEP, samples)
        for back, offset in np.ndindex(2, count):
            if not math.isnan(starts[index, back, offset]):
                line, sign = _SIDE_MARGIN + (count - 1 - offset if back else offset), 1 - 2 * back
                vertex = steps // 2 + sign * round(starts[index, back, offset] / _STEP)
                _score(contrast[index, back, :, :, :, offset], table, line, min(max(vertex, 0), steps), sign)


@kernel
def _score(out: Array, table: Array, line: int, vertex: int, sign: int) -> None:
    for w, n in np.ndindex(len(WIDTHS), len(LENGTHS)):
        steps = LENGTHS[n] // _STEP
        if LENGTHS[n] < _SLENDEREST * WIDTHS[w]:
            continue
        near, far = (vertex, vertex + steps) if sign > 0 else (vertex - steps, vertex)
        middle = min(max((near + far) // 2, 0), table.shape[1] - 1)
        near, far = max(near, 0), min(far, table.shape[1] - 1)
        for channel in range(2):
            first, second, share = _sides(table, channel, line, WIDTHS[w], near, far)
            if share < _SCORED:
                continue
            bright, dark = min(first, second), -max(first, second)
            # A line must show along both halves, or it is a blob that the strip happens to cross.
            for a, b in ((near, middle), (middle, far)):
                first, second, part = _sides(table, channel, line, WIDTHS[w], a, b)
                if part > _JUDGED:
                    allowed = _HALF_ALLOWANCE * (first + second)
                    bright, dark = min(bright, allowed), min(dark, -allowed)
            trust = math.sqrt(share * (far - near) / steps)
            if channel == 0:
                out[BRIGHT, w, n], out[DARK, w, n] = bright * trust, dark * trust
            else:
                out[ROUGH, w, n] = bright * trust

"""The response of a bright point: its width, and its peak and integrated sidelobe ratios, along each axis."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.arrays import Array
from ..geometry.bearings import Point
from ..image.radiometry import PLAIN, to_intensity
from ..image.scene import Scene

_SEARCH = 5  # pixels from the given place, within which the peak is sought
_HALF = 32  # pixels from the peak to the edge of what is read
_FINER = 32  # samples of a cut for each pixel
_CELLS = 10  # from the peak, within which sidelobes count. A cell is the distance to the first null.
_ABOVE_CLUTTER = 13  # dB over the median. Speckle itself reaches 10.
_CLEAR = 30  # likewise; with less, clutter is counted among the sidelobes


class Cut(NamedTuple):
    offsets: Array
    """From the peak, in the target's ``unit``."""
    levels: Array
    """dB below the peak."""
    resolution: float
    """The width at half the power."""
    peak_sidelobe: float
    integrated_sidelobe: float
    """Both are in dB, over the peak and over the main lobe's energy."""


class PointTarget(NamedTuple):
    position: Point
    peak: float
    """dB."""
    unit: str
    cuts: tuple[Cut, Cut]
    """Down a column, and along a row."""
    note: str | None


def point_target(scene: Scene, near: Point) -> PointTarget:
    """Measure the brightest point within a few pixels of a place, or raise a ``ValueError`` if none stands out."""
    given = np.rint(near).astype(int)
    if scene.domain == PLAIN or not ((given >= 0) & (given < scene.shape)).all():
        raise ValueError(f"The point is not on backscatter of {scene.name}.")
    corner = np.maximum(given - _SEARCH - _HALF, 0)
    values = np.nan_to_num(
        scene[tuple(map(slice, corner, given + _SEARCH + _HALF + 1))],
        nan=-300 if scene.domain == "db" else 0,
        neginf=-300,
    )
    power = to_intensity(values, scene.domain).astype(float)
    is_near = (np.abs(np.moveaxis(np.indices(power.shape), 0, -1) + corner - given) <= _SEARCH).all(-1)
    top = np.array(np.unravel_index(np.where(is_near, power, -np.inf).argmax(), power.shape))
    contrast = 10 * math.log10(max(power[*top], 1e-300) / max(np.median(power), 1e-300))
    if contrast < _ABOVE_CLUTTER:
        raise ValueError(
            f"No bright point is within {_SEARCH} pixels: the brightest is {contrast:.0f} dB above the clutter."
        )

    is_complex = scene.domain == "complex"
    spectrum, rates = _spectrum(values.astype(complex) if is_complex else power)

    def power_at(rows: Array, columns: Array) -> Array:
        down, across = (
            np.exp(2j * np.pi * np.outer(at, rate)) for at, rate in zip((rows, columns), rates, strict=True)
        )
        field = down @ spectrum @ across.T
        return np.abs(field) ** 2 if is_complex else field.real

    steps = np.arange(-_FINER, _FINER + 1) / _FINER
    around = power_at(top[0] + steps, top[1] + steps)
    peak, height = top + steps[list(np.unravel_index(around.argmax(), around.shape))], around.max()
    cuts = []
    for axis, size in enumerate(scene.spacing or (1, 1)):
        offsets = (
            np.arange(
                -round(min(peak[axis], _HALF) * _FINER),
                round(min(power.shape[axis] - 1 - peak[axis], _HALF) * _FINER) + 1,
            )
            / _FINER
        )
        line = power_at(*(peak[each] + (offsets if each == axis else np.zeros(1)) for each in (0, 1))).ravel()
        cuts.append(_cut(offsets * size, np.maximum(line / height, 1e-9)))

    note = "Clutter is within 30 dB of the peak, and counts among the sidelobes." if contrast < _CLEAR else None
    if (
        not is_complex
        and min(cut.resolution / size for cut, size in zip(cuts, scene.spacing or (1, 1), strict=True)) < 2
    ):
        note = "A detected image this sharp cannot be interpolated, so the figures are rough. Use the complex one."
    row, column = (corner + peak).tolist()
    return PointTarget((row, column), 10 * math.log10(height), "m" if scene.spacing else "px", (cuts[0], cuts[1]), note)


def _spectrum(values: Array) -> tuple[Array, list[Array]]:
    """Return it with its frequencies. A complex image's band need not lie about zero, so they lie about its middle."""
    rates = []
    for axis, side in enumerate(values.shape):
        turn = np.angle(np.vdot(np.delete(values, -1, axis), np.delete(values, 0, axis)))
        middle = turn / (2 * np.pi) * np.iscomplexobj(values)
        rates.append((fft.fftfreq(side) - middle + 0.5) % 1 - 0.5 + middle)
    return fft.fft2(values, norm="forward"), rates


def _cut(offsets: Array, power: Array) -> Cut:
    middle, halves, nulls = int(np.abs(offsets).argmin()), [], []
    for way in (-1, 1):
        side, places = power[middle::way], offsets[middle::way]
        if (below := int(np.argmax(side < 0.5))) == 0:
            raise ValueError("The point is too wide, or too near the image's edge, to be measured.")
        halves.append(np.interp(0.5, side[[below, below - 1]], places[[below, below - 1]]))
        nulls.append(places[below + np.argmax(np.append(np.diff(side[below:]) >= 0, True))])
    is_main, is_counted = (
        (offsets >= nulls[0]) & (offsets <= nulls[1]),
        np.abs(offsets) <= _CELLS * (nulls[1] - nulls[0]) / 2,
    )
    sidelobes = power[is_counted & ~is_main]
    ratios = (
        10 * np.log10([sidelobes.max(), sidelobes.sum() / power[is_main].sum()]) if sidelobes.size else (math.nan,) * 2
    )
    return Cut(
        offsets[is_counted],
        10 * np.log10(power[is_counted]),
        float(halves[1] - halves[0]),
        float(ratios[0]),
        float(ratios[1]),
    )

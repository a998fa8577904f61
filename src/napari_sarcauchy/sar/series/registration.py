"""Putting the dates on one grid, and removing the small shifts that remain. Nothing is resampled until it is read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import fft

from ...core.arrays import Array, vertex
from ...core.progress import Progress, Work
from ...core.tiling import Window, shape_of, windows_at
from ..geocoding import is_on, on_grid_of, pixel_in, resampled, spread_over, widened
from ..geometry.bearings import Point, as_point
from ..geometry.locating import is_map
from ..image.measured import measured
from ..image.scene import Scene
from .pooling import relief_of

_ALIKE = 1.3  # the ratio of pixel sizes within which the nearest pixel is taken, which keeps the speckle's law
_WIDEST_UNION = 4  # times the first date's area
_SIDE = 512  # pixels, of the window in which a shift is measured
_LARGEST = 12  # pixels of shift that are sought
_FINE = 0.7, 4  # pixels: the σ between which lies the relief that is matched
_CLEAR = 7.0  # standard deviations of the correlation, by which its peak must stand out
_RIVAL = 0.6  # of the peak; another as high shows a pattern that repeats, such as swell
_LEAST = 0.35  # pixels; a smaller shift is left
_WHOLE = 0.2  # pixels; a shift this near to a whole number is rounded, which keeps the speckle's law


def on_one_grid(planes: list[Scene], first: int) -> Work[list[Scene]]:
    """The grid is that of the plane ``first``. On a map it is widened to hold all the others."""
    grid = planes[first]
    if all((each.shape, each.georeference) == (grid.shape, grid.georeference) for each in planes):
        return planes
    if not all(each.located_by for each in planes):
        if other := next((each for each in planes if each.shape != grid.shape), None):
            raise ValueError(
                f"{other.name} and {grid.name} differ in size, and have no place to match them by. Crop them alike."
            )
        return planes
    outlines = [_outline(each, grid) for each in planes]
    assert grid.georeference
    low, high = np.nanmin(outlines, (0, 2)).round(), np.nanmax(outlines, (0, 2)).round()
    if is_map(grid.georeference) and np.prod(high - low + 1) <= _WIDEST_UNION * math.prod(grid.shape):
        grid = widened(grid, low, high)
    results, count = [], 0
    for plane in planes:
        if is_on(plane, grid):
            results.append(replace(plane, georeference=grid.georeference))
            continue
        ratios = np.divide(plane.spacing or 1, grid.spacing or 1)
        is_alike = bool(np.abs(np.log(ratios)).max() < math.log(_ALIKE))
        results.append(on_grid_of(grid, plane, nearest=is_alike))
        if not is_alike:
            yield Progress(
                "Aligning",
                0,
                note=f"{plane.name} has pixels of another size, so it will seem to change more than it did.",
            )
        count += 1
    note = f"{count} of {len(planes)} planes were put on a common grid, from that of {planes[first].name}."
    yield Progress("Aligning", 0, note=note if count else None)
    return results


def _outline(plane: Scene, grid: Scene) -> Array:
    """Return where a plane's pixels lie in a grid, or refuse one that shares no ground with it."""
    there, back = (np.array(pixel_in(a, b, *spread_over(b))) for a, b in ((grid, plane), (plane, grid)))
    if not any(
        ((at >= 0) & (at < np.array(scene.shape)[:, None])).all(0).any() for at, scene in ((there, grid), (back, plane))
    ):
        raise ValueError(f"{plane.name} does not overlap {grid.name}. A series is of one place; leave one of them out.")
    return there


def registered(planes: list[Scene], dates: Sequence[int]) -> Work[tuple[list[Scene], list[Point]]]:
    """Move each date onto the others. Return the planes, and the shift that each date was given."""
    shifts = np.zeros((max(dates) + 1, 2))
    if len(shifts) > 1 and min(planes[0].shape) > 4 * _LARGEST:
        window, spectra = _richest_window(planes), dict[int, Array]()
        covers = np.zeros(len(shifts))
        for plane, date in zip(planes, dates, strict=True):
            yield Progress("Aligning", 0)
            spectra[date] = spectra.get(date, 0) + _spectrum(intensity := measured(plane)[window])
            covers[date] = max(covers[date], np.isfinite(intensity).mean())
        shifts = _shifts([spectra[date] for date in range(len(shifts))], shape_of(window), covers)
    notes, moved_planes = {}, []
    for plane, date in zip(planes, dates, strict=True):
        if (shift := shifts[date]).any():
            label = f"{plane.date:%Y-%m-%d}" if plane.date else f"Date {date + 1}"
            notes[date] = f"{label} was moved by {shift[0]:+.1f} rows and {shift[1]:+.1f} columns onto the others."
            shifted = resampled(plane, plane, partial(_before_shift, shift), nearest=not (shift % 1).any())
            plane = replace(shifted, notes=(*plane.notes, notes[date]))
        moved_planes.append(plane)
    yield Progress("Aligning", 0, note=" ".join(notes.values()) or None)
    return moved_planes, list(map(as_point, shifts))


def _before_shift(shift: Array, rows: Array, columns: Array) -> tuple[Array, Array]:
    return rows - shift[0], columns - shift[1]


def _richest_window(planes: list[Scene]) -> Window:
    """Of nine windows, take the one in which the first and the last plane share the most."""
    shape = planes[0].shape
    windows = windows_at(shape, _SIDE, [(1, 3, 5) if side > 2 * _SIDE else (3,) for side in shape], 6)

    def shared(window: Window) -> float:
        first, last = (_spectrum(measured(each)[window]) for each in (planes[0], planes[-1]))
        return float(fft.irfft2(first * last.conj()).max())

    return max(windows, key=shared) if windows[1:] else windows[0]


def _spectrum(intensity: Array) -> Array:
    return fft.rfft2(relief_of(intensity, _FINE))


def _shifts(spectra: list[Array], shape: tuple[int, ...], covers: Array) -> Array:
    """Each date is matched to the sum of the others as they now lie. Then the most usual shift is made zero.

    ``covers`` are the shares of the window that have data on each date.
    """
    shifts, placed = np.zeros((len(spectra), 2)), list(spectra)
    down, across = fft.fftfreq(shape[0])[:, None], fft.rfftfreq(shape[1])
    total = np.zeros_like(spectra[0]) + spectra[0]

    def place(date: int) -> Array:
        """Match a date to the total, and return its spectrum moved there."""
        shifts[date] = _peak(fft.irfft2(total * spectra[date].conj(), shape), covers[date])
        if not np.isfinite(shifts[date]).all():
            return spectra[date]
        return spectra[date] * np.exp(-2j * np.pi * (shifts[date, 0] * down + shifts[date, 1] * across)).astype("F")

    for date in range(1, len(spectra)):  # first to the dates before it
        placed[date] = place(date)
        total += placed[date]
    for date in range(len(spectra)):  # and then to all the others
        total -= placed[date]
        placed[date] = place(date)
        total += placed[date]
    if not (is_known := np.isfinite(shifts[:, 0])).any():
        return np.zeros_like(shifts)
    known = shifts[is_known]
    shifts = np.nan_to_num(shifts - known[np.abs(known[:, None] - known).sum((1, 2)).round(6).argmin()])
    shifts[np.abs(shifts).max(1) < _LEAST] = 0
    return np.where(np.abs(shifts - shifts.round()) < _WHOLE, shifts.round(), shifts) + 0


def _peak(correlation: Array, cover: float) -> Array:
    """Return the place of a clear peak near zero, or NaN."""
    near = np.roll(correlation, (_LARGEST + 1,) * 2, (0, 1))[: 2 * _LARGEST + 3, : 2 * _LARGEST + 3]
    row, column = np.add(np.unravel_index(near[1:-1, 1:-1].argmax(), (2 * _LARGEST + 1,) * 2), 1)
    others = near.copy()
    others[max(row - 3, 0) : row + 4, max(column - 3, 0) : column + 4] = -np.inf
    noise = 1.48 * np.median(np.abs(correlation[::3, ::3]))
    if 0 < cover < 1:  # what data there is overlaps most near zero, so chance is the stronger there
        noise = max(noise, correlation.std() * math.sqrt(1 / cover - 1))
    if not near[row, column] > max(_CLEAR * noise, others.max() / _RIVAL):
        return np.full(2, np.nan)
    lines = np.log(
        np.maximum([near[row - 1 : row + 2, column], near[row, column - 1 : column + 2]], 0.05 * near[row, column])
    )
    return np.array([row, column]) - _LARGEST - 1 + vertex(*lines.T)

"""Adaptive despeckling of any plane. A resampled one is despeckled on a coarser grid, where the speckle is finer."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.penalties.edges import mean_3x3
from ..image.nodata import filled
from ..image.resampling import Grid, has_local_periods, may_be_resampled, source_grid, whitening_grids
from ..image.speckle import Speckle
from ..image.speckle_estimation import estimate_speckle, with_looks
from ..jobs.plane_speckle import positive
from ..jobs.progress import Job, Progress, part, relayed
from ..jobs.restoration import Known, Plane
from ..jobs.restoration_settings import RestorationSettings
from .adaptive import despeckling_adaptively

_DARKEST = 1e-6  # of the typical intensity
_HINT, _SAME_GRAIN = "grid hint", 0.08  # and the difference of correlation within which planes were made alike
_LARGEST_GAIN = 20.0  # that putting detail back may give a pixel, or take from it


def despeckling_plane(
    plane: Plane, speckle: Speckle, settings: RestorationSettings, seek_source: bool = True
) -> Job[Array]:
    intensity = positive(plane, speckle.looks)
    yield Progress("Finding the grid", 0)
    if (hint := plane.known.pop(_HINT, None)) and np.allclose(hint[0], plane.speckle.correlation, 0, _SAME_GRAIN):
        plane.known.update(hint[1])
    source = _source_of(plane, intensity, speckle) if seek_source else None
    if source is None:
        if seek_source and may_be_resampled(speckle):
            speckle = replace(speckle, interpolated=plane.estimate("interpolated", partial(_is_interpolated, plane)))
        return (yield from _whitened(intensity, speckle, settings, plane.corner))
    grid, native = source
    coarse = grid.down(intensity)
    yield Progress("Finding the grid", 0, chosen={"grid": "source", "source_looks": native.looks})
    job = relayed(_whitened(coarse, native, settings, (0, 0)), lambda each: replace(each, chosen=_without_grid(each)))
    return _with_detail(grid, intensity, coarse, (yield from part(job, (0, 1), grid.up)))


def grid_hint(known: Known) -> Known:
    """Return a ``known`` to start another date with. If its speckle is alike, the search for a grid is not repeated."""
    if known.get("source speckle", True) is not None:
        return {}
    found = {name: known[name] for name in ("source speckle", "interpolated") if name in known}
    return {_HINT: (known["speckle"].correlation, found)}


def _is_interpolated(plane: Plane) -> bool:
    values = (plane if plane.middle is None else plane.middle()).measured
    return has_local_periods(np.maximum(values, _DARKEST))


def _without_grid(progress: Progress) -> dict[str, Any]:
    return {name: value for name, value in progress.chosen.items() if name != "grid"}


def _source_of(plane: Plane, intensity: Array, speckle: Speckle) -> tuple[Grid, Speckle] | None:
    """Return the plane's source grid and the speckle on it, which is measured once for the whole image."""

    @cache
    def own_grid() -> Grid | None:
        return source_grid(intensity, plane.missing, found)

    def measure() -> Speckle | None:
        if not may_be_resampled(found):
            return None
        middle = plane if plane.middle is None else plane.middle()
        values = intensity if middle is plane else positive(middle, found.looks)
        if not (grid := own_grid() if middle is plane else source_grid(values, middle.missing, found)):
            return None
        valid = np.ones(values.shape, bool) if middle.missing is None else ~middle.missing
        return estimate_speckle(np.where(grid.covered(valid), grid.down(values), np.nan))

    found = plane.speckle
    if (native := plane.estimate("source speckle", measure)) is None or (grid := own_grid()) is None:
        return None
    # Looks that were given, or are in the metadata, are the image's own, and the source's are in proportion.
    return grid, with_looks(native, native.looks * speckle.looks / found.looks)


def _whitened(intensity: Array, speckle: Speckle, settings: RestorationSettings, corner: tuple[int, int]) -> Job[Array]:
    grids, finer = whitening_grids(speckle, intensity.shape, corner)
    yield Progress("Finding the grid", 0, chosen={"grid": "coarser" if grids else "own"})
    if not grids:
        return (yield from despeckling_adaptively(intensity, speckle, settings))
    total = np.zeros_like(intensity)
    for number, grid in enumerate(grids):
        coarse, span = grid.down(intensity), (number / len(grids), (number + 1) / len(grids))
        smooth = yield from part(despeckling_adaptively(coarse, finer, settings), span, None if number else grid.up)
        total += _with_detail(grid, intensity, coarse, smooth)
    return total / np.float32(len(grids))


def _with_detail(grid: Grid, intensity: Array, coarse: Array, smooth: Array) -> Array:
    """Return a result on the image's grid, with what the coarse grid missed wherever the despeckler kept its input.

    That is at targets and strong edges. In flat areas, what was missed is speckle.
    """
    before, after = np.log(coarse), np.log(smooth)
    mean_before = mean_3x3(before)
    spread = mean_3x3(before**2) - mean_before**2
    kept = np.clip((mean_3x3(before * after) - mean_before * mean_3x3(after)) / np.maximum(spread, 1e-4), 0, 1)
    missed = np.clip(intensity / grid.up(coarse), 1 / _LARGEST_GAIN, _LARGEST_GAIN)
    return grid.up(smooth) * missed ** np.minimum(grid.up(kept + np.float32(1e-6)), 1)


def despeckling_known(intensity: Array, speckle: Speckle, corner: tuple[int, int] = (0, 0)) -> Job[Array]:
    """Despeckle a plane near unit level, with NaN for no-data, whose speckle need not be measured."""
    if (missing := np.isnan(intensity)).all():
        return intensity
    plane = Plane(filled(intensity), missing, False, None, {}, corner)
    job = _whitened(positive(plane, speckle.looks), speckle, RestorationSettings(), corner)
    return np.where(missing, np.nan, (yield from relayed(job, lambda each: replace(each, chosen={}, step=None))))

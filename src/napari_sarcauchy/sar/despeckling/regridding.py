"""Adaptive despeckling of any plane. A resampled one is despeckled on a coarser grid, where the speckle is finer."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.penalties.edges import mean_3x3
from ...core.progress import Progress, Work, part, relayed, share
from ..image.nodata import filled
from ..image.resampling import (
    Grid,
    Resampling,
    coarsening,
    has_local_periods,
    may_be_resampled,
    source_grid,
    whitened,
    whitening_grids,
)
from ..image.scene import Scene, whole_of
from ..image.speckle import Speckle
from ..image.speckle_estimation import estimate_speckle, with_looks
from ..restoration import Plane, RestorationSettings, Sample, Zeros
from .adaptive import despeckling_adaptively

_DARKEST = 1e-6  # of the typical intensity
_SAME_GRAIN = 0.08  # the difference of correlation within which two planes were made alike
_LARGEST_GAIN = 20.0  # that putting detail back may give a pixel, or take from it
_COARSEST = 8  # pixels between those of any coarser grid
_MOSTLY_VALID = 0.5  # of a window; a grid is often not found in a sliver at the image's edge
_OFF_THE_GRID = "Part of the image does not lie on the grid found in its middle, and is despeckled on a coarser one."


class Source(NamedTuple):
    """The grid that an image was resampled from."""

    resampling: Resampling
    speckle: Speckle
    """As it is on that grid."""


@dataclass(frozen=True, eq=False)
class Grain:
    """An image's speckle, and the grid on which it is best removed."""

    speckle: Speckle
    zeros: Zeros
    source: Source | None = None

    @property
    def grid(self) -> str:
        if self.source:
            return "source"
        return "own" if coarsening(self.speckle) is None else "coarser"

    @property
    def solved(self) -> Speckle:
        """The speckle as the solver meets it."""
        return whitened(self.source.speckle if self.source else self.speckle)

    @property
    def coarseness(self) -> int:
        """How many pixels, at most, lie between those of that grid."""
        steps = coarsening(self.source.speckle if self.source else self.speckle)
        step = 1.0 if steps is None else float(np.linalg.norm(steps, 2))
        return min(math.ceil(step * (self.source.resampling.step if self.source else 1)), _COARSEST)

    def is_known_for(self, scene: Scene) -> bool:
        """Tell whether that grid was measured under all of a scene. Elsewhere each window must find it anew."""
        (top, left), (rows, columns) = whole_of(scene)[1], scene.shape
        window = slice(top, top + rows), slice(left, left + columns)
        return self.source is None or self.source.resampling.covers(window)


def grain_of(sample: Sample, speckle: Speckle, like: Grain | None = None) -> Grain:
    """Seek the source's grid. That is not done again for a date whose speckle is ``like`` that of one with none."""
    zeros = Zeros.of(sample.spread)
    if not may_be_resampled(sample.found):
        return Grain(speckle, zeros)
    if like and not like.source and np.allclose(like.speckle.correlation, speckle.correlation, 0, _SAME_GRAIN):
        return Grain(replace(speckle, interpolated=like.speckle.interpolated), zeros)
    if source := _source_of(sample, zeros, speckle.looks):
        return Grain(replace(speckle, interpolated=True), zeros, source)
    if may_be_resampled(speckle):
        speckle = replace(speckle, interpolated=has_local_periods(np.maximum(sample.middle.with_nan(), _DARKEST)))
    return Grain(speckle, zeros)


def _source_of(sample: Sample, zeros: Zeros, looks: float) -> Source | None:
    middle, found = sample.middle, sample.found
    intensity = zeros.lifted(middle.values, found.looks)
    if (grid := source_grid(intensity, middle.valid, found)) is None:
        return None
    native = estimate_speckle(np.where(grid.covered(middle.valid), grid.down(intensity), np.nan))
    # Looks that were given, or are in the metadata, are the image's own, and the source's are in proportion.
    return Source(Resampling.of(grid, middle.window, found), with_looks(native, native.looks * looks / found.looks))


def despeckling_plane(plane: Plane, grain: Grain, settings: RestorationSettings) -> Work[Array]:
    intensity = grain.zeros.lifted(plane.values, grain.speckle.looks)
    if grain.source:
        yield Progress("Finding the grid", 0)
        if placed := grain.source.resampling.under(intensity, plane.valid, plane.window):
            grid, corner = placed
            coarse = grid.down(intensity)
            smooth = yield from part(_whitening(coarse, grain.source.speckle, settings, corner), (0, 1), grid.up)
            return _with_detail(grid, intensity, coarse, smooth)
        if plane.valid.mean() > _MOSTLY_VALID:
            yield Progress("Finding the grid", 0, note=_OFF_THE_GRID)
    return (yield from _whitening(intensity, grain.speckle, settings, plane.corner))


def _whitening(
    intensity: Array, speckle: Speckle, settings: RestorationSettings, corner: tuple[int, int]
) -> Work[Array]:
    grids = whitening_grids(speckle, intensity.shape, corner)
    if not grids:
        return (yield from despeckling_adaptively(intensity, speckle, settings))
    total = np.zeros_like(intensity)
    for number, grid in enumerate(grids):
        coarse = grid.down(intensity)
        work = despeckling_adaptively(coarse, whitened(speckle), settings)
        smooth = yield from part(work, share(number, len(grids)), grid.up if number == 0 else None)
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


def despeckling_known(intensity: Array, speckle: Speckle, corner: tuple[int, int] = (0, 0)) -> Work[Array]:
    """Despeckle a plane near unit level, with NaN for no-data, whose speckle need not be measured."""
    if (missing := np.isnan(intensity)).all():
        return intensity
    positive = Zeros.of(intensity).lifted(filled(intensity), speckle.looks)
    work = _whitening(positive, speckle, RestorationSettings(), corner)
    return np.where(missing, np.nan, (yield from relayed(work, lambda each: replace(each, step=None))))

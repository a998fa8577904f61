"""Measuring a series, and despeckling a window of all its planes: each alone first, and then together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work, part, relayed, share
from ..despeckling import DespeckleSettings, Grain, Speckled, despeckled_domain, despeckling, measuring_speckle
from ..image.nodata import NoDataError, filled, find_missing
from ..image.patches import survey
from ..image.radiometry import from_intensity, to_intensity
from ..image.speckle import Speckle
from ..image.thermal_noise import with_noise
from ..restoration import Unit
from .adaptive import fusing, guided
from .fusion import levelled
from .joint import solving_jointly
from .pooling import related
from .quegan import quegan
from .settings import SeriesSettings
from .stack import Layout, Series

_ONE_BY_ONE = 0.6  # of the progress
_DARKEST = 1e-12  # of the typical intensity; its logarithm is still safe in single precision
_BRIGHTEST = 1e12  # likewise, past which single precision overflows in the solvers


@dataclass(frozen=True, eq=False)
class SpeckledSeries:
    """All that despeckling needs to know of a whole series."""

    layout: Layout
    planes: list[Speckled | None]
    """None for one with no valid pixel."""
    units: list[Unit]
    gains: list[bool]
    """Whether each plane has anything to gain from the rest."""


def one_by_one(settings: SeriesSettings) -> DespeckleSettings:
    """Return the settings with which each plane is first despeckled, and its speckle measured."""
    return DespeckleSettings(
        method="boxcar" if settings.method == "quegan" else "adaptive",
        refine=settings.method == "adaptive",
        looks=settings.looks,
        penalty=settings.penalty,
        gamma=settings.gamma,
    )


def measuring_series(series: Series, settings: SeriesSettings) -> Work[SpeckledSeries]:
    planes: list[Speckled | None] = []
    like: Grain | None = None
    notes: list[str] = []

    def only_first_note(progress: Progress) -> Progress:
        """What is doubtful in one date is so in all, in slightly other words."""
        notes.extend(filter(None, [progress.note]))
        return progress if len(notes) == 1 else replace(progress, note=None)

    for plane in series.planes:
        try:
            found = yield from relayed(measuring_speckle(plane, one_by_one(settings), like), only_first_note)
        except NoDataError:
            yield Progress("Measuring speckle", 0, note=f"{plane.name} has no valid pixel, and stays empty.")
            planes.append(None)
            continue
        planes.append(found)
        if like is None and found.grain.source is None:
            like = found.grain
    if not any(planes):
        raise NoDataError("No plane has a valid pixel: all are NaN or no-data.")
    units = [
        found.unit if found else Unit(plane.domain, despeckled_domain(plane.domain))
        for plane, found in zip(series.planes, planes, strict=True)
    ]
    gains = [True] * len(planes)
    if settings.method == "adaptive":
        samples = (survey(with_noise(plane).data) for plane in series.planes)
        gains = related(map(_in_unit, samples, units), list(map(_speckle, planes)))
    return SpeckledSeries(series.layout, planes, units, gains)


def despeckling_series(
    stored: Sequence[Array], corner: tuple[int, int], settings: SeriesSettings, measured: SpeckledSeries
) -> Work[list[Array]]:
    """Return the window of each plane that starts at ``corner``, in its own domain. Its pictures are such lists."""
    alone = yield from part(_each_alone(stored, corner, settings, measured), (0, _ONE_BY_ONE), list)
    units, speckles = measured.units, list(map(_speckle, measured.planes))
    intensities = list(map(_in_unit, stored, units))
    results = list(map(_result_in_unit, alone, intensities, units))

    def as_stored(planes: list[Array]) -> list[Array]:
        return list(map(_as_stored, planes, alone, units))

    if settings.method == "adaptive":
        guiding = guided(intensities, list(map(np.log, results)), speckles, measured.layout, corner)
        guides = yield from part(guiding, (_ONE_BY_ONE, _ONE_BY_ONE), None)
        together = fusing(guides, measured.layout, settings.strength, measured.gains, results)
    else:
        together = _by_pools(intensities, results, speckles, measured.layout, settings)
    yield from part(together, (_ONE_BY_ONE, 1), as_stored)
    return as_stored(results)


def _each_alone(
    stored: Sequence[Array], corner: tuple[int, int], settings: SeriesSettings, measured: SpeckledSeries
) -> Work[list[Array]]:
    alone: list[Array] = []

    def so_far(latest: Array) -> list[Array]:
        waiting = [np.full_like(latest, np.nan)] * (len(stored) - len(alone) - 1)
        return [*alone, latest, *waiting]

    for number, (values, found) in enumerate(zip(stored, measured.planes, strict=True)):
        if found is None:
            alone.append(np.full(values.shape, np.nan, np.float32))
            continue
        work = despeckling(values, corner, one_by_one(settings), found)
        if settings.method != "adaptive":  # this is then only the start, and its steps are not the method's
            work = relayed(work, lambda progress: replace(progress, step=None, stopped_because=None))
        alone.append((yield from part(work, share(number, len(stored)), so_far)))
    return alone


def _in_unit(stored: Array, unit: Unit) -> Array:
    """Return intensity near unit level, with NaN for no-data."""
    intensity = np.minimum(to_intensity(stored, unit.source) / np.float32(unit.scale), _BRIGHTEST).astype(np.float32)
    return np.where(find_missing(stored, unit.source), np.nan, intensity)


def _result_in_unit(result: Array, observed: Array, unit: Unit) -> Array:
    intensity = np.maximum(to_intensity(result, unit.target) / np.float32(unit.scale), _DARKEST)
    return np.where(np.isnan(observed), np.nan, intensity).astype(np.float32)


def _as_stored(intensity: Array, alone: Array, unit: Unit) -> Array:
    """No-data keeps the marks that it has in the plane despeckled ``alone``."""
    values = from_intensity(np.maximum(intensity, _DARKEST) * np.float32(unit.scale), unit.target)
    return np.where(np.isnan(intensity), alone, values).astype(alone.dtype)


def _speckle(plane: Speckled | None) -> Speckle:
    if plane is None:
        return Speckle(1)
    # The networks that fuse the dates work on the image's own grid, whatever its source's.
    return replace(plane.grain.speckle, interpolated=False) if plane.grain.source else plane.grain.speckle


def _by_pools(
    intensities: list[Array], results: list[Array], speckles: list[Speckle], layout: Layout, settings: SeriesSettings
) -> Work[None]:
    """Overwrite ``results``, which start as the planes despeckled one by one."""
    for members in layout.pools():
        own = [intensities[number] for number in members]
        if settings.method == "quegan":
            yield Progress("Filtering", 0)
            smooth = list(quegan(own, settings.window))
        else:
            start = np.array([filled(results[number]) for number in members])
            observed = np.maximum(np.where(np.isnan(own), start, own), 1e-3 * start)
            work = solving_jointly(observed, np.log(start), speckles[members[0]], settings)
            solved = yield from part(work, (0, 1), partial(_with_planes, list(results), members))
            smooth = list(map(levelled, solved, observed))
        results[:] = _with_planes(results, members, smooth)


def _with_planes(results: list[Array], members: list[int], planes: Sequence[Array]) -> list[Array]:
    own = dict(zip(members, planes, strict=True))
    return [np.where(np.isnan(each), each, own.get(number, each)) for number, each in enumerate(results)]

"""The job of finding what changed in a series, and the function that runs it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.tiling import Window, windows_at
from ..image.measured import measured
from ..image.nodata import NoDataError
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from ..image.speckle import Speckle
from ..image.speckle_estimation import MOST_LOOKS, estimate_speckle
from ..image.thermal_noise import with_noise
from ..jobs.memory import require_memory
from ..jobs.progress import Job, Progress, run
from ..jobs.provenance import is_despeckled, recorded
from .omnibus import ChangeTest, expected_looks, measured_looks, tested
from .settings import ChangeSettings
from .stack import Series, series_of

_DEFAULT = ChangeSettings()
_ENOUGH_LOOKS = 16  # in a window, for the test's law to hold in its tail
_SAMPLE = 4_000_000  # pixels, of all the planes together, in which they are measured


@dataclass(frozen=True, eq=False)
class Changes:
    """Each is an image: an array, or a georeferenced ``Scene`` if the series was of scenes."""

    where: Any
    """True where the dates differ by more than speckle explains."""
    when: Any
    """The number of the date, counted from 0 in order of time: the one that is unlike the rest, or the first after a
    lasting change. It is −1 where nothing changed."""
    decibels: Any
    """That date over the rest, or after over before. It is 0 where nothing changed, and NaN with under two dates."""
    lasting: Any
    """True where a step explains the history better than one odd date."""
    dates: tuple[Any, ...] = ()

    @property
    def images(self) -> list[Any]:
        return [self.where, self.when, self.decibels, self.lasting]


def detect_changes(
    images: Any,
    *,
    domain: str | None = _DEFAULT.domain,
    false_alarms: float = _DEFAULT.false_alarms,
    least: float = _DEFAULT.least,
    window: int | None = _DEFAULT.window,
    register: bool = _DEFAULT.register,
) -> Changes:
    """Return where, when and by how much a speckled series changed. ``images`` are as for ``despeckle_series``.

    ``false_alarms`` is the share of unchanged pixels that are marked. ``window`` is the side over which the dates are
    compared; None takes the least that holds 16 looks. A change of under ``least`` dB is not marked.
    Polarisations are tested together.
    """
    settings = ChangeSettings(domain=domain, false_alarms=false_alarms, least=least, window=window, register=register)
    changes = run(detecting_changes(images, settings))
    is_scene = isinstance(images[0] if isinstance(images, list | tuple) else images, Scene)
    where, when, decibels, lasting = changes.images if is_scene else map(np.asarray, changes.images)
    return Changes(where, when, decibels, lasting, changes.dates)


def detecting_changes(images: Any, settings: ChangeSettings) -> Job[Changes]:
    series = yield from series_of(images, settings.domain, settings.register)
    require_memory(
        32 * len(series.planes) * math.prod(series.planes[0].shape),
        "This series",
        "Work on a smaller region, or use the command line.",
    )
    test = yield from planning_test(series, settings)
    return as_changes(
        tested(stacks_in(series, tuple(slice(0, side) for side in series.planes[0].shape)), test),
        series,
        settings,
        test,
    )


def stacks_in(series: Series, window: Window) -> list[Array]:
    """Return intensity [date, row, column] for each polarisation, with the like one first and NaN for what it lacks."""
    stacks, groups = [], series.layout.by_polarisation()
    for members in sorted(groups, key=lambda each: series.planes[each[0]].polarisation not in ("VV", "HH")):
        stacks.append(np.full((len(series.shifts), *(axis.stop - axis.start for axis in window)), np.nan, np.float32))
        for n in members:
            stacks[-1][series.layout.dates[n]] = np.maximum(measured(with_noise(series.planes[n])[0])[window], 0)
    return stacks


def planning_test(series: Series, settings: ChangeSettings) -> Job[ChangeTest]:
    if len(series.shifts) < 2:
        raise ValueError("Changes need two dates or more, and these planes are all of one.")
    yield Progress("Measuring speckle", 0)
    side = math.isqrt(_SAMPLE // len(series.planes))
    windows = windows_at(series.planes[0].shape, side, [(2, 1, 3, 0, 4)] * 2, 4)  # the middle wins a tie
    stacks = stacks_in(series, max(windows, key=partial(_coverage, series)))
    fullest = max(stacks[0], key=lambda each: np.isfinite(each).sum())
    if not (np.isfinite(stacks[0]).sum(0) > 1).any():
        raise NoDataError("No pixel has data on two dates.")
    speckle = estimate_speckle(fullest)
    speckle = speckle if speckle.looks < MOST_LOOKS else Speckle(1)  # too small to measure
    window = settings.window or next(
        (each for each in range(3, 31, 2) if expected_looks(speckle, each) >= _ENOUGH_LOOKS), 31
    )
    looks = [measured_looks(each, window, speckle) for each in stacks]
    is_filtered = any(map(is_despeckled, series.planes))
    note = (
        "The series is despeckled already, so small changes are lost, and the rate of false alarms does not hold. "
        "Test the speckled one." * is_filtered
    )
    yield Progress("Testing", 0.5, chosen={"window": window}, note=note or None)
    return ChangeTest(window, looks, settings.false_alarms, settings.least)


def _coverage(series: Series, window: Window) -> float:
    rows = slice(window[0].start, window[0].stop, max((window[0].stop - window[0].start) // 4, 1))
    return round(sum(float(np.isfinite(measured(series.planes[n])[rows, window[1]]).mean()) for n in (0, -1)), 1)


def as_changes(images: Sequence[Array], series: Series, settings: ChangeSettings, test: ChangeTest) -> Changes:
    first, dates = series.planes[0], series.dates
    blank = Scene(
        images[0],
        PLAIN,
        georeference=first.georeference,
        spacing=first.spacing,
        in_source=first.in_source,
        sources=tuple(dict.fromkeys(path for each in series.planes for path in each.sources)),
    )
    blank = recorded(
        blank,
        "detect_changes",
        settings,
        window=test.window,
        looks=test.looks,
        dates=[each and each.isoformat() for each in dates],
    )
    about = (
        ("changed", "mask", None),
        ("date of change", "other", None),
        ("change", "other", "dB"),
        ("lasting", "mask", None),
    )
    where, when, decibels, lasting = (
        replace(blank, data=data, name=name, kind=kind, unit=unit)
        for data, (name, kind, unit) in zip(images, about, strict=True)
    )
    return Changes(where, when, decibels, lasting, dates)

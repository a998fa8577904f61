"""Finding what changed in a series: the test that suits its speckle, and the images that answer."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import blank
from ...core.progress import Progress, Work
from ...core.tiling import Window, windows_at
from ..image.measured import measured
from ..image.nodata import NoDataError
from ..image.provenance import is_despeckled
from ..image.radiometry import PLAIN
from ..image.scene import Scene
from ..image.speckle import Speckle
from ..image.speckle_estimation import MOST_LOOKS, estimate_speckle
from ..image.thermal_noise import with_noise
from .omnibus import ChangeTest, expected_looks, measured_looks
from .settings import ChangeSettings
from .stack import Series

_ENOUGH_LOOKS = 16  # in a window, for the test's law to hold in its tail
_SAMPLE = 4_000_000  # pixels, of all the planes together, in which they are measured
_DESPECKLED = (
    "The series is despeckled already, so small changes are lost, and the rate of false alarms does not hold. "
    "Test the speckled one."
)


@dataclass(frozen=True, eq=False)
class Changes:
    """Each is an image: an array, or a georeferenced ``Scene`` if the series was of scenes."""

    where: Scene | np.ndarray
    """True where the dates differ by more than speckle explains."""
    when: Scene | np.ndarray
    """The number of the date, counted from 0 in order of time: the one that is unlike the rest, or the first after a
    lasting change. It is −1 where nothing changed."""
    decibels: Scene | np.ndarray
    """That date over the rest, or after over before. It is 0 where nothing changed, and NaN with under two dates."""
    lasting: Scene | np.ndarray
    """True where a step explains the history better than one odd date."""
    dates: tuple[datetime | None, ...] = ()

    @property
    def images(self) -> list[Scene | np.ndarray]:
        return [self.where, self.when, self.decibels, self.lasting]


def stacks_in(series: Series, window: Window) -> list[Array]:
    """Return intensity [date, row, column] for each polarisation and track, with NaN for the dates that it lacks.

    The like polarisation is first.
    """
    stacks, groups = [], sorted(series.layout.comparable(), key=len, reverse=True)
    for members in sorted(groups, key=lambda each: series.planes[each[0]].polarisation not in ("VV", "HH")):
        stacks.append(np.full((len(series.shifts), *(axis.stop - axis.start for axis in window)), np.nan, np.float32))
        for n in members:
            stacks[-1][series.layout.dates[n]] = np.maximum(measured(with_noise(series.planes[n]))[window], 0)
    return stacks


def planning_test(series: Series, settings: ChangeSettings) -> Work[ChangeTest]:
    if len(series.shifts) < 2:
        raise ValueError("Changes need two dates or more, and these planes are all of one.")
    yield Progress("Measuring speckle", 0)
    side = math.isqrt(_SAMPLE // len(series.planes))
    windows = windows_at(series.planes[0].shape, side, [(2, 1, 3, 0, 4)] * 2, 4)  # the middle wins a tie
    stacks = stacks_in(series, max(windows, key=partial(_coverage, series)))
    fullest = max(stacks[0], key=lambda each: np.isfinite(each).sum())
    if not any((np.isfinite(each).sum(0) > 1).any() for each in stacks):
        raise NoDataError("No pixel has data on two dates.")
    speckle = estimate_speckle(fullest)
    speckle = speckle if speckle.looks < MOST_LOOKS else Speckle(1)  # too small to measure
    window = settings.window or next(
        (each for each in range(3, 31, 2) if expected_looks(speckle, each) >= _ENOUGH_LOOKS), 31
    )
    looks = [measured_looks(each, window, speckle) for each in stacks]
    if any(map(is_despeckled, series.planes)):
        yield Progress("Measuring speckle", 0, note=_DESPECKLED)
    return ChangeTest(window, looks, settings.false_alarms, settings.least)


def _coverage(series: Series, window: Window) -> float:
    rows = slice(window[0].start, window[0].stop, max((window[0].stop - window[0].start) // 4, 1))
    return round(sum(float(np.isfinite(measured(series.planes[n])[rows, window[1]]).mean()) for n in (0, -1)), 1)


def change_images(series: Series) -> list[Scene]:
    """Return the images of ``Changes``, in their place but with no values."""
    first = series.planes[0]
    sources = tuple(dict.fromkeys(path for each in series.planes for path in each.sources))

    def image(name: str, dtype: type, kind: str, unit: str | None = None) -> Scene:
        return Scene(
            blank(first.shape, dtype),
            PLAIN,
            name=name,
            kind=kind,
            unit=unit,
            georeference=first.georeference,
            spacing=first.spacing,
            in_source=first.in_source,
            sources=sources,
            provenance=first.provenance,
        )

    return [
        image("changed", bool, "mask"),
        image("date of change", np.int16, "other"),
        image("change", np.float32, "other", "dB"),
        image("lasting", bool, "mask"),
    ]

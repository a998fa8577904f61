"""Finding what changed in a series: the test that suits its speckle, and the images that answer."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.progress import Progress, Work
from ...core.tiling import Window, shape_of, windows_at
from ..image.measured import measured
from ..image.nodata import NoDataError
from ..image.plain_bands import plain_on
from ..image.provenance import is_despeckled
from ..image.scene import Scene
from ..image.speckle import Speckle
from ..image.speckle_estimation import MOST_LOOKS, estimate_speckle
from ..image.thermal_noise import with_noise
from .omnibus import ChangeTest, measured_noise
from .settings import ChangeSettings
from .stack import Series

_ENOUGH_LOOKS = 16  # in a window, for the test's law to hold in its tail
_SAMPLE = 4_000_000  # pixels, of all the planes together, in which they are measured
_DESPECKLED = (
    "The series is despeckled already, so small changes are lost, and the rate of false alarms does not hold. "
    "Test the speckled one."
)
_MAJOR, _DAY = "major change", "day of change"
BESIDE = {_MAJOR: "major", _DAY: "date"}
"""By an image's name, its field in ``Changes``, for those that are saved in files of their own."""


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
    major: Scene | np.ndarray | None = None
    """True where it changed by much, with sharp edges. It is None if it was turned off."""
    date: Scene | np.ndarray | None = None
    """``when`` as a number such as 20240531, and 0 where nothing changed. It is None if the dates are not known."""

    @property
    def images(self) -> list[Scene | np.ndarray]:
        """The four that are saved in one file."""
        return [self.where, self.when, self.decibels, self.lasting]


def stacks_in(series: Series, window: Window) -> list[Array]:
    """Return intensity [date, row, column] for each polarisation and track, with NaN for the dates that it lacks.

    The like polarisation is first.
    """
    stacks, groups = [], sorted(series.layout.comparable(), key=len, reverse=True)
    for members in sorted(groups, key=lambda each: series.planes[each[0]].polarisation not in ("VV", "HH")):
        stacks.append(np.full((len(series.shifts), *shape_of(window)), np.nan, np.float32))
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
    window = settings.window or next((each for each in range(3, 31, 2) if speckle.looks_in(each) >= _ENOUGH_LOOKS), 31)
    noises = [measured_noise(each, window, speckle) for each in stacks]
    if any(map(is_despeckled, series.planes)):
        yield Progress("Measuring speckle", 0, note=_DESPECKLED)
    return ChangeTest(
        window, speckle, noises, len(series.shifts), settings.false_alarms, settings.least, settings.lasting
    )


def _coverage(series: Series, window: Window) -> float:
    rows = slice(window[0].start, window[0].stop, max((window[0].stop - window[0].start) // 4, 1))
    return round(sum(float(np.isfinite(measured(series.planes[n])[rows, window[1]]).mean()) for n in (0, -1)), 1)


def days_of(series: Series) -> list[int] | None:
    """Return each date as a number such as 20240531, if all are known."""
    days = [int(f"{date:%Y%m%d}") for date in series.dates if date]
    return days if len(days) == len(series.dates) else None


def change_images(series: Series, with_major: bool) -> list[Scene]:
    """Return the images of ``Changes``, in their place but with no values."""
    image = partial(plain_on, series.planes)
    dates = {number: f"{date:%Y-%m-%d}" if date else f"date {number + 1}" for number, date in enumerate(series.dates)}
    images = [
        replace(image("changed", bool, "mask"), legend={1: "changed"}),
        replace(image("date of change", np.int16, "other"), legend=dates),
        image("change", np.float32, "other", "dB"),
        replace(image("lasting", bool, "mask"), legend={1: "lasting change"}),
    ]
    if with_major:
        images.append(replace(image(_MAJOR, bool, "mask"), legend={1: "major change"}))
    if days := days_of(series):
        images.append(replace(image(_DAY, np.int32, "mask"), legend=dict(zip(days, dates.values(), strict=True))))
    return images

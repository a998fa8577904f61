"""Stacks of dates and polarisations: despeckling them together, and finding what changed."""

from .changes import BESIDE, Changes, change_images, days_of, planning_test, stacks_in
from .major import REACH as MAJOR_REACH
from .major import Major, finding_major, measuring_major
from .methods import SpeckledSeries, despeckling_series, measuring_series
from .omnibus import ChangeTest, lasting_patches, tested
from .settings import ChangeSettings, SeriesSettings
from .stack import Layout, Series, series_of

__all__ = [
    "BESIDE",
    "MAJOR_REACH",
    "ChangeSettings",
    "ChangeTest",
    "Changes",
    "Layout",
    "Major",
    "Series",
    "SeriesSettings",
    "SpeckledSeries",
    "change_images",
    "days_of",
    "despeckling_series",
    "finding_major",
    "lasting_patches",
    "measuring_major",
    "measuring_series",
    "planning_test",
    "series_of",
    "stacks_in",
    "tested",
]

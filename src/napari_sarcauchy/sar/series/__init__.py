"""Stacks of dates and polarisations: despeckling them together, and finding what changed."""

from .changes import Changes, change_images, planning_test, stacks_in
from .methods import SpeckledSeries, despeckling_series, measuring_series
from .omnibus import ChangeTest, tested
from .settings import ChangeSettings, SeriesSettings
from .stack import Layout, Series, series_of

__all__ = [
    "ChangeSettings",
    "ChangeTest",
    "Changes",
    "Layout",
    "Series",
    "SeriesSettings",
    "SpeckledSeries",
    "change_images",
    "despeckling_series",
    "measuring_series",
    "planning_test",
    "series_of",
    "stacks_in",
    "tested",
]

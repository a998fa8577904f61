"""Stacks of dates and polarisations: despeckling them together, and finding what changed."""

from .changes import Changes, detect_changes, detecting_changes
from .job import as_given, despeckle_series, despeckling_series
from .settings import ChangeSettings, SeriesSettings
from .stack import Layout, Series, series_of

__all__ = [
    "ChangeSettings",
    "Changes",
    "Layout",
    "Series",
    "SeriesSettings",
    "as_given",
    "despeckle_series",
    "despeckling_series",
    "detect_changes",
    "detecting_changes",
    "series_of",
]

"""Despeckling."""

from .adaptive import despeckling_adaptively
from .job import despeckle, despeckling
from .posterior import sampling_despeckled
from .settings import DespeckleSettings

__all__ = ["DespeckleSettings", "despeckle", "despeckling", "despeckling_adaptively", "sampling_despeckled"]

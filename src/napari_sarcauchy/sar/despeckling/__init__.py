"""Despeckling."""

from .job import despeckle, despeckling
from .posterior import sampling_despeckled
from .regridding import despeckling_plane
from .settings import DespeckleSettings

__all__ = ["DespeckleSettings", "despeckle", "despeckling", "despeckling_plane", "sampling_despeckled"]

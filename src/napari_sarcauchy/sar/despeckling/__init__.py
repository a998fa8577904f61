"""Despeckling."""

from .job import despeckle, despeckling
from .settings import DespeckleSettings

__all__ = ["DespeckleSettings", "despeckle", "despeckling"]

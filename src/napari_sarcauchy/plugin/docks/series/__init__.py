"""The Time series dock."""

from .dock import SeriesDock

__all__ = ["SeriesDock"]

"""The Fit statistics dock."""

from .dock import StatisticsDock

__all__ = ["StatisticsDock"]

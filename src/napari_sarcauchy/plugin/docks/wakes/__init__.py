"""The Detect wakes dock."""

from .dock import WakeDock

__all__ = ["WakeDock"]

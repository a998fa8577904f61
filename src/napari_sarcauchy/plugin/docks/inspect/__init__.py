"""The Inspect dock."""

from .dock import InspectDock

__all__ = ["InspectDock"]

"""The docks that make masks, and list their patches."""

from .docks import RegionsDock, WaterDock
from .threshold import ThresholdDock

__all__ = ["RegionsDock", "ThresholdDock", "WaterDock"]

"""The Complex views dock, with its Spectrum tab; and the Coherence dock."""

from .coherence import CoherenceDock
from .dock import ComplexDock

__all__ = ["CoherenceDock", "ComplexDock"]

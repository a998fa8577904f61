"""The coherence and the phase of a pair of complex images."""

from .coherence import REACH, Pair, estimating_coherence, measuring_pair
from .settings import CoherenceSettings
from .shifting import LARGEST as LARGEST_SHIFT

__all__ = ["LARGEST_SHIFT", "REACH", "CoherenceSettings", "Pair", "estimating_coherence", "measuring_pair"]

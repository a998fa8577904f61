"""Finding open water, and telling a flood from water that was there before."""

from .finding import REACH, Water, classes_of, legend_of, mean_decibels, measuring_water
from .levels import water_levels
from .settings import WaterSettings
from .sorting import Sorted, is_shadow_mask, sorting

__all__ = [
    "REACH",
    "Sorted",
    "Water",
    "WaterSettings",
    "classes_of",
    "is_shadow_mask",
    "legend_of",
    "mean_decibels",
    "measuring_water",
    "sorting",
    "water_levels",
]

"""Masks: making one by a level, tidying it, limiting an image to it, and listing its patches."""

from .levels import dividing_level
from .regions import Region, Regions, RegionTile, area_text, in_square_kilometres, joined_regions, numbers_of, traced
from .settings import RegionSettings, ThresholdSettings, TidySettings
from .thresholding import Levels, between, levels_for, own_values, unit_of
from .tidying import Tidying
from .within import bounds_of, within

__all__ = [
    "Levels",
    "Region",
    "RegionSettings",
    "RegionTile",
    "Regions",
    "ThresholdSettings",
    "TidySettings",
    "Tidying",
    "area_text",
    "between",
    "bounds_of",
    "dividing_level",
    "in_square_kilometres",
    "joined_regions",
    "levels_for",
    "numbers_of",
    "own_values",
    "traced",
    "unit_of",
    "within",
]

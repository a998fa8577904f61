"""Measuring an image: along a line, in a region, and at a bright point. Levels are intensity, given in dB."""

from .extents import Extent, area_of, extent_of
from .levels import MOST_SAMPLES, RegionLevels, decibels_at, profile_along, region_levels
from .point_target import PointTarget, point_target

__all__ = [
    "MOST_SAMPLES",
    "Extent",
    "PointTarget",
    "RegionLevels",
    "area_of",
    "decibels_at",
    "extent_of",
    "point_target",
    "profile_along",
    "region_levels",
]

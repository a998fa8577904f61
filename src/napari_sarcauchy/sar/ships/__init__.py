"""Finding ships, measuring their hulls, and pairing them with AIS."""

from .ais import LONGEST_SILENCE, AisRecord, Match, Matches, matched
from .clutter import BLOCK, block_quantiles, per_pixel
from .detection import (
    SeaLevels,
    Sighting,
    Waters,
    fleet_of,
    not_yet_in,
    polarisations_of,
    sea_levels,
    ship_at,
    ships_in,
)
from .hulls import LONGEST
from .land import CoarseLand, Land, land_from
from .patches import REACH as SURROUNDINGS
from .results import Fleet, Vessel
from .sea_level import at_sea_level
from .settings import ShipSettings

__all__ = [
    "BLOCK",
    "LONGEST",
    "LONGEST_SILENCE",
    "SURROUNDINGS",
    "AisRecord",
    "CoarseLand",
    "Fleet",
    "Land",
    "Match",
    "Matches",
    "SeaLevels",
    "ShipSettings",
    "Sighting",
    "Vessel",
    "Waters",
    "at_sea_level",
    "block_quantiles",
    "fleet_of",
    "land_from",
    "matched",
    "not_yet_in",
    "per_pixel",
    "polarisations_of",
    "sea_levels",
    "ship_at",
    "ships_in",
]

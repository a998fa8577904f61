"""Finding ships, measuring their hulls, and pairing them with AIS."""

from .ais import LONGEST_SILENCE, AisRecord, Match, Matches, matched
from .clutter import BLOCK, block_quantiles, per_pixel
from .hulls import LONGEST
from .job import detect_ships, finding_ships, finding_ships_in, polarisations_of
from .land import CoarseLand, land_from
from .results import Fleet, Vessel
from .settings import ShipSettings

__all__ = [
    "BLOCK",
    "LONGEST",
    "LONGEST_SILENCE",
    "AisRecord",
    "CoarseLand",
    "Fleet",
    "Match",
    "Matches",
    "ShipSettings",
    "Vessel",
    "block_quantiles",
    "detect_ships",
    "finding_ships",
    "finding_ships_in",
    "land_from",
    "matched",
    "per_pixel",
    "polarisations_of",
]

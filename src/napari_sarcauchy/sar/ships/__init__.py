"""Finding ships, measuring their hulls, and pairing them with AIS."""

from .ais import LONGEST_SILENCE, AisRecord, Match, Matches, matched
from .job import detect_ships, finding_ships
from .results import Fleet, Vessel
from .settings import ShipSettings

__all__ = [
    "LONGEST_SILENCE",
    "AisRecord",
    "Fleet",
    "Match",
    "Matches",
    "ShipSettings",
    "Vessel",
    "detect_ships",
    "finding_ships",
    "matched",
]

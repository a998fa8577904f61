"""Finding ships' wakes, and their headings and speeds."""

from .cells import Cell, CellSearch, Found
from .detection import Fairway, fairway_of, flight_over, given_ships, search_in, unsearched
from .ownership import one_owner_each
from .results import Line, RadonAxes, Survey, Views, Wake
from .scoring import WakeScore, score_wakes
from .settings import WakeSettings

__all__ = [
    "Cell",
    "CellSearch",
    "Fairway",
    "Found",
    "Line",
    "RadonAxes",
    "Survey",
    "Views",
    "Wake",
    "WakeScore",
    "WakeSettings",
    "fairway_of",
    "flight_over",
    "given_ships",
    "one_owner_each",
    "score_wakes",
    "search_in",
    "unsearched",
]

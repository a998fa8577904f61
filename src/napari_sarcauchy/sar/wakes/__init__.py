"""Finding ships' wakes, and their headings and speeds."""

from .cells import Cell, Found
from .detection import Fairway, fairway_of, flight_over, given_ships, search_in, unsearched
from .ownership import one_owner_each
from .results import Line, Survey, Views, Wake
from .settings import WakeSettings

__all__ = [
    "Cell",
    "Fairway",
    "Found",
    "Line",
    "Survey",
    "Views",
    "Wake",
    "WakeSettings",
    "fairway_of",
    "flight_over",
    "given_ships",
    "one_owner_each",
    "search_in",
    "unsearched",
]

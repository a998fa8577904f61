"""Finding ships' wakes, and their headings and speeds."""

from .job import detect_wakes, detecting
from .results import Line, Survey, Views, Wake
from .settings import WakeSettings

__all__ = ["Line", "Survey", "Views", "Wake", "WakeSettings", "detect_wakes", "detecting"]

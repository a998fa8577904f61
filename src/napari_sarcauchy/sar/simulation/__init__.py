"""The sea and ships' wakes as a SAR sees them.

Rows run along the flight and columns away from the radar. Positions are (row, column), and angles are degrees
clockwise from image up.
"""

from .job import Simulation, simulate_sea, simulating
from .settings import PRESETS, SeaSettings, Ship

__all__ = ["PRESETS", "SeaSettings", "Ship", "Simulation", "simulate_sea", "simulating"]

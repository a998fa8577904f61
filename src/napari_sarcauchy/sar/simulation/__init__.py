"""The sea and ships' wakes as a SAR sees them.

Rows run along the flight and columns away from the radar. Positions are (row, column), and angles are degrees
clockwise from image up.
"""

from .sea import Simulation, simulating
from .settings import PRESETS, RADARS, SeaSettings, Ship
from .ships import ShipTruth

__all__ = ["PRESETS", "RADARS", "SeaSettings", "Ship", "ShipTruth", "Simulation", "simulating"]

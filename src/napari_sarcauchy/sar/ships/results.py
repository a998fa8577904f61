"""What the ship detector returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..geometry.bearings import Point
from ..image.scene import Scene
from .land import CoarseLand


@dataclass(frozen=True)
class Vessel:
    position: Point
    """The (row, column) of the hull's middle."""
    length: float | None
    width: float | None
    """Metres, or None if the pixels' size is unknown."""
    axis: float
    """The hull's direction over the ground, in degrees clockwise from image up, from 0 to 180."""
    confidence: float
    """The probability that it is a ship, roughly."""
    peak: float
    """The brightest pixel, in dB."""
    longitude: float | None = None
    latitude: float | None = None
    scene: Scene | None = field(default=None, repr=False, compare=False)
    """The image that was searched. Its provenance ends with the search's settings."""


class Fleet(NamedTuple):
    vessels: list[Vessel]
    land: CoarseLand
    """All that was left out as land."""
    scene: Scene

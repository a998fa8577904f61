"""Colour pictures of polarisations, dates or any three images."""

from .channels import Colouring, colour_planes, coloured, measuring_colour
from .choosing import OF_MATRICES, Chosen, chosen_for
from .settings import ColourSettings

__all__ = [
    "OF_MATRICES",
    "Chosen",
    "ColourSettings",
    "Colouring",
    "chosen_for",
    "colour_planes",
    "coloured",
    "measuring_colour",
]

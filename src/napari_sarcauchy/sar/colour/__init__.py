"""Colour pictures of polarisations, dates or any three images."""

from .channels import Colouring, colour_planes, coloured, measuring_colour
from .choosing import Chosen, chosen_for
from .settings import ColourSettings

__all__ = ["Chosen", "ColourSettings", "Colouring", "chosen_for", "colour_planes", "coloured", "measuring_colour"]

"""Figures for reports, drawn from the data. matplotlib is loaded only when one is."""

from .content import Marks, Panel, Picture
from .laying import caption_of, laying
from .looks import Look, plain_colours
from .page import Page
from .settings import FigureSettings
from .sheet import PALETTE, aspect_of, sheet_for

__all__ = [
    "PALETTE",
    "FigureSettings",
    "Look",
    "Marks",
    "Page",
    "Panel",
    "Picture",
    "aspect_of",
    "caption_of",
    "laying",
    "plain_colours",
    "sheet_for",
]

"""From a product's band to an image that is ready to be despeckled and geocoded."""

from .bursts import has_bursts, joined
from .multilook import multilooked
from .noise import denoised
from .overview import overview_of
from .settings import PrepareSettings
from .steps import in_decibels, prepared_band

__all__ = [
    "PrepareSettings",
    "denoised",
    "has_bursts",
    "in_decibels",
    "joined",
    "multilooked",
    "overview_of",
    "prepared_band",
]

"""From a product's band to an image that is ready to be despeckled and geocoded."""

from .bursts import has_bursts, join_bursts, joined
from .job import in_decibels, prepared_band
from .noise import remove_thermal_noise
from .settings import PrepareSettings

__all__ = [
    "PrepareSettings",
    "has_bursts",
    "in_decibels",
    "join_bursts",
    "joined",
    "prepared_band",
    "remove_thermal_noise",
]

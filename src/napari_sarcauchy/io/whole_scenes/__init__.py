"""Jobs on a scene of any size, tile by tile on dask. This process does all the reading and writing."""

from .geocoding import geocode
from .preparing import prepare, preparing
from .restoring import TILE, for_band, process_scene, processing, restoring_band
from .ships import match_ais, read_land, surveying

__all__ = [
    "TILE",
    "for_band",
    "geocode",
    "match_ais",
    "prepare",
    "preparing",
    "process_scene",
    "processing",
    "read_land",
    "restoring_band",
    "surveying",
]

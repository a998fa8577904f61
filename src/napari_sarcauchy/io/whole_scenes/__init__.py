"""Jobs on a scene of any size, tile by tile on dask. This process does all the reading and writing."""

from .geocoding import geocode
from .preparing import prepare, preparing
from .restoring import TILE, for_band, process_scene, processing, restoring_band

__all__ = ["TILE", "for_band", "geocode", "prepare", "preparing", "process_scene", "processing", "restoring_band"]

"""Putting a scene on a map, with or without a model of the terrain."""

from .grid import MapGrid, local_zone, map_grid, missed, whereabouts, window_of_box, window_on_dem
from .mapping import Geocoding, MapTile, require_geometry
from .mesh import Mesh, Nodes
from .regridding import (
    aligned_to,
    is_on,
    mosaic_of,
    on_grid_of,
    pixel_in,
    resampled,
    spread_over,
    warp_between,
    widened,
)
from .settings import GeocodeSettings
from .terrain import Terrain

__all__ = [
    "GeocodeSettings",
    "Geocoding",
    "MapGrid",
    "MapTile",
    "Mesh",
    "Nodes",
    "Terrain",
    "aligned_to",
    "is_on",
    "local_zone",
    "map_grid",
    "missed",
    "mosaic_of",
    "on_grid_of",
    "pixel_in",
    "require_geometry",
    "resampled",
    "spread_over",
    "warp_between",
    "whereabouts",
    "widened",
    "window_of_box",
    "window_on_dem",
]

"""Putting a scene on a map, with or without a model of the terrain."""

from .grid import MapGrid, local_zone, map_grid, missed, whereabouts, window_of_box, window_on_dem
from .mapping import Geocoding, MapTile, require_geometry
from .mesh import Mesh, Nodes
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
    "local_zone",
    "map_grid",
    "missed",
    "require_geometry",
    "whereabouts",
    "window_of_box",
    "window_on_dem",
]

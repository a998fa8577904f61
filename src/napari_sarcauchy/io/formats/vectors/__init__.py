"""Points, lines and polygons from GeoJSON, CSV, Shapefile, GeoPackage and KML."""

from .drawing import Drawing, Drawn
from .reading import is_vectors, read_vectors

__all__ = ["Drawing", "Drawn", "is_vectors", "read_vectors"]

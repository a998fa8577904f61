"""Reading the land that a search for ships leaves out."""

from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.lazy import Pixels
from ..sar.image.scene import Scene
from ..sar.ships import at_sea_level
from .formats.vectors import is_vectors, read_vectors
from .reading import read_heights


def read_land(path: Path, scene: Scene) -> list[Array] | Pixels:
    """Return a file's polygons as [vertex, (row, column)] of a scene, or its mask."""
    if not is_vectors(path):
        return read_heights(path).data
    drawing, scene = read_vectors(path), at_sea_level(scene)
    rings = (each.points for each in drawing.items if each.kind == "polygon")
    polygons = [np.column_stack(scene.pixel_at(*ring.T)) if drawing.in_degrees else ring[:, ::-1] for ring in rings]
    if not polygons or any(np.isnan(each).any() and not np.isnan(each).all() for each in polygons):
        raise ValueError(
            f"{path.name} has no polygon, or one that reaches too far from the scene. Cut the land to the scene."
        )
    return [each for each in polygons if np.isfinite(each).all()]

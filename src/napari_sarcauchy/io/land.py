"""Reading the land that a search for ships leaves out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..sar.image.scene import Scene, whole_of
from ..sar.ships import at_sea_level
from .formats.vectors import is_vectors, read_vectors
from .reading import read_heights


def read_land(path: Path, scene: Scene, corner: Sequence[int] = (0, 0)) -> list[Array] | Scene:
    """Return a file's polygons as [vertex, (row, column)] of a scene, or its mask.

    ``corner`` is where the scene starts in the image that it was cut from, in which a file's pixels count.
    """
    if not is_vectors(path):
        mask, whole = read_heights(path), whole_of(scene)[0]
        if (mask.located_by and scene.located_by) or mask.shape == scene.shape or mask.shape != whole.shape:
            return mask
        return mask.crop(*(slice(at, at + side) for at, side in zip(corner, scene.shape, strict=True)), lazy=True)
    drawing, scene = read_vectors(path), at_sea_level(scene)
    rings = (each.points for each in drawing.items if each.kind == "polygon")
    polygons = [
        np.column_stack(scene.pixel_at(*ring.T)) if drawing.in_degrees else ring[:, ::-1] - corner for ring in rings
    ]
    if not polygons or any(np.isnan(each).any() and not np.isnan(each).all() for each in polygons):
        raise ValueError(
            f"{path.name} has no polygon, or one that reaches too far from the scene. Cut the land to the scene."
        )
    return [each for each in polygons if np.isfinite(each).all()]

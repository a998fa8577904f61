"""Land as a layer: one that a search found, and one that the user drew or painted."""

from itertools import product
from typing import Any

import numpy as np
from napari.layers import Labels, Layer, Shapes
from scipy import ndimage

from ....core.arrays import Array
from ....core.tiling import Window
from ....sar.ships.land import CoarseLand
from ...layers.names import SEPARATOR
from ...layers.outlines import LINES, outline_of, shapes_in
from ...layers.source import Source, in_pixels


def land_layer(land: CoarseLand, source: Source) -> Labels:
    placement = source.placement | {"scale": np.multiply(source.placement["scale"], land.step)}
    colours = {None: "transparent", 1: "olive"}
    name = f"Land{SEPARATOR}{source.name}"
    return Labels(land.mask.astype(np.uint8), name=name, colormap=colours, opacity=0.4, **placement)


def land_in(layer: Layer, image: Layer, source: Source) -> Any:
    """Return what a search takes as its ``land``."""
    if isinstance(layer, Shapes):
        outlines = (outline_of(vertices, kind) for vertices, kind in shapes_in(layer) if kind not in LINES)
        if not (polygons := [in_pixels(image, layer, each) - source.corner for each in outlines]):
            raise ValueError(f"{layer.name} has no polygon. Draw the land in it, or choose another layer.")
        return polygons
    mask, (origin, down, across) = (
        np.asarray(layer.data) != 0,
        _in_layer(layer, image, source, [(0, 0), (1, 0), (0, 1)]),
    )
    steps = np.column_stack([down - origin, across - origin])

    def within(window: Window) -> Array:
        first, shape = [axis.start for axis in window], [axis.stop - axis.start for axis in window]
        # The margin repeats the edge, so that a coarse mask reaches the image's last pixels.
        return ndimage.affine_transform(padded, steps, origin + 1 + steps @ first, shape, order=0, mode="grid-constant")

    padded = np.pad(mask, 1, "edge")
    return within


def covers(layer: Layer, image: Layer, source: Source) -> bool:
    corners = _in_layer(layer, image, source, list(product(*((0, side - 1) for side in source.shape))))
    return bool(((corners > -1) & (corners < np.add(layer.data.shape, 1))).all())


def _in_layer(layer: Layer, image: Layer, source: Source, pixels: Any) -> Array:
    return in_pixels(layer, image, np.add(pixels, source.corner))

"""A layer as a scene that lies where the canvas shows it, beside another."""

from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Labels

from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene, moved
from .display import domain_held
from .metadata import scene_behind
from .outlines import to_pixels, to_world


def scene_in(layer: Any) -> Scene:
    """Return a snapshot of any image or labels, under the layer's name."""
    data = layer.data[0] if layer.multiscale else layer.data
    if isinstance(layer, Labels) and isinstance(data, np.ndarray):
        data = data.copy()  # it may be painted meanwhile
    if scene := scene_behind(data, layer.metadata):
        own = replace(scene, domain=PLAIN, kind="mask") if isinstance(layer, Labels) else scene
        return replace(own, name=layer.name)
    if isinstance(layer, Labels):
        return Scene(data, PLAIN, name=layer.name, kind="mask")
    if layer.rgb:
        colours = np.moveaxis(np.asarray(data), -1, 0)
        colours = colours if colours.dtype == np.uint8 else np.rint(255 * colours.clip(0, 1)).astype(np.uint8)
        return Scene(np.maximum(colours[:3], 1) * colours[3:].all(0), PLAIN, name=layer.name, kind="colour")
    return Scene(data, domain_held(layer), name=layer.name, domain_guessed=True)


def scene_beside(
    layer: Any,
    base: Any,
) -> Scene:
    """Return a layer's scene so that a job aligns it with that of ``base``, even if one has no place."""
    scene, grid = scene_in(layer), scene_behind(base.data[0] if base.multiscale else base.data, base.metadata)
    if layer is base or (scene.located_by and grid and grid.located_by):
        return scene
    origin, down, across = to_pixels(base, to_world(layer, [(0, 0), (1, 0), (0, 1)])).round(4)
    if max(abs(down[1] - origin[1]), abs(across[0] - origin[0])) > 1e-3:
        raise ValueError(f"{layer.name} is turned against {base.name}, and has no place to match it by.")
    grid, factors = grid or Scene(np.zeros((1, 1)), PLAIN), (1 / (down - origin)[0], 1 / (across - origin)[1])
    place = grid.georeference and grid.georeference.regridded(origin, factors)
    spacing = grid.spacing and (grid.spacing[0] / factors[0], grid.spacing[1] / factors[1])
    return replace(scene, georeference=place, in_source=moved(grid, origin.tolist(), factors), spacing=spacing)

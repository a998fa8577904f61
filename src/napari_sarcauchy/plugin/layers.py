"""From scenes to napari layers."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..sar.radiometry import sample_of
from ..sar.scene import Scene

LayerData = tuple[Any, dict[str, Any], str]
SCENE = "scene"
"""The key in a layer's metadata of the scene behind it, which holds complex data and georeferencing."""
TWIN = "clean_twin"
"""The key in a simulated layer's metadata of the scene that is its truth."""


def viewable(data: Array) -> Array:
    """Image layers refuse complex data, so that is shown as amplitude."""
    return np.abs(data) if np.iscomplexobj(data) else data


def contrast(data: Array, domain: str) -> dict[str, Any]:
    """Return layer arguments that show the clutter, however bright the targets are."""
    values = viewable(sample_of(data))
    if values.size == 0:
        return {"contrast_limits": (0.0, 1.0)}
    low, upper_quartile, high = (float(value) for value in np.quantile(values, [0.005, 0.75, 0.998]))
    if domain == "db":
        return {"contrast_limits": (low, max(min(high, upper_quartile + 10), low + 1))}
    # Intensity is shown by its square root, so that it looks as its amplitude would.
    power = 2 if domain == "intensity" else 1
    high = min(max(high, 1.3**power * upper_quartile), 2.6**power * upper_quartile)
    return {"contrast_limits": (0.0, high if high > 0 else 1.0), "gamma": 1 / power}


def in_metres(scene: Scene) -> dict[str, Any]:
    """Return layer arguments that give a simulated scene its scale."""
    return {"scale": scene.spacing, "units": ("m", "m"), "axis_labels": ("azimuth", "range")} if scene.radar else {}


def image_layer(scene: Scene, **arguments: Any) -> LayerData:
    defaults = {"name": scene.name, "rgb": False, "metadata": {SCENE: scene}}
    return (viewable(scene.data), defaults | in_metres(scene) | contrast(scene.data, scene.domain) | arguments, "image")


def twin_layers(observed: Scene, truth: Scene) -> list[LayerData]:
    """Return an image over its hidden truth, which may be on a finer grid, with one contrast for both."""
    top = image_layer(observed, metadata={SCENE: observed, TWIN: truth})
    if observed.shape != truth.shape:
        top[1]["scale"] = tuple(np.divide(truth.shape, observed.shape))
    return [image_layer(truth, visible=False, contrast_limits=top[1]["contrast_limits"]), top]

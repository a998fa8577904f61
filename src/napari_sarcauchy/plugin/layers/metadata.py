"""What we keep in a layer's metadata."""

from dataclasses import replace
from typing import Any

from napari.layers import Image

from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene

LayerData = tuple[Any, dict[str, Any], str]
SCENE = "scene"
"""The key in a layer's metadata of the scene behind it, which holds complex data and georeferencing."""
TWIN = "clean_twin"
"""The key in a simulated layer's metadata of the scene that is its truth."""
HISTORY = "phase_history"
"""The key in a quick-look layer's metadata of the phase history behind it."""
DECIBELS = "zero_db"
"""The key, if a layer shows its scene in dB, of the amplitude that is 0 dB."""
AUXILIARY = "auxiliary"
"""A key that is true for a layer that only illustrates, such as a preview. No dock takes one as input unasked."""
FEATURES = "ships"
"""The key in a layer of wakes of their ships, as features to save with it."""


def scene_behind(data: Any, metadata: dict[str, Any]) -> Scene | None:
    """Return a layer's scene, with the layer's own values unless those only picture it."""
    scene = metadata.get(SCENE)
    if not isinstance(scene, Scene) or scene.shape != tuple(data.shape):
        return None
    return scene if scene.domain == "complex" or DECIBELS in metadata else replace(scene, data=data)


def is_image(layer: Any) -> bool:
    return isinstance(layer, Image)


def is_region(layer: Any, kinds: Any) -> bool:
    return isinstance(layer, kinds) and not layer.metadata.get(AUXILIARY)


def is_offered(layer: Any) -> bool:
    """Tell whether a dock may take a layer as its input unasked."""
    scene = layer.metadata.get(SCENE)
    return not layer.metadata.get(AUXILIARY) and not (isinstance(scene, Scene) and scene.domain == PLAIN)

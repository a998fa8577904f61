"""What we keep in a layer's metadata."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from napari.layers import Image

from ...core.lazy import LazyStack
from ...sar.geometry.locating import is_placed
from ...sar.image.colours import is_colour
from ...sar.image.elements import band_name
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from .pyramid import pyramids_behind

LayerData = tuple[Any, dict[str, Any], str]
PLUGIN = "napari-sarcauchy"

SCENE = "scene"
"""The key in a layer's metadata of the scene behind it, which holds complex data and georeferencing."""
TWIN = "clean_twin"
"""The key in a simulated or degraded layer's metadata of its truth: the scene, or else the values, of a layer."""
HISTORY = "phase_history"
"""The key in a quick-look layer's metadata of the phase history behind it."""
DECIBELS = "zero_db"
"""The key, if a layer shows its scene in dB, of the amplitude that is 0 dB."""
AUXILIARY = "auxiliary"
"""A key that is true for a layer that only illustrates, such as a preview. No dock takes one as input unasked."""
FRAME = "ground_frame"
"""The key of the frame that a layer's place on the canvas counts in, if it has a place on the Earth."""
UNSETTLED = "unsettled"
"""A key that is true until a layer that was placed without knowing its viewer is laid in that viewer's frame."""
OPENED = "opened_from"
"""The key of the file, the band's index and the stated values, for a layer that is as it was read."""
STACKED = "stacked_from"
"""The key of the files and the polarisation's index, for a series that is as it was read."""
RESULT = "is_result"
"""A key that is true for a layer that a dock made."""
RUN = "run"
"""The key in a result's metadata of its dock's job and a mark, which the layers of one run share."""
CORNER = "corner"
"""The key in a layer of ships or wakes of the pixel at which the region that was searched begins."""
ALL_LAND = "all_land"
"""A key that is true for a layer of all the land that a search left out."""
SHOWN_AS = "shown_as"
"""The key, if the user chose how a layer's values are shown, of that domain."""
CASED = "cased"
"""A key that is true for a layer of straight lines or of rings, which are drawn with a dark casing."""
TOUR = "tour"
"""The key, in a sample's last layer until a viewer has it, of its job, a hint, and the number of its layers."""
FEATURES = "ships"
"""The key in a layer of wakes of their ships, as features to save with it."""
_SHARED_BY_SIBLINGS = "shape", "date", "dates", "georeference", "in_source"


def scene_behind(data: Any, metadata: dict[str, Any]) -> Scene | None:
    """Return a layer's scene, with the layer's own values unless those only picture it."""
    scene = metadata.get(SCENE)
    if isinstance(scene, Scene) and is_colour(scene):
        return scene if scene.shape[1:] == tuple(data.shape[:2]) else None
    if not isinstance(scene, Scene) or scene.shape != tuple(data.shape):
        return None
    planes = scene.data.planes if isinstance(scene.data, LazyStack) else [scene.data]
    is_pictured = [id(each.image) for each in pyramids_behind(data)] == list(map(id, planes))
    return scene if is_pictured or scene.domain == "complex" or DECIBELS in metadata else replace(scene, data=data)


def is_twin(layer: Any, twin: object) -> bool:
    return twin is not None and (layer.metadata.get(SCENE) is twin or layer.data is twin)


def is_image(layer: Any) -> bool:
    return isinstance(layer, Image)


def is_region(layer: Any, kinds: Any) -> bool:
    return isinstance(layer, kinds) and not layer.metadata.get(AUXILIARY)


def is_offered(layer: Any) -> bool:
    """Tell whether a dock may take a layer as its input unasked."""
    scene = layer.metadata.get(SCENE)
    return not layer.metadata.get(AUXILIARY) and not (isinstance(scene, Scene) and scene.domain == PLAIN)


def scene_of(layer: Any) -> Scene | None:
    scene = layer.metadata.get(SCENE)
    return scene if isinstance(scene, Scene) else None


def placed_scene_of(layer: Any) -> Scene | None:
    """Return the scene of an image that has a place on the Earth."""
    scene = scene_of(layer) if is_image(layer) else None
    return scene if scene and is_placed(scene.georeference) else None


def siblings_of(layer: Any, layers: Iterable[Any]) -> list[Any]:
    """Return the other polarisations or matrix elements of an image, each once, with the cross polarisation first."""
    if layer is None or (own := scene_of(layer)) is None or not (band := band_name(own)):
        return []
    found: dict[str, Any] = {}
    for other in filter(is_image, layers):
        scene = scene_of(other)
        if scene and scene.domain != PLAIN and (name := band_name(scene)) and name != band:
            is_alike = all(getattr(own, each) == getattr(scene, each) for each in _SHARED_BY_SIBLINGS)
            if is_alike and [each["job"] for each in own.provenance] == [each["job"] for each in scene.provenance]:
                is_of_its_run = (
                    other.metadata.get(RUN) == layer.metadata.get(RUN) and scene.sources[:1] == own.sources[:1]
                )
                found[name] = other if is_of_its_run else found.get(name, other)
    return [found[name] for name in sorted(found, key=lambda name: name[0] != band[0])]

"""The writers behind napari's Save menu."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import io
from ..core.progress import SarWarning
from ..io.access.atomic import check_suffix
from ..io.export.vectors import Feature, write_features
from ..io.writing import FEATURES as SUFFIXES
from ..sar.image.colours import is_colour
from ..sar.image.scene import Scene
from .dialogs import patiently
from .layers.metadata import CORNER, FEATURES, FRAME, HISTORY, SCENE, LayerData, scene_behind
from .layers.vectors import features_of


def write_images(path: str, layers: list[LayerData]) -> list[str]:
    """Save the scene behind each layer as a band: complex if it is, though the layer shows its amplitude."""
    bands = []
    for data, state, _ in layers:
        values = data[0] if state.get("multiscale") else data
        scene = scene_behind(values, state["metadata"])
        if state.get("rgb") and not (scene and is_colour(scene)):
            raise ValueError(f"{state['name']} is a colour picture with no scene. Save it with napari's own writer.")
        if state["metadata"].get(FRAME) and not (scene and scene.georeference):
            note = f"{state['name']} is saved with no CRS, since it is not on the grid of a georeferenced image."
            warnings.warn(note, SarWarning, stacklevel=2)
        bands.append(np.asarray(values) if scene is None else replace(scene, name=state["name"]))
    patiently(lambda: io.write(path, bands), "Saving")
    return [path]


def write_history(path: str, _: object, state: dict[str, Any]) -> list[str]:
    if (history := state["metadata"].get(HISTORY)) is None:
        raise ValueError(f"{state['name']} is an image, and only phase history is saved as .mat. Save it as GeoTIFF.")
    patiently(lambda: io.write(path, history), "Saving")
    return [path]


def write_vectors(path: str, layers: list[LayerData]) -> list[str]:
    """Save points and shapes as they now stand, edits included. Wakes go with their ships, unless rejected."""
    check_suffix(Path(path), SUFFIXES, "Points and shapes")
    scenes = [state["metadata"].get(SCENE) for _, state, _ in layers]
    if any(scene is not scenes[0] for scene in scenes):
        raise ValueError("These layers come from different runs. Save them apart.")
    scene = scenes[0] if isinstance(scenes[0], Scene) else None
    ships: list[Feature] = layers[0][1]["metadata"].get(FEATURES, [])
    known = {_place_of(ship): ship for ship in ships}
    features = [] if any(kind == "points" for _, _, kind in layers) else list(ships)
    for data, state, kind in layers:
        for feature in features_of(data, state, kind, on_ground=scene is None):
            if kind == "points" and scene and feature.properties.get("kind") != "ais":
                feature = known.get(
                    _place_of(feature), feature._replace(properties={"kind": "ship", **feature.properties})
                )
            features.append(feature)
    rejected = {ship.properties["ship"] for ship in ships if ship.properties.get("review") == "rejected"}
    features = [feature for feature in features if feature.properties.get("ship") not in rejected]
    if len({feature.degrees is None for feature in features}) > 1:
        raise ValueError("Only some of these layers have a place on the Earth. Save them apart.")
    write_features(Path(path), features, scene, layers[0][1]["metadata"].get(CORNER, (0, 0)))
    return [path]


def _place_of(feature: Feature) -> tuple[float, ...]:
    return tuple(np.round(np.ravel(feature.points), 2))

"""The writers behind napari's Save menu."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import io
from ..io.export.vectors import Feature, write_features
from ..io.writing import FEATURES as SUFFIXES
from ..io.writing import check_suffix
from ..sar.image.scene import Scene
from .frame.dialogs import patiently
from .layers.metadata import FEATURES, SCENE, LayerData, scene_behind


def write_images(path: str, layers: list[LayerData]) -> list[str]:
    """Save the scene behind each layer as a band: complex if it is, though the layer shows its amplitude."""
    bands = []
    for data, state, _ in layers:
        values = data[0] if state.get("multiscale") else data
        if state.get("rgb"):
            raise ValueError(f"{state['name']} is a colour picture. Save it with napari's own writer.")
        scene = scene_behind(values, state["metadata"])
        bands.append(np.asarray(values) if scene is None else replace(scene, name=state["name"]))
    patiently(lambda: io.write(path, bands), "Saving")
    return [path]


def write_vectors(path: str, layers: list[LayerData]) -> list[str]:
    """Save lines and points as they now stand, edits included, with the ships that they belong to."""
    check_suffix(Path(path), SUFFIXES, "Wakes")
    scenes = [state["metadata"].get(SCENE) for _, state, _ in layers]
    if any(scene is not scenes[0] for scene in scenes):
        raise ValueError("These layers come from different runs. Save them apart.")
    ships: list[Feature] = layers[0][1]["metadata"].get(FEATURES, [])
    features = [] if any(kind == "points" for _, _, kind in layers) else list(ships)
    for data, state, kind in layers:
        rows = state["features"].to_dict("records") or [{}] * len(data)
        for item, properties in zip(data, rows, strict=True):
            points = np.atleast_2d(item)[:, -2:]
            same = (ship for ship in ships if kind == "points" and np.allclose(ship.points, points))
            features.append(
                next(same, Feature(points, {"kind": "ship"} | properties if kind == "points" else properties))
            )
    write_features(Path(path), features, scenes[0] if isinstance(scenes[0], Scene) else None)
    return [path]

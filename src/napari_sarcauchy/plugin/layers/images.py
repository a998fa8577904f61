"""From scenes to napari layers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import for_display
from ...sar.formation import PhaseHistory, quick_look
from ...sar.image.radiometry import PLAIN, sample_of
from ...sar.image.scene import Scene
from .metadata import DECIBELS, HISTORY, SCENE, TWIN, LayerData

FLOOR = -50.0
_COARSEST = 1024  # pixels a side, for the top of a pyramid


def in_decibels(scene: Scene, zero: float) -> Array:
    amplitude = np.abs(scene.data) if scene.domain != "intensity" else np.sqrt(np.maximum(scene.data, 0))
    return 20 * np.log10(np.maximum(amplitude / np.float32(zero), np.float32(1e-6)))


def formed_placement(scene: Scene) -> dict[str, Any]:
    """Return layer arguments that put a formed image's origin at 0 m."""
    translate = -np.floor_divide(scene.shape, 2) * scene.spacing
    return {"scale": scene.spacing, "translate": translate, "units": ("m", "m"), "axis_labels": ("−y", "x")}


def quick_look_layer(history: PhaseHistory, name: str) -> LayerData:
    scene = replace(quick_look(history), name=name)
    peak = float(np.abs(scene.data).max())
    picture = in_decibels(scene, peak)
    # A very bright target would push the clutter below the floor, so the whole window then moves down.
    clutter = float(np.median(picture))
    top = 0.0 if clutter > FLOOR - 3 else round(max(clutter, -90) - FLOOR - 8)
    arguments = {"name": name, "metadata": {SCENE: scene, HISTORY: history, DECIBELS: peak}}
    return picture, arguments | formed_placement(scene) | {"contrast_limits": (top + FLOOR, top)}, "image"


def viewable(data: Array) -> Array:
    """Image layers refuse complex data, so that is shown as amplitude."""
    return np.abs(data) if np.iscomplexobj(data) else data


def contrast(data: Array, domain: str) -> dict[str, Any]:
    """Return layer arguments that show the clutter, however bright the targets are."""
    values = viewable(sample_of(data))
    if values.size == 0:
        return {"contrast_limits": (0.0, 1.0)}
    low, upper_quartile, high = (float(value) for value in np.quantile(values, [0.005, 0.75, 0.998]))
    if domain == PLAIN:
        known = np.asarray(data)[np.isfinite(data)]
        return {"contrast_limits": (float(known.min()), float(max(known.max(), known.min() + 1e-6)))}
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
    if isinstance(scene.data, np.ndarray):
        data: Any = viewable(scene.data)
        sample = data
    else:
        steps = [2**level for level in range(max(math.ceil(math.log2(max(scene.shape) / _COARSEST)), 1) + 1)]
        data = [for_display(scene.data, step, viewable) for step in steps]
        data[-1] = sample = np.asarray(data[-1])
    return data, defaults | in_metres(scene) | contrast(sample, scene.domain) | arguments, "image"


def twin_layers(observed: Scene, truth: Scene) -> list[LayerData]:
    """Return an image over its hidden truth, which may be on a finer grid, with one contrast for both."""
    top = image_layer(observed, metadata={SCENE: observed, TWIN: truth})
    if observed.shape != truth.shape:
        top[1]["scale"] = tuple(np.divide(truth.shape, observed.shape))
    return [image_layer(truth, visible=False, contrast_limits=top[1]["contrast_limits"]), top]


def band_layers(scenes: Sequence[Scene]) -> list[LayerData]:
    """Return a file's bands. Plain ones start hidden, as do all large ones but the first, which are slow to read."""
    shown = [scene for scene in scenes if scene.domain != PLAIN] or scenes
    shown = [scene for scene in shown if scene is shown[0] or isinstance(scene.data, np.ndarray)]
    return [image_layer(scene, visible=scene in shown) for scene in scenes]

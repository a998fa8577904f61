"""From scenes to napari layers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.kernels.smoothing import box
from ...core.lazy import LazyStack, is_costly
from ...sar.formation import PhaseHistory, quick_look
from ...sar.geometry.ground import middle_of_grid
from ...sar.geometry.locating import is_placed
from ...sar.image.radiometry import PLAIN, from_intensity, sample_of, to_intensity
from ...sar.image.scene import Scene
from .ground_frame import frame_for
from .metadata import DECIBELS, FRAME, HISTORY, SCENE, TWIN, UNSETTLED, LayerData, scene_of
from .pyramid import overviews_for, pyramid_of, viewable

FLOOR = -50.0
_LOOKED = 5  # pixels a side, that are averaged
_SHOWN_WHOLE = 20  # letters of a name
_ABOVE_PYRAMID = 30  # dB by which a target that the top of a pyramid skipped may exceed its clutter


def in_decibels(scene: Scene, zero: float) -> Array:
    amplitude = np.abs(scene.data) if scene.domain != "intensity" else np.sqrt(np.maximum(scene.data, 0))
    return 20 * np.log10(np.maximum(amplitude / np.float32(zero), np.float32(1e-6)))


def placement_of(scene: Scene) -> dict[str, Any]:
    """Return the layer arguments that give a scene its place and its size, in metres where those are known."""
    place = scene.georeference
    if is_placed(place) and np.isfinite(scene.locate(*middle_of_grid(scene.shape))).all():
        frame = frame_for(scene)
        return frame.placement(scene) | {"metadata": {FRAME: frame, UNSETTLED: True}}
    if place and place.transform and scene.spacing and not place.crs and place.transform[4] < 0:  # a formed image
        a, _, x, _, e, y = place.transform
        return {"scale": (-e, a), "translate": (-y - e / 2, x + a / 2), "units": ("m", "m"), "axis_labels": ("−y", "x")}
    start, steps = np.reshape(scene.in_source, (2, 2))
    if not scene.spacing:
        return {"scale": tuple(steps), "translate": tuple(start)}
    metres = {"scale": scene.spacing, "translate": tuple(start / steps * scene.spacing), "units": ("m", "m")}
    return metres | ({"axis_labels": ("azimuth", "range")} if scene.radar else {})


def merged(*arguments: dict[str, Any]) -> dict[str, Any]:
    """Join layer arguments, and the metadata in them."""
    metadata = {key: value for each in arguments for key, value in each.get("metadata", {}).items()}
    return {key: value for each in arguments for key, value in each.items()} | {"metadata": metadata}


def quick_look_layer(history: PhaseHistory, name: str) -> LayerData:
    scene = replace(quick_look(history), name=name)
    peak = float(np.abs(scene.data).max())
    picture = in_decibels(scene, peak)
    # A very bright target would push the clutter below the floor, so the whole window then moves down.
    clutter = float(np.median(picture))
    top = 0.0 if clutter > FLOOR - 3 else round(max(clutter, -90) - FLOOR - 8)
    arguments = {"name": name, "metadata": {SCENE: scene, HISTORY: history, DECIBELS: peak}}
    return picture, merged(arguments, placement_of(scene), {"contrast_limits": (top + FLOOR, top)}), "image"


def contrast(data: Array, domain: str) -> dict[str, Any]:
    """Return layer arguments that show the clutter, however bright the targets are."""
    values = viewable(sample_of(data))
    if values.size == 0:
        return {"contrast_limits": (0.0, 1.0)}
    low, upper_quartile, high = (float(value) for value in np.quantile(values, [0.005, 0.75, 0.998]))
    if domain == PLAIN:
        known = np.asarray(data)[np.isfinite(data)]
        low, high = float(known.min()), float(known.max())
        return {"contrast_limits": (low, high) if high > low else (low - 1, low + 1)}
    if domain == "db":
        return {"contrast_limits": (low, max(min(high, upper_quartile + 10), low + 1))}
    # Intensity is shown by its square root, so that it looks as its amplitude would.
    power = 2 if domain == "intensity" else 1
    high = min(max(high, 1.3**power * upper_quartile), 2.6**power * upper_quartile)
    return {"contrast_limits": (0.0, high if high > 0 else 1.0), "gamma": 1 / power}


def full_range(layer: Any) -> tuple[float, float]:
    """Return the span that a layer's contrast slider needs to reach all of its values."""
    values = layer.data[-1] if layer.multiscale else layer.data
    values = values[:: max(len(values) // 3, 1)] if isinstance(values, LazyStack) else np.asarray(values)
    low, high = layer.contrast_limits
    if layer.multiscale and (scene := scene_of(layer)) and scene.domain != PLAIN:
        power = 10 if scene.domain == "intensity" else 20
        high = high + _ABOVE_PYRAMID if scene.domain == "db" else high * 10 ** (_ABOVE_PYRAMID / power)
    values = values[np.isfinite(values)] if values.dtype.kind == "f" else values
    return (min(low, float(values.min())), max(high, float(values.max()))) if values.size else (low, high)


def image_layer(scene: Scene, **arguments: Any) -> LayerData:
    """Arguments with a scale of their own place the layer themselves."""
    is_held = isinstance(scene.data, np.ndarray)
    data: Any = viewable(np.asarray(scene)) if is_held else pyramid_of(scene.data, overviews_for(scene))
    defaults = {"name": scene.name, "rgb": False, "metadata": {SCENE: scene}}
    place = {} if "scale" in arguments else placement_of(scene)
    sample = data if is_held else data[-1]
    if is_costly(scene.data) and scene.domain not in (PLAIN, "complex"):  # its likeness may still be speckled
        sample = from_intensity(box(to_intensity(sample, scene.domain), _LOOKED), scene.domain)
    return data, merged(defaults, place, contrast(sample, scene.domain), arguments), "image"


def twin_layers(observed: Scene, truth: Scene) -> list[LayerData]:
    """Return an image over its hidden truth, which may be on a finer grid, with one contrast for both."""
    top = image_layer(observed, metadata={SCENE: observed, TWIN: truth})
    if observed.shape != truth.shape:
        top[1]["scale"] = tuple(np.divide(truth.shape, observed.shape) * (truth.spacing or 1))
    return [image_layer(truth, visible=False, contrast_limits=top[1]["contrast_limits"]), top]


def distinct_first(names: Sequence[str]) -> list[str]:
    """Move the words in which names differ to the front, since the layer list cuts out the middle of a long one."""
    split = [re.findall(r"[^\s_]+", name) for name in names]
    common = set.intersection(*map(set, split)) if len(names) > 1 else set()

    def reordered(name: str, words: list[str]) -> str:
        own = [word for word in words if word not in common]
        if not (common and own) or words[: len(own)] == own or len(name) <= _SHOWN_WHOLE:
            return name
        rest = re.sub(rf"[\s_]?(?<![^\s_])(?:{'|'.join(map(re.escape, own))})(?![^\s_])", "", name)
        return f"{' '.join(own)} {rest.strip(' _')}"

    return list(map(reordered, names, split))

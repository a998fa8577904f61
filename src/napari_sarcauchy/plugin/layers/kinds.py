"""The kind of layer that suits a scene: labels for a mask, colours for a picture, and else an image."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from napari.utils.colormaps import ensure_colormap

from ...core.lazy import LazyStack, changed
from ...sar.figures import PALETTE, plain_colours
from ...sar.image.colours import is_colour, with_opacity
from ...sar.image.elements import is_off_diagonal
from ...sar.image.patches import survey
from ...sar.image.radiometry import PLAIN, floating
from ...sar.image.scene import Scene
from .display import CYCLIC, DIVERGING
from .images import image_layer, merged, placement_of
from .metadata import SCENE, LayerData
from .pyramid import colour_pyramid_of, pyramid_of
from .stacks import stack_layer, with_dates_axis

LARGEST_PAINTED = 40_000_000  # pixels; a larger mask is shown as a pyramid, which cannot be painted
_STRETCH = 0.01, 0.99  # the quantiles at the ends of the colours
_COLOURS = {"twilight": CYCLIC, "RdBu_r": DIVERGING, "viridis": "viridis"}  # on the canvas, for those of a figure


def layer_for(scene: Scene, **arguments: Any) -> LayerData:
    """Arguments with a scale of their own place the layer themselves."""
    if is_colour(scene):
        return _colour_layer(scene, arguments)
    if scene.kind == "mask" and scene.legend:
        return _labels_layer(scene, arguments)
    if scene.ndim == 3:
        stack = replace(scene, data=LazyStack([each.data for each in scene.planes]))
        return stack_layer(stack, **with_dates_axis(arguments, "part") if "scale" in arguments else arguments)
    is_made = scene.domain == PLAIN and scene.kind != "mask" and scene.provenance and not scene.legend
    data, own, kind = image_layer(scene, **arguments)
    look = _plain_look(scene, data[-1] if isinstance(data, list) else data) if is_made else {}
    return data, own | {name: value for name, value in look.items() if name not in arguments}, kind


def band_layers(scenes: Sequence[Scene]) -> list[LayerData]:
    """Return a file's bands. Plain ones start hidden, as do all large ones but the first, which are slow to read."""
    shown = [scene for scene in scenes if scene.domain != PLAIN and not is_off_diagonal(scene)] or scenes
    shown = [scene for scene in shown if scene is shown[0] or isinstance(scene.data, np.ndarray)]
    return [layer_for(scene, visible=scene in shown) for scene in scenes]


def meanings_of(scene: Scene) -> dict[str, list[Any]]:
    """Return the features by which napari's status bar names a mask's values."""
    return {"index": list(scene.legend), "is": list(scene.legend.values())}


def _placed(scene: Scene, arguments: dict[str, Any]) -> dict[str, Any]:
    return merged(
        {"name": scene.name, "metadata": {SCENE: scene}}, {} if "scale" in arguments else placement_of(scene), arguments
    )


def _colour_layer(scene: Scene, arguments: dict[str, Any]) -> LayerData:
    data = with_opacity(scene.data) if isinstance(scene.data, np.ndarray) else colour_pyramid_of(scene.data.planes)  # type: ignore[attr-defined]
    return data, _placed(scene, arguments) | {"rgb": True, "contrast_limits": (0, 255)}, "image"


def _labels_layer(scene: Scene, arguments: dict[str, Any]) -> LayerData:
    """The scene holds the layer's own array, so that it follows what is painted."""
    dtype = np.uint8 if max(scene.legend) < 256 else np.int32
    whole = changed(scene.data, lambda values: np.nan_to_num(values).astype(dtype))
    data: Any
    if whole.size <= LARGEST_PAINTED:
        data = whole = np.asarray(whole)
    else:
        data = pyramid_of(whole)
    count = len(scene.legend)
    colours = PALETTE[:count] if count <= 3 else ensure_colormap("turbo").map(np.linspace(0.08, 0.92, count))
    colormap: dict[int | None, Any] = {None: "transparent"}
    colormap.update(zip(scene.legend, colours, strict=True))
    look = {"colormap": colormap, "opacity": 0.6}
    return data, _placed(replace(scene, data=whole), look | {"features": meanings_of(scene)} | arguments), "labels"


def _plain_look(scene: Scene, values: Any) -> dict[str, Any]:
    sample = floating(survey(values))
    known = sample[np.isfinite(sample)]
    name, (low, high) = plain_colours(scene.kind, *(np.quantile(known, _STRETCH).tolist() if known.size else (0, 0)))
    return {"colormap": _COLOURS[name], "contrast_limits": (low, high)} if high > low else {}

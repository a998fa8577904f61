"""The two things that we need of napari's canvas, which has no public way to them."""

from typing import Any


def widget_of(viewer: Any) -> Any:
    """Return the canvas's Qt widget, or None if the viewer has no window."""
    canvas = _canvas_of(viewer)
    return canvas and canvas.native


def visual_of(viewer: Any, layer: Any) -> Any:
    """Return the VisPy node that draws a layer."""
    if not (visual := getattr(_canvas_of(viewer), "layer_to_visual", {}).get(layer)):
        raise ValueError("This version of napari does not let a layer be cut. Use the flicker key instead.")
    return visual.node


def _canvas_of(viewer: Any) -> Any:
    return getattr(getattr(getattr(viewer, "window", None), "_qt_viewer", None), "canvas", None)

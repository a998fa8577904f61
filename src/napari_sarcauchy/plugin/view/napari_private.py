"""Every use of napari's private parts. Each does without, if a later napari lacks the part."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Array


def widget_of(viewer: Any) -> Any:
    """Return the canvas's Qt widget, or None if the viewer has no window."""
    return getattr(_canvas_of(viewer), "native", None)


def visual_of(viewer: Any, layer: Any) -> Any:
    """Return the VisPy node that draws a layer."""
    if not (visual := getattr(_canvas_of(viewer), "layer_to_visual", {}).get(layer)):
        raise ValueError("This version of napari does not let a layer be cut. Use the flicker key instead.")
    return visual.node


def label_visual_of(node: Any) -> Any:
    """Return the VisPy text that draws the labels of a layer's node, or None."""
    return getattr(node, "text", None)


def restyle_layer_list(viewer: Any, restyle: Callable[[Any, Any], None]) -> bool:
    """Have ``restyle(option, index)`` alter each row of the layer list, and tell whether that could be done."""
    listing: Any = getattr(_qt_viewer_of(viewer), "layers", None)
    own: Any = listing and listing.itemDelegate()
    if not hasattr(own, "loading_frame_changed"):
        return False

    class Restyled(type(own)):  # type: ignore[misc]
        def initStyleOption(self, option: Any, index: Any) -> None:
            super().initStyleOption(option, index)
            restyle(option, index)

    listing.setItemDelegate(delegate := Restyled(listing))
    delegate.loading_frame_changed.connect(listing.viewport().update)
    return True


def divert_refresh(layer: Any, refresh: Callable[..., None]) -> bool:
    """Have ``refresh(layer, ...)`` called in place of the layer's own, and tell whether that could be done.

    If not, the layer reads on the window's thread, as any other does.
    """
    return _divert(layer, "refresh", refresh)


def before_inserting(layers: Any, prepare: Callable[[Any], None]) -> bool:
    """Have ``prepare(layer)`` called before a layer is added. napari draws it before any listener hears of it."""
    reference = weakref.WeakMethod(prepare)

    def insert(own: Any, index: int, layer: Any) -> None:
        if method := reference():
            method(layer)
        type(own).insert(own, index, layer)

    return _divert(layers, "insert", insert)


def wrap_slicing(layer: Any, wrapper: Callable[[Any, Callable[[], None]], None]) -> bool:
    """When a slider moves, have ``wrapper(layer, slice_it)`` called in place of ``slice_it()``."""

    def slice_dims(own: Any, *arguments: Any, **options: Any) -> None:
        wrapper(own, lambda: type(own)._slice_dims(own, *arguments, **options))

    return hasattr(layer, "_slice_dims") and _divert(layer, "_slice_dims", slice_dims)


def text_colours_of(layer: Any) -> Array:
    """Return the colours of a layer's labels, or else white."""
    return getattr(layer.text.color, "_values", np.ones(4))


def _divert(owner: Any, method: str, function: Callable[..., None]) -> bool:
    reference = weakref.ref(owner)
    try:
        setattr(owner, method, lambda *arguments, **options: function(reference(), *arguments, **options))
    except (AttributeError, ValueError):
        return False
    return True


def _canvas_of(viewer: Any) -> Any:
    return getattr(_qt_viewer_of(viewer), "canvas", None)


def _qt_viewer_of(viewer: Any) -> Any:
    return getattr(getattr(viewer, "window", None), "_qt_viewer", None)

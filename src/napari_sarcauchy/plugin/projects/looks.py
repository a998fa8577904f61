"""How a layer is shown, and what is drawn in it, as plain data."""

import json
from typing import Any

import numpy as np
from napari.utils.colormaps import AVAILABLE_COLORMAPS, Colormap

from ...core.settings import plain
from ..view.napari_private import text_colours_of

_COMMON = "name", "visible", "opacity", "blending", "scale", "translate", "rotate", "shear", "affine", "axis_labels"
_OWN = {
    "image": ("rgb", "contrast_limits", "gamma", "interpolation2d"),
    "labels": (),
    "points": (
        "ndim",
        "size",
        "symbol",
        "face_color",
        "border_color",
        "border_width",
        "border_width_is_relative",
        "shown",
    ),
    "shapes": ("ndim", "shape_type", "edge_width", "edge_color", "face_color", "z_index"),
    "vectors": ("ndim", "edge_width", "edge_color", "length", "vector_style"),
}
KINDS = tuple(_OWN)
_NUMBERS = {"rotate", "affine", "size", "face_color", "edge_color", "border_color", "border_width", "shown"}


def look_of(layer: Any, kind: str) -> dict[str, Any]:
    state = layer.as_layer_data_tuple()[1]
    own = _OWN[kind] if kind in ("image", "labels") or len(layer.data) else ("ndim",)
    look = {name: plain(state[name]) for name in (*_COMMON, *own)} | {"units": list(map(str, layer.units))}
    look |= {"symbol": list(map(str, layer.symbol))} if "symbol" in own else {}
    if kind == "image":
        look["colour_bar"] = layer.colorbar.visible
        colours = layer.colormap
        look["colormap"] = {
            "name": colours.name,
            "colors": colours.colors.tolist(),
            "controls": colours.controls.tolist(),
        }
    elif kind == "labels":
        direct = getattr(layer.colormap, "color_dict", None)
        look |= {"label_colours": [[key, plain(colour)] for key, colour in direct.items()]} if direct else {}
    elif len(layer.data):
        look["features"] = json.loads(layer.features.to_json(orient="split", double_precision=15))
        if kind != "vectors" and any(strings := np.broadcast_to(layer.text.values, len(layer.data)).tolist()):
            colours = np.broadcast_to(text_colours_of(layer), (len(strings), 4)).tolist()
            look["text"] = {
                "string": strings,
                "color": colours,
                "size": layer.text.size,
                "anchor": str(layer.text.anchor),
                "translation": plain(layer.text.translation),
            }
    return look


def arguments_of(look: dict[str, Any], kind: str) -> dict[str, Any]:
    """Only the listed arguments are taken from a file."""
    arguments = {
        name: np.array(look[name]) if name in _NUMBERS else look[name]
        for name in (*_COMMON, *_OWN[kind], "units")
        if name in look
    }
    if colours := look.get("colormap"):
        known = AVAILABLE_COLORMAPS.get(colours["name"])
        is_known = (
            known is not None
            and np.shape(known.colors) == np.shape(colours["colors"])
            and np.allclose(known.colors, colours["colors"])
        )
        arguments["colormap"] = (
            colours["name"] if is_known else Colormap(**{key: colours[key] for key in ("name", "colors", "controls")})
        )
    if colours := look.get("label_colours"):
        arguments["colormap"] = {key: np.array(colour) for key, colour in colours}
    if (table := look.get("features")) and table["columns"]:
        arguments["features"] = {
            name: [row[index] for row in table["data"]] for index, name in enumerate(table["columns"])
        }
    if text := look.get("text"):
        arguments["text"] = {key: text[key] for key in ("string", "color", "size", "anchor", "translation")}
    return arguments

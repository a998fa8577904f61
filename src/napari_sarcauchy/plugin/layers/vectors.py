"""From drawings to layers, and back."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from napari.utils.transforms import Affine, CompositeAffine

from ...core.arrays import Array
from ...core.progress import SarWarning
from ...io.export.vectors import Feature
from ...io.formats.vectors import Drawing, Drawn
from .ground_frame import GroundFrame, shared_frames
from .metadata import FRAME, UNSETTLED, LayerData
from .outlines import LINES, as_held, as_meant, outline_of

OUTLINED = {"face_color": "transparent", "edge_color": "orange"}


def vector_layers(drawing: Drawing, name: str, frames: Sequence[GroundFrame] = ()) -> list[LayerData]:
    """Return a layer of the points and one of the shapes, as far as there are any.

    ``frames`` are those of the viewer that they are likely to go to, which then need not lay them out again.
    """
    if any(a.kind == "polygon" and a.properties is b.properties for a, b in pairwise(drawing.items)):
        note = f"{name}: each part of a multi-polygon becomes a shape of its own, and a region is one shape."
        warnings.warn(note, SarWarning, stacklevel=2)
    frame = None
    if drawing.in_degrees:
        first = drawing.items[0].points[0]
        near = (each for each in (*frames, *shared_frames()) if each.reaches(*first))
        frame = next(near, None) or GroundFrame.around(*first)
    groups = {
        kind: [each for each in drawing.items if (each.kind == "point") == (kind == "points")]
        for kind in ("shapes", "points")
    }
    layers: list[LayerData] = []
    for kind, items in groups.items():
        if items:
            arguments = {"name": f"{name} {kind}" if all(groups.values()) else name, "features": _columns(items)}
            arguments["metadata"] = {FRAME: frame, UNSETTLED: items}
            if kind == "points":
                arguments |= {"face_color": "transparent", "border_color": "cyan"}
            else:
                types = [each.kind if each.kind == "polygon" or len(each.points) == 2 else "path" for each in items]
                held = [as_held(each.points, kind)[1] for each, kind in zip(items, types, strict=True)]
                arguments |= OUTLINED | {"shape_type": held}
            layers.append((laid_out(items, frame), arguments | ({"units": ("m", "m")} if frame else {}), kind))
    return layers


def laid_out(items: Sequence[Drawn], frame: GroundFrame | None) -> Any:
    """Return the data of a layer of points, or of shapes."""
    outlines = [as_held(each.points, each.kind)[0] for each in items]
    places = frame.worlds_at(outlines) if frame else [each[:, ::-1] for each in outlines]
    if not all(np.isfinite(each).all() for each in places):
        raise ValueError("Some features lie too far apart to be shown on one map. Save those near the image alone.")
    return np.concatenate(places) if items[0].kind == "point" else places


def features_of(data: Any, state: dict[str, Any], kind: str, on_ground: bool) -> list[Feature]:
    """Return a layer's points or shapes, in its own coordinates, and if ``on_ground`` with their places."""
    held = state["shape_type"] if kind == "shapes" else ["point"] * len(data)
    shapes = [as_meant(np.atleast_2d(item).astype(float), each) for item, each in zip(data, held, strict=True)]
    outlines, types = [outline_of(*each) for each in shapes], [each for _, each in shapes]
    to_world = Affine(affine_matrix=state["affine"]).compose(
        CompositeAffine(state["scale"], state["translate"], rotate=state["rotate"], shear=state["shear"])
    )
    worlds: list[Array] = [np.atleast_2d(to_world(each))[:, -2:] for each in outlines]
    frame = _frame_of(state["metadata"], worlds) if on_ground else None
    rows = state["features"].to_dict("records") or [{}] * len(data)
    return [
        Feature(
            outline[:, -2:], properties, None, each not in (*LINES, "point"), frame.locate(world) if frame else None
        )
        for outline, world, each, properties in zip(outlines, worlds, types, rows, strict=True)
    ]


def _frame_of(metadata: dict[str, Any], worlds: list[Array]) -> GroundFrame | None:
    """A viewer with no window tells its layers nothing, so there the frame is that of the image that is drawn on."""
    if FRAME in metadata or not worlds:
        return metadata.get(FRAME)
    return next((frame for frame in shared_frames() if frame.shows(np.concatenate(worlds))), None)


def _columns(items: Sequence[Drawn]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for each in items for name in each.properties)
    return {name: [each.properties.get(name) for each in items] for name in names}

"""Saving a project. A layer that is as it was read is kept as a path, and any other with its values."""

import zlib
from collections.abc import Sized
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ...core.lazy import LazyStack
from ...core.settings import plain, values_of
from ...io.access.atomic import check_suffix
from ...io.export.project_file import SUFFIX, Packing
from ...io.export.scene_record import scene_record
from ...sar.image.provenance import provenance
from ...sar.image.scene import Scene
from ..dialogs import patiently
from ..layers.metadata import (
    ALL_LAND,
    AUXILIARY,
    CASED,
    CORNER,
    DECIBELS,
    FEATURES,
    FRAME,
    HISTORY,
    OPENED,
    RESULT,
    RUN,
    SCENE,
    SHOWN_AS,
    STACKED,
    TWIN,
    is_twin,
    scene_behind,
    scene_of,
)
from ..view import view_of
from .looks import KINDS, look_of

PLAIN_KEYS = ALL_LAND, AUXILIARY, CASED, CORNER, DECIBELS, RESULT, RUN, SHOWN_AS
_SAMPLED = 128  # pixels a side


def save_project(viewer: Any, path: Path) -> list[str]:
    """Return the lines of a report."""
    check_suffix(path, (SUFFIX,), "Projects")
    view, packing, report = view_of(viewer), Packing(path), []
    layers = [each for each in viewer.layers if not _is_passing(each)]
    report += [f"{each.name} is left out: it only illustrates." for each in viewer.layers if _is_passing(each)]
    report += [
        f"{each.name} is left out: a project holds no {_kind(each)}." for each in layers if _kind(each) not in KINDS
    ]
    layers, frames = [each for each in layers if _kind(each) in KINDS], view.frames
    records = [_record(layer, layers, frames, packing) for layer in layers]
    records += [
        each
        | {
            "opened": _with_files(each["opened"], packing),
            "frame": None,
            "twin": None,
            "is_unplaced": True,
        }
        for each in view.unopened
    ]
    camera = viewer.scene.camera
    document = {
        "layers": records,
        "frames": [
            {name: getattr(frame, name) for name in ("crs", "origin", "upright", "northward")} for frame in frames
        ],
        "north_up": view.is_north_up,
        "camera": {"center": camera.center, "zoom": camera.zoom},
        "point": viewer.dims.point,
        "active": next((index for index, each in enumerate(layers) if each is viewer.layers.selection.active), None),
        "docks": {},
        "runs": [],
    }
    if view.bench:
        from ..workbench.stored import stored_runs  # it needs Qt, which a viewer with no docks may lack

        document["runs"] = stored_runs(view.bench, layers, report)
        document["docks"] = _docks(view.bench, layers, packing, report)
    patiently(lambda: packing.write(document), "Saving")
    if view.bench:
        view.bench.runs.is_saved = True
    return [f"Saved {counted(layers)} as {path.name}.", *report]


def digest_of(scene: Scene) -> int:
    """Return a checksum of a scene's place, and of a sample of its values if they are in memory."""
    stride = max(scene.shape) // _SAMPLED + 1
    sample = np.nan_to_num(scene.data[..., ::stride, ::stride]).tobytes() if isinstance(scene.data, np.ndarray) else b""
    return zlib.crc32(sample + repr(plain(scene.georeference and scene.georeference.transform)).encode())


def counted(layers: Sized) -> str:
    return f"{len(layers)} layer{'s' * (len(layers) != 1)}"


def _is_passing(layer: Any) -> bool:
    """Tell a preview or an inset from a sweep, a replay or a composite, which are kept."""
    is_kept = layer.ndim > 2 or getattr(layer, "rgb", False)
    return bool(layer.metadata.get(AUXILIARY) and layer.metadata.get(RESULT)) and not is_kept


def _kind(layer: Any) -> str:
    return layer.as_layer_data_tuple()[2]


def _with_files(opened: dict[str, Any], packing: Packing) -> dict[str, Any]:
    others = {"stacked_with": list(map(packing.file, opened["stacked_with"]))} if "stacked_with" in opened else {}
    return opened | others | {"path": packing.file(opened["path"])}


def _record(layer: Any, layers: list[Any], frames: list[Any], packing: Packing) -> dict[str, Any]:
    kind, metadata, scene = _kind(layer), layer.metadata, scene_of(layer)
    record: dict[str, Any] = {
        "kind": kind,
        "look": look_of(layer, kind),
        "metadata": {key: metadata[key] for key in PLAIN_KEYS if key in metadata},
        "frame": next((index for index, each in enumerate(frames) if each is metadata.get(FRAME)), None),
        "twin": next((index for index, each in enumerate(layers) if is_twin(each, metadata.get(TWIN))), None),
    }
    if kind not in ("image", "labels"):
        # Their scene only places them, and is kept without its values.
        record |= {"drawn": list(layer.data), "ships": [each[:3] for each in metadata.get(FEATURES, ())]}
        return record | ({"scene": scene_record(scene, packing.file)} if scene else {})
    values = layer.data[0] if layer.multiscale else layer.data
    scene = scene_behind(values, metadata)
    if (
        scene
        and OPENED in metadata
        and (layer.multiscale or scene.domain == "complex" or values is metadata[SCENE].data)
    ):
        path, band, stated = metadata[OPENED]
        return record | {
            "opened": {
                "path": packing.file(path),
                "band": band,
                "stated": stated,
                "shape": scene.shape,
                "provenance": scene.provenance,
                "digest": digest_of(scene),
            }
        }
    if scene and STACKED in metadata and isinstance(values, LazyStack):
        (path, *others), band = metadata[STACKED]
        about = {"band": band, "stated": {}, "shape": scene.shape, "provenance": scene.provenance}
        return record | {"opened": _with_files(about | {"path": path, "stacked_with": others}, packing)}
    if history := metadata.get(HISTORY):
        parts = {each.name: getattr(history, each.name) for each in fields(history)}
        arrays = {name: packing.array(each) for name, each in parts.items() if isinstance(each, np.ndarray)}
        record["history"] = {
            "arrays": arrays,
            "name": history.name,
            "sources": list(map(packing.file, history.sources)),
        }
    record |= {"scene": scene_record(scene, packing.file)} if scene else {}
    return record | {"values": packing.array(scene.data if scene else values)}


def _docks(bench: Any, layers: list[Any], packing: Packing, report: list[str]) -> dict[str, Any]:
    records: dict[str, Any] = {}
    for title, dock in bench.docks.items():
        record: dict[str, Any] = records.setdefault(title, {"in_front": dock is bench.front})
        record["layers"] = {
            name: layers.index(box.value) if box.value in layers else None for name, box in dock.pickers.boxes.items()
        }
        record["controls"] = dock.panel.state() if dock.job else {}
        try:
            record["settings"] = dock.job and provenance(dock.job, settings := dock.settings(), {})
        except ValueError as error:
            report.append(f"The settings of {title} are left out: {error}")
            continue
        named = (name for name, spec in settings.specs().items() if spec.is_path) if dock.job else ()
        files = {name: Path(text) for name in named if (text := values_of(settings)[name])}
        record["files"] = {name: packing.file(path) for name, path in files.items() if path.is_file()}
    return records

"""Opening a project. All of it is read before the viewer is touched, so that a bad one costs nothing."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Layer

from ...core.penalties import missing_note
from ...core.settings import plain
from ...io.export.project_file import Unpacking, opened_project
from ...io.export.scene_record import scene_from
from ...io.export.vectors import Feature
from ...jobs.saved_settings import settings_in
from ...sar.formation import PhaseHistory
from ...sar.image.colours import is_colour, with_opacity
from ..dialogs import patiently
from ..layers.ground_frame import GroundFrame
from ..layers.images import in_decibels
from ..layers.kinds import meanings_of
from ..layers.metadata import DECIBELS, FEATURES, FRAME, HISTORY, SCENE, TWIN, UNSETTLED, placed_scene_of
from ..layers.opening import bands_of
from ..layers.pyramid import viewable
from ..layers.stacks import stack_layers
from ..view import view_of
from .looks import arguments_of
from .saving import PLAIN_KEYS, counted, digest_of

_FAULTS = ValueError, KeyError, IndexError, TypeError
Ask = Callable[[Path], Path | None]
"""Given a file that is missing, returns where it is now, or None."""


def open_project(viewer: Any, path: Path, ask: Ask = lambda _: None) -> list[str]:
    """Put a project in place of the viewer's layers, and return the lines of a report."""
    sources = _Sources(ask)
    with opened_project(path) as project:
        document = project.document
        frames = [
            GroundFrame(
                each["crs"],
                **{name: np.array(each[name], float) for name in ("origin", "upright", "northward")},  # type: ignore[arg-type]
                is_north_up=bool(document["north_up"]),
            )
            for each in document["frames"]
        ]
        layers = [_layer(record, project, frames, sources) for record in document["layers"]]
        for layer, record in zip(layers, document["layers"], strict=True):
            if layer is not None and record["twin"] is not None and (twin := layers[record["twin"]]) is not None:
                layer.metadata[TWIN] = twin.metadata.get(SCENE) or twin.data
            if (
                layer is not None
                and (scene := placed_scene_of(layer))
                and not layer.metadata.get(UNSETTLED)
                and layer.metadata[FRAME]
            ):
                layer.metadata[FRAME].placement(scene)  # the frame learns its images in the order that it first did
        camera, point = _camera(document["camera"]), tuple(map(float, document["point"]))
        if document["active"] is not None and document["active"] not in range(len(layers)):
            raise ValueError(f"its active layer, {document['active']!r}, is none of its layers.")
        active = None if document["active"] is None else layers[document["active"]]
        is_north_up, shown = bool(document["north_up"]), [bool(each["look"]["visible"]) for each in document["layers"]]
        runs = list(document.get("runs", []))
        docks = {
            title: (record, {name: str(project.file(text)) for name, text in record.get("files", {}).items()})
            for title, record in document["docks"].items()
        }

    view = view_of(viewer)
    viewer.layers.clear()
    view.set_north_up(is_north_up)
    for layer in sorted(filter(None, layers), key=lambda each: bool(each.metadata.get(UNSETTLED))):
        viewer.add_layer(layer)
    view.unopened = sources.unopened
    if active is not None:
        viewer.layers.selection.active = active
    report = [f"Opened {counted(viewer.layers)} from {path.name}.", *sources.problems]
    for layer, is_shown in zip(layers, shown, strict=True):
        if layer is not None:  # opening one scene hides others
            layer.visible = is_shown
    if hasattr(viewer, "window") and (docks or runs):
        report += _restore_bench(viewer, docks, runs, layers)
    if len(point) == viewer.dims.ndim:
        viewer.dims.point = point
    viewer.scene.camera.update(camera)
    return report


def _camera(record: dict[str, Any]) -> dict[str, Any]:
    middle, zoom = tuple(map(float, record["center"])), float(record["zoom"])
    if not (len(middle) in (2, 3) and np.isfinite(middle).all() and 0 < zoom < np.inf):
        raise ValueError("its camera has no proper centre or zoom.")
    return {"center": middle, "zoom": zoom}


class _Sources:
    """Reads each file once. One that has moved is asked for, and then shows where others may have gone."""

    def __init__(self, ask: Ask) -> None:
        self._ask, self._found, self._bands = ask, cache(self._find), cache(self._read)
        self._stacks = cache(lambda *paths: patiently(lambda: stack_layers(paths), "Reading"))
        self._moves: list[tuple[Path, Path]] = []
        self.problems: list[str] = []
        self.searched: dict[str, Any] = {}
        """The scenes of wakes, by their records. The layers of one run share theirs."""
        self.unopened: list[dict[str, Any]] = []

    def band(self, record: dict[str, Any], path: Path, others: list[Path]) -> tuple[Any, dict[str, Any]] | None:
        """``others`` are the further files of a series."""
        opened = record["opened"] | ({"stacked_with": others} if "stacked_with" in record["opened"] else {})
        try:
            if (found := self._found(path)) is None:
                raise ValueError(f"{path} is missing.")
            if "stacked_with" in opened:
                bands = self._stacks(found, *(self._found(each) or each for each in others))
            else:
                bands = self._bands(found, tuple(opened["stated"].items()))
            scene = bands[opened["band"]][1]["metadata"][SCENE] if opened["band"] < len(bands) else None
            if scene is None or plain([scene.shape, scene.provenance]) != [opened["shape"], opened["provenance"]]:
                raise ValueError(f"{found.name} is not the file that the project was saved with.")
        except (OSError, ValueError) as error:
            self.problems.append(f"{record['look']['name']} was not opened, but stays in the project. {error}")
            self.unopened.append(record | {"opened": opened | {"path": path}})
            return None
        if opened.get("digest") not in (None, digest_of(scene)):
            self.problems.append(f"{found.name} has changed since the project was saved, so its results may not fit.")
        return bands[opened["band"]][:2]

    def _find(self, path: Path) -> Path | None:
        guesses = (path, *(new / path.relative_to(old) for old, new in self._moves if path.is_relative_to(old)))
        found = next((each for each in guesses if each.exists()), None) or self._ask(path)
        self._moves += [(path.parent, found.parent)] if found else []
        return found

    def _read(self, path: Path, stated: tuple[tuple[str, Any], ...]) -> Any:
        return patiently(lambda: bands_of(path, dict(stated)), "Reading")


def _layer(record: dict[str, Any], project: Unpacking, frames: list[GroundFrame], sources: _Sources) -> Any:
    kind, arguments = record["kind"], arguments_of(record["look"], record["kind"])
    metadata = {key: record["metadata"][key] for key in PLAIN_KEYS if key in record["metadata"]}
    metadata[FRAME] = None if record["frame"] is None else frames[record["frame"]]
    if "opened" in record:
        others = list(map(project.file, record["opened"].get("stacked_with", ())))
        if (band := sources.band(record, project.file(record["opened"]["path"]), others)) is None:
            return None
        data, read = band[0], band[1]["metadata"]
        # A layer that was missing when the project was last saved has lost its frame, and is laid out anew.
        metadata = (
            metadata | read
            if record.get("is_unplaced")
            else {key: each for key, each in read.items() if key != UNSETTLED} | metadata
        )
    elif "values" in record:
        data = project.array(record["values"])
        if "scene" in record:
            scene = metadata[SCENE] = scene_from(record["scene"], data, project.file)
            data = in_decibels(scene, metadata[DECIBELS]) if DECIBELS in metadata else viewable(data)
            data = with_opacity(data) if is_colour(scene) else data
        if history := record.get("history"):
            arrays = {name: project.array(each) for name, each in history["arrays"].items()}
            metadata[HISTORY] = PhaseHistory(
                **arrays, name=history["name"], sources=tuple(map(project.file, history["sources"]))
            )
    else:
        data = [np.array(each, float) for each in record["drawn"]]
        data = None if not data else data if kind == "shapes" else np.array(data)
        if "scene" in record:
            empty = np.broadcast_to(np.float32("nan"), record["scene"]["band"]["shape"])
            metadata[SCENE] = sources.searched.setdefault(
                repr(record["scene"]), scene_from(record["scene"], empty, project.file)
            )
            metadata[FEATURES] = [Feature(*each) for each in record["ships"]]
    layer = Layer.create(data, arguments | {"metadata": metadata}, kind)
    if kind == "labels" and SCENE in metadata and metadata[SCENE].legend:
        layer.features = meanings_of(metadata[SCENE])
    if kind == "image":
        layer.colorbar.visible = bool(record["look"].get("colour_bar"))
    return layer


def _restore_bench(viewer: Any, docks: dict[str, Any], runs: list[dict[str, Any]], layers: list[Any]) -> list[str]:
    """Return what could not be restored."""
    from ..workbench.bench import bench_of  # these need Qt, which a viewer with no window may lack
    from ..workbench.stored import restore_run

    bench, problems = bench_of(viewer), list[str]()
    for number, run in enumerate(runs, 1):
        try:
            problems += filter(None, [restore_run(bench, run, layers)])
        except _FAULTS as error:
            problems.append(f"Run {number} was not restored whole: {error}")
    for title, (record, files) in docks.items():
        try:
            _restore_dock(bench.dock(title), record, files, layers)
        except _FAULTS as error:
            problems.append(f"The dock {title} was not restored: {error}")
    in_front = [title for title in bench.docks if title in docks and docks[title][0].get("in_front")]
    if in_front or (bench.docks and bench.front is None):
        bench.show((in_front or list(bench.docks))[0])
    bench.runs.is_saved = True
    return problems


def _restore_dock(dock: Any, record: dict[str, Any], files: dict[str, str], layers: list[Any]) -> None:
    for name, index in record["layers"].items():
        box, layer = dock.pickers.boxes[name], None if index is None else layers[index]
        box.reset_choices()
        if layer in box.choices:
            box.value = layer
            box.is_chosen = layer is not None
    dock.panel.restore(record.get("controls", {}))
    if stored := record.get("settings"):
        if missing_note(stored["settings"].get("penalty")):  # the run that used it says so
            stored = stored | {"settings": stored["settings"] | {"penalty": "cauchy"}}
        dock.apply(settings_in(stored | {"settings": stored["settings"] | files}, dock.job))
    if work := record.get("work"):  # format 1 kept the last list of ships here, and no runs
        dock.show_kept(dock.restored(work, layers))

"""A list of ships within a project, so that its review can go on another day."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from datetime import datetime
from typing import Any

import numpy as np
from napari.layers import Layer

from ....jobs.match_ais import Traffic
from ....sar.image.scene import Scene
from ....sar.ships import AisRecord, Vessel
from ....sar.wakes.results import Line, Survey, Wake
from ...layers.metadata import SCENE
from ...layers.results import Results
from ...layers.source import Source
from .review import Entry
from .search import Search

_NOT_KEPT = "scene", "views"  # the layers keep the one, and the other only illustrates


def record_of(search: Search, layers: Sequence[Layer]) -> dict[str, Any] | None:
    """Return None if the image or the ships are no longer among the layers."""
    if search.image not in layers or search.marks.layer not in layers:
        return None
    traffic = search.review.traffic
    return {
        "image": layers.index(search.image),
        "window": [(axis.start, axis.stop) for axis in search.source.window],
        "marks": layers.index(search.marks.layer),
        "lines": [layers.index(each) for each in search.drawn_layers if each in layers],
        "ais": traffic and {"time": traffic.time.isoformat(), "reports": list(map(_report_record, traffic.reports))},
        "entries": list(map(_entry_record, search.marks.entries)),
    }


def search_from(
    record: dict[str, Any], layers: Sequence[Any], results: Results, edited: Callable[[Search], None]
) -> Search:
    image, marks = layers[record["image"]], layers[record["marks"]]
    if image is None:
        raise ValueError("its list of ships needs the image that was searched.")
    source = Source.of(image, np.transpose(record["window"]))
    loaded = source.load()
    scene = replace(marks.metadata[SCENE], data=loaded.data if isinstance(loaded, Scene) else loaded)
    entries = [_entry_from(each, scene) for each in record["entries"]]
    search = Search(image, source, results, edited, marks)
    traffic = None
    if ais := record.get("ais"):
        traffic = Traffic(scene, datetime.fromisoformat(ais["time"]), list(map(_report_from, ais["reports"])))
    search.resume(
        Survey(scene, None, [each.wake for each in entries]),
        entries,
        traffic,
        [layers[each] for each in record["lines"]],
    )
    return search


def _entry_record(entry: Entry) -> dict[str, Any]:
    wake, report = entry.wake, entry.record
    parts = {name: list(map(asdict, getattr(wake, name))) for name in ("lines", "rejected")}
    return _own(entry) | {
        "wake": _own(wake) | parts | {"vessel": wake.vessel and _own(wake.vessel)},
        "record": report and _report_record(report),
        "drawn": None if entry.drawn is None else list(map(asdict, entry.drawn)),
    }


def _entry_from(record: dict[str, Any], scene: Scene) -> Entry:
    wake, report = record["wake"], record["record"]
    parts = {name: tuple(_made(Line, each) for each in wake[name]) for name in ("lines", "rejected")}
    vessel = wake["vessel"] and _made(Vessel, wake["vessel"], scene=scene)
    return _made(
        Entry,
        record,
        wake=_made(Wake, wake, scene=scene, vessel=vessel, **parts),
        record=report and _report_from(report),
        drawn=None if record.get("drawn") is None else tuple(_made(Line, each) for each in record["drawn"]),
    )


def _report_record(report: AisRecord) -> dict[str, Any]:
    return asdict(report) | {"time": report.time.isoformat()}


def _report_from(record: dict[str, Any]) -> AisRecord:
    return _made(AisRecord, record, time=datetime.fromisoformat(record["time"]))


def _own(item: Any) -> dict[str, Any]:
    return {each.name: getattr(item, each.name) for each in fields(item) if each.name not in _NOT_KEPT}


def _made(kind: Any, values: dict[str, Any], **others: Any) -> Any:
    return kind(**{name: tuple(each) if isinstance(each, list) else each for name, each in values.items()} | others)

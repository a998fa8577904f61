"""The Find changes dock, and the layers of changes, which the Time series dock adds too."""

from dataclasses import replace
from typing import Any
from weakref import WeakSet

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ... import io
from ...core.lazy import changed, is_costly
from ...core.progress import Progress, Work
from ...jobs.detect_changes import DETECT_CHANGES
from ...sar.image.patches import survey
from ...sar.image.provenance import is_despeckled
from ...sar.image.scene import Scene
from ...sar.series import Changes
from ..dialogs import patiently
from ..frame.saving import Saveable
from ..layers.display import DIVERGING
from ..layers.kinds import layer_for
from ..layers.metadata import LayerData, is_image, is_offered, scene_of, siblings_of
from ..layers.names import SEPARATOR
from ..layers.source import Source
from .scene_dock import Inputs, Outcome, SceneDock, SceneTask

_MAJOR, _WHERE = "#ff3b30", "#ffb000"
_USUAL_CHANGE = 10.0  # dB, at the ends of the colours of a live layer
WHOLE_OF_CHANGES = "For how much has changed, use Run to a file… in Find changes, or a region."


class ChangesDock(SceneDock):
    TITLE, CAN_BE_LIVE, MAKES_MASKS = "Find changes", True, True

    def __init__(self, napari_viewer: Viewer) -> None:
        needs = "It needs a series, or two images. Open a folder of dated files, or the sample."
        super().__init__(napari_viewer, DETECT_CHANGES, "Series", offered=_is_speckled, needs=needs)
        self.other = self.add_twin("With", "The other polarisation.")
        help = "For a single image: the same place on an earlier date."
        self.earlier = self.pickers.add("Earlier", help, is_image, "none")
        self.add_settings()
        self.outcome = _Found(self)

    def inputs(self) -> Inputs:
        now, before = (self.image.value, self.other.value), self.earlier.value
        twin = self.other.value
        if twin is not None and twin not in siblings_of(self.image.value, self.viewer.layers):
            names = {each and each.polarisation for each in map(scene_of, filter(None, now))}
            if len(names) == 1 and self.image.value.ndim == 2:
                raise ValueError("With is for another polarisation. Choose the other date as Earlier.")
        if before is None and self.image.source().planes == 1:
            raise ValueError("This is one date. Choose a series, or choose the image from before as Earlier.")
        earlier = [before, *siblings_of(before, self.viewer.layers)[: self.other.value is not None]]
        return {"images": self.sources(*earlier, *now, whole_stacks=True)}


class _Found(Outcome):
    def __init__(self, dock: SceneDock) -> None:
        super().__init__(dock)
        self._changes: Changes | None = None
        self._lines: list[str] = []
        self._layers: WeakSet[Layer] = WeakSet()

    def layers_from(self, result: Changes, task: SceneTask) -> Work[list[LayerData]]:
        yield Progress("Showing", 1)
        self._layers.clear()
        self._changes = result
        self._lines = (
            [WHOLE_OF_CHANGES] if task.makes_live_layers else changes_report(result, task.settings.false_alarms)
        )
        sources = task.inputs["images"]
        return change_layers(result, sources[len(sources) // 2 * (task.first.planes == 1)])  # of a pair, the later

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        self.dock.bench.offer(next(each for each in layers if each.visible))
        self._layers.update(layers)
        return self._lines

    def to_save(self) -> Saveable:
        if self._changes and any(each in self._layers for each in self.dock.results.to_save):
            return saveable_changes(self._changes)
        return super().to_save()


def _is_speckled(layer: Layer) -> bool:
    return is_offered(layer) and not ((scene := scene_of(layer)) and is_despeckled(scene))


def saveable_changes(changes: Changes) -> Saveable:
    return Saveable("changes.tif", "GeoTIFF (*.tif)", lambda path: patiently(lambda: io.write(path, changes), "Saving"))


def change_layers(changes: Changes, source: Source) -> list[LayerData]:
    """The major changes come first, and they alone are shown. Any other then covers them as it is turned on."""
    where, when, decibels, _ = (each for each in changes.images if isinstance(each, Scene))
    place = source.flat_placement if source.is_grid_of(where) else {}
    reach = _USUAL_CHANGE if is_costly(decibels.data) else _reach_of(decibels)
    dates = {number + 1: date for number, date in when.legend.items()}
    scenes: dict[str, tuple[Scene, dict[str, Any]]] = {
        "Changed where": (where, {"colormap": {None: "transparent", 1: _WHERE}}),
        "Changed when": (
            replace(when, data=changed(when.data, lambda each: each + 1), kind="mask", legend=dates),
            {"opacity": 1},
        ),
        "Changed by dB": (
            replace(decibels, data=changed(decibels.data, lambda each: np.where(each == 0, np.nan, each))),
            {"colormap": DIVERGING, "contrast_limits": (-reach, reach)},
        ),
    }
    if isinstance(changes.major, Scene):
        scenes = {"Major changes": (changes.major, {"colormap": {None: "transparent", 1: _MAJOR}})} | scenes
    return [
        layer_for(
            replace(scene, name=f"{title}{SEPARATOR}{source.name}"),
            visible=title == next(iter(scenes)),
            **place,
            **look,
        )
        for title, (scene, look) in scenes.items()
    ]


def _reach_of(decibels: Scene) -> float:
    sizes = np.abs(survey(decibels.data))
    return float(np.quantile(sizes[sizes > 0], 0.95)) if (sizes > 0).any() else 1.0


def changes_report(changes: Changes, false_alarms: float) -> list[str]:
    """Of a scene on disk the shares are those of a sample."""

    def values(image: Any) -> np.ndarray:
        return image.data if isinstance(image.data, np.ndarray) else survey(image.data)

    where, known = values(changes.where) > 0, max(np.isfinite(values(changes.decibels)).sum(), 1)
    lines = []
    if changes.major is not None:
        share = (values(changes.major) > 0).sum() / known
        lines.append(f"{share:.1%} of the image changed by much." if share else "Nothing changed by much.")
    if not where.any():
        return [*lines, "Nothing changed."]
    most = int(np.bincount(values(changes.when)[where].astype(int)).argmax())
    date = f"{changes.dates[most]:%Y-%m-%d}" if changes.dates[most] else f"date {most + 1}"
    return [
        *lines,
        f"{where.sum() / known:.1%} of the pixels changed, most on {date}. Chance gives {100 * false_alarms:.2g}%.",
    ]

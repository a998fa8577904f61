"""The Threshold dock, whose level is dragged on a histogram."""

import math
import weakref
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from napari import Viewer
from napari.layers import Layer
from napari.utils.colormaps import Colormap

from ....core.arrays import Array
from ....core.progress import Work, quietly
from ....jobs.threshold import THRESHOLD
from ....sar.figures import PALETTE
from ....sar.image.patches import survey
from ....sar.image.radiometry import PLAIN
from ....sar.image.scene import Scene
from ....sar.masks import Levels, ThresholdSettings, levels_for, own_values, unit_of
from ...frame.task import Task
from ...layers.images import image_layer
from ...layers.metadata import AUXILIARY, LayerData, is_image
from ...layers.names import SEPARATOR
from ...layers.source import Source
from ...tools.passing_layer import PassingLayer
from ..scene_dock import SceneDock
from .histogram import Histogram
from .listing import Listing

_SETTLING = 60  # ms
_CLEAR = 0, 0, 0, 0


class ThresholdDock(SceneDock):
    """The live mask is the image itself under a colour map, so that it follows at once, at any size."""

    TITLE, WHAT, SINGLE = "Threshold", "Mask", ("image",)
    CAN_BE_LIVE = MAKES_MASKS = True

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, THRESHOLD, accepts=_has_values, offered=_has_values)
        self.add_settings()
        self.outcome = self.listing = Listing(self)
        self.histogram = Histogram()
        self.runner.add_output("Histogram", self.histogram)
        self.live = PassingLayer(self.results, self.runner)
        self._shown: tuple[object, ...] = ()
        self._following = self.runner.delayed(self._follow, _SETTLING)
        self.histogram.dragged.connect(self._drag)
        self.form.on_change(self._change)
        for event in (self.image.changed, self.region.changed):
            event.connect(lambda: self._following.start())
        self.subscriptions.listen(self.viewer.dims.events.current_step, lambda _: self._following.start())

    def apply(self, settings: Any) -> None:
        """A run that is brought back has its own mask."""
        super().apply(settings)
        self.live.end()

    def show_measured(self, found: "_Measured") -> None:
        if found.values is not None:
            self.histogram.display(found.values, unit_of(found.scene), found.scene.domain not in ("db", PLAIN))
            self.runner.panel.turn_to(self.histogram)
            self._shown = found.of
        self.histogram.mark(found.levels)
        if found.layer is not None and self.live.is_wanted:
            self.live.show(found.layer)
        if self.live.layer is not None:
            _cut(self.live.layer, found.levels)
        known = [each for each in found.levels[:2] if math.isfinite(each)]
        self.form.show_chosen({"level": known[0], "upper": known[-1]})

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._following.start()

    def hideEvent(self, _: Any) -> None:
        self.live.end()

    def closed(self) -> None:
        super().closed()
        self.live.end()

    def _drag(self, number: int, level: float) -> None:
        if self.form.controls["keep"].value != "between":
            self.form.set("false_alarms", None)
        self.form.set(("level", "upper")[number], level)

    def _change(self, *_: Any) -> None:
        self.live.is_wanted = True
        if not self._following.isActive():
            self._following.start()

    def _follow(self) -> None:
        if self.isVisible() and self.image.value is not None and not self.runner.is_running:
            self.runner.start(self._levels_task)

    def _levels_task(self) -> Task:
        (source,) = self.sources(self.image.value)
        shown = weakref.ref(source.layer), source.window, source.plane, self.settings().domain
        is_new = shown != self._shown
        needs_layer = self.live.is_wanted and (is_new or self.live.layer is None)
        return _LevelsTask(self, _measuring(source, self.settings(), shown, is_new, needs_layer))


class _Measured(NamedTuple):
    of: tuple[object, ...]
    """What tells one image, plane and region from another."""
    scene: Scene
    levels: Levels
    values: Array | None
    """For a new histogram."""
    layer: LayerData | None
    """A new live mask."""


class _LevelsTask(Task):
    is_live, is_timed = True, False

    def __init__(self, dock: ThresholdDock, job: Work[_Measured]) -> None:
        self._dock, self.job = dock, job

    def finish(self, result: _Measured) -> list[str]:
        self._dock.show_measured(result)
        if self._dock.live.layer is None:
            return ["Drag the line on the histogram, or press Run."]
        return ["Press Run to keep this mask."]


def _measuring(
    source: Source, settings: ThresholdSettings, of: tuple[object, ...], is_new: bool, needs_layer: bool
) -> Work[_Measured]:
    scene, values, layer = source.scene(), None, None
    scene = replace(scene, domain=settings.domain) if settings.domain else scene
    levels = yield from quietly(levels_for(scene, settings), "Measuring")
    if is_new:
        sample = survey(own_values(scene))
        values = sample[np.isfinite(sample)]
    if needs_layer:
        own = np.asarray(own_values(scene)) if isinstance(scene.data, np.ndarray) else own_values(scene)
        look = {"name": f"Live mask{SEPARATOR}{source.name}", "opacity": 0.6, "metadata": {AUXILIARY: True}}
        layer = image_layer(replace(scene, data=own, domain=PLAIN), **look, **source.flat_placement)
    return _Measured(of, scene, levels, values, layer)


def _cut(layer: Any, levels: Levels) -> None:
    low, high = levels[:2]
    colours = Colormap(
        [PALETTE[0]] * 2,
        name=f"mask {math.isfinite(low)} {math.isfinite(high)}",
        low_color=_CLEAR if math.isfinite(low) else PALETTE[0],
        high_color=_CLEAR if math.isfinite(high) else PALETTE[0],
    )
    if layer.colormap.name != colours.name:
        layer.colormap = colours
    # An open end needs some finite limit, and has the same colour on both sides of it.
    low, high = (
        low if math.isfinite(low) else high - abs(high) - 1e-20,
        high if math.isfinite(high) else low + abs(low) + 1e-20,
    )
    layer.contrast_limits = low, high


def _has_values(layer: Layer) -> bool:
    return is_image(layer) and not layer.rgb and not layer.metadata.get(AUXILIARY)

"""The dock's controls."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ....jobs.as_python import as_python
from ....jobs.despeckle_series import DESPECKLE_SERIES
from ....jobs.running import Options
from ....sar.series import ChangeSettings, SeriesSettings
from ...dialogs import ask_where_to_save
from ...frame.saving import Saveable, saveable_images
from ...frame.settings_form import SettingsForm
from ...frame.subscriptions import MouseDrags
from ...frame.task import Task
from ...layers.metadata import AUXILIARY, is_image, scene_of, siblings_of
from ...layers.names import SEPARATOR
from ...layers.source import Source, in_view
from ...layers.stacks import plane_shown
from ...tools.live import LiveTask, is_for_live
from ...tools.toolbox import Toolbox
from ...workbench.job_dock import JobDock
from ..changes import saveable_changes
from .bound import BoundSeries, loaded
from .composites import CompositeTask
from .history import History
from .tasks import ChangesTask, SeriesTask, WholeSeriesTask

_PREVIEW = 1_000_000  # pixels, over all the planes
_CLICK = 4  # screen pixels; a longer movement is a drag


class SeriesDock(JobDock):
    TITLE = "Time series"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DESPECKLE_SERIES)
        self.image, self.region = (
            self.add_input("Series", needs="It needs a series. Open a folder of dated files, or the sample."),
            self.pickers.add_region(),
        )
        self.other = self.pickers.add(
            "With", "The other polarisation, or the layer to take a difference from.", is_image, "none"
        )
        self.form = self.add_form(SeriesSettings, ("method", "strength"))
        self.change_form = SettingsForm(
            ChangeSettings,
            self.panel,
            ("false_alarms", "least", "lasting"),
            only=("false_alarms", "least", "lasting", "window"),
        )
        self.tools = Toolbox(
            self.viewer,
            self.panel,
            self.form,
            self.runner,
            self.results,
            self.subscriptions,
            self._bind,
            self._bind_view,
            samples=False,
        )
        self.keepers |= self.tools.keepers
        self.changes_button, self.whole_button = self.panel.main.add_buttons(
            (
                "Find changes",
                "Outline the major changes, and add layers of where, when and by how much.",
                self.find_changes,
            ),
            (
                "Run to a file…",
                "Despeckle tile by tile into a GeoTIFF, for a series too large to hold in memory.",
                self._ask_for_file,
            ),
        )
        self.composite_buttons = self.panel.main.add_buttons(
            (
                "VV, VH",
                "A colour picture of both polarisations, on the slider's date.",
                partial(self.compose, "polarisations"),
            ),
            (
                "3 dates",
                "A colour composite of the first date, the slider's and the last.",
                partial(self.compose, "dates"),
            ),
            (
                "Difference",
                "In dB: this layer less the With layer, or the slider's date less the one before.",
                partial(self.compose, "difference"),
            ),
        )
        self.history = History(self.viewer, self.results)
        self.runner.add_output("History", self.history)
        self._changes: ChangesTask | None = None
        self.runner.chose.connect(self.change_form.show_chosen)
        for event in (self.viewer.scene.camera.events.center, self.viewer.scene.camera.events.zoom):
            self.subscriptions.listen(event, self.tools.preview.request)
        self.subscriptions.listen(MouseDrags(self.viewer), self._on_press)
        self.subscriptions.listen(self.viewer.layers.events.inserted, self._offer_twin)
        self.image.changed.connect(self.tools.preview.restart)
        self.image.changed.connect(self._take_image)
        self._take_image()

    def prepare(self) -> Task:
        sources = self._sources(self.region.drawn)
        if not is_for_live(sources[0]):
            return SeriesTask(self._bind(), self.results)
        load = partial(loaded, sources)
        return LiveTask(DESPECKLE_SERIES, sources, load, self.settings(), self.options(), self.results)

    def find_changes(self) -> None:
        def task() -> Task:
            own = self.settings()
            self._changes = ChangesTask(
                self._sources(self.region.drawn),
                self.change_form.read(domain=own.domain, register=own.register),
                self.options(),
                self.results,
            )
            return self._changes

        self.runner.start(task)

    def compose(self, kind: str) -> None:
        self.runner.start(lambda: CompositeTask(kind, self._picks(kind), self.results))

    def process_to(self, path: Path) -> None:
        self.runner.start(
            lambda: WholeSeriesTask(self._sources(self.region.drawn), self.settings(), self.options(path), self.results)
        )

    def show_history(self, world: Sequence[float]) -> None:
        self.history.display([(each, self._restored(each)) for each in self._layers()], world)
        if self.history.curves:
            self.runner.panel.turn_to(self.history)

    def result_to_save(self) -> Saveable:
        layers = self.results.to_save
        if self._changes and self._changes.changes and set(layers) & set(self._changes.layers):
            return saveable_changes(self._changes.changes)
        return saveable_images(layers)

    def closed(self) -> None:
        self.history.unmark()

    def as_python(self) -> str:
        images = [each.as_python() for each in self._sources(self.region.drawn)]
        return as_python(
            self.settings(), f"[{', '.join(images)}]" if images[1:] else images[0], **self.options().changed()
        )

    def _layers(self) -> list[Layer]:
        return list(dict.fromkeys(each for each in (self.image.value, self.other.value) if each is not None))

    def _sources(self, region: Any) -> list[Source]:
        return [self.image.source(region), *(Source.of(each, region) for each in self._layers()[1:])]

    def _bind(self) -> BoundSeries:
        return BoundSeries(self._layers(), self._sources(self.region.drawn), self.settings(), self.options())

    def _bind_view(self) -> BoundSeries:
        planes = sum(math.prod(each.whole.shape[:-2]) for each in self._sources(None))
        region = in_view(self.viewer, self.image.value, max(math.isqrt(_PREVIEW // planes), 96))
        return BoundSeries(self._layers(), self._sources(region), self.settings(), Options())

    def _restored(self, layer: Layer) -> Layer | None:
        """Return the newest result of a layer."""
        own = scene_of(layer)

        def is_its(other: Layer) -> bool:
            scene = scene_of(other)
            if not (scene and scene.provenance and scene.provenance[-1]["job"] == "despeckle_series") or other is layer:
                return False
            if own and own.sources:
                return (own.polarisation, own.dates, set(own.sources)) == (
                    scene.polarisation,
                    scene.dates,
                    set(scene.sources),
                )
            return f"{SEPARATOR}{layer.name}" in other.name

        whole = (each for each in reversed(self.viewer.layers) if not each.metadata.get(AUXILIARY))
        return next(
            (each for each in whole if each.ndim == layer.ndim and not each.name.startswith("(") and is_its(each)), None
        )

    def _picks(self, kind: str) -> list[Source]:
        """A composite is of the restored series, once there is one."""
        self.image.source()
        restored = [each for each in map(self._restored, self._layers()) if each is not None]
        layers = restored if len(restored) == len(self._layers()) else self._layers()
        stacks, dims = [Source.beside(each, layers[0], self.region.drawn) for each in layers], self.viewer.dims
        first = stacks[0]
        if kind == "dates":
            if first.planes < 3:
                raise ValueError("This needs a series of three dates or more.")
            return first.three_dates(dims)
        if kind == "difference" and first.planes > 1 and (len(stacks) == 1 or not self.other.is_chosen):
            later = max(plane_shown(layers[0], dims), 1)
            return [first.at(later), first.at(later - 1)]
        if len(stacks) == 1:
            raise ValueError("Choose the second layer, under With.")
        return [each.at_slider(dims) for each in stacks]

    def _on_press(self, _: Any, event: Any) -> Iterator[None]:
        start, world = np.array(event.pos), event.position
        yield
        while event.type == "mouse_move":
            yield
        layer, is_shown = self.image.value, not self.visibleRegion().isEmpty()
        if is_shown and layer is not None and layer.ndim == 3 and math.dist(start, event.pos) < _CLICK:
            self.runner.attempt(lambda: self.show_history(world))

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, "series.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)

    def _take_image(self) -> None:
        self.other.is_chosen = False
        self._offer_twin()

    def _offer_twin(self, _: Any = None) -> None:
        self.other.offer(next(iter(siblings_of(self.image.value, self.viewer.layers)), None))

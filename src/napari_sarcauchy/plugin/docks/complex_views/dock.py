"""The Complex views dock. Its Spectrum tab follows the image and the region."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from napari import Viewer
from napari.layers import Layer

from .... import io
from ....core.progress import Progress, Work, quietly
from ....jobs.complex_view import COMPLEX_VIEW
from ....jobs.running import Options
from ....sar.image.elements import is_off_diagonal
from ....sar.image.scene import Scene, in_memory
from ....sar.spectra import SPECTRUM, SUB_BAND, ComplexViewSettings
from ...frame.box_plot import Span
from ...frame.saving import Saveable
from ...frame.task import Task
from ...layers.kinds import layer_for
from ...layers.metadata import AUXILIARY, LayerData, is_offered, scene_of
from ...layers.names import SEPARATOR
from ...layers.source import Source, in_view
from ...tools.passing_layer import PassingLayer
from ..scene_dock import Outcome, SceneDock, SceneTask
from .spectrum import SpectrumTab, band_text

_SETTLING = 60  # ms
_LIVE = 1024  # pixels a side of the view, that follow the box
_NARROWEST = 0.021  # cycles a pixel
NEEDS_COMPLEX = "It needs a complex image. Open an SLC product, or the polarimetric sample."


class ComplexDock(SceneDock):
    TITLE, SINGLE = "Complex views", ("image",)

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, COMPLEX_VIEW, offered=is_complex, needs=NEEDS_COMPLEX)
        self.add_settings()
        self.spectrum, self.outcome = SpectrumTab(), _Viewed(self)
        self.runner.add_output("Spectrum", self.spectrum)
        self.live = PassingLayer(self.results, self.runner)
        self._measuring = self.runner.delayed(self._measure, _SETTLING)
        self._following = self.runner.delayed(self._follow_box, _SETTLING)
        self.spectrum.plane.dragged.connect(self._drag)
        for event in (self.image.changed, self.region.changed):
            event.connect(lambda: self._measuring.start())

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._measuring.start()

    def hideEvent(self, _: Any) -> None:
        self.live.end()

    def closed(self) -> None:
        self.live.end()

    def _measure(self) -> None:
        if self.isVisible() and is_complex(self.image.value) and not self.runner.is_running:
            settings = ComplexViewSettings(view=SPECTRUM)
            self.runner.start(lambda: _Glance(self.sources(self.image.value)[0], settings, self._show_spectrum))

    def _show_spectrum(self, spectrum: Scene, _: Source) -> str:
        self.spectrum.display(spectrum)
        self.runner.panel.turn_to(self.spectrum)
        return "Choose a view and press Run, or drag the box on the spectrum."

    def _drag(self, across: Span, down: Span) -> None:
        if min(high - low for low, high in (across, down)) >= _NARROWEST:
            for name, value in (("view", SUB_BAND), ("down", down), ("across", across)):
                self.form.set(name, value)
            if not self._following.isActive():
                self._following.start()

    def _follow_box(self) -> None:
        def task() -> Task:
            layer = self.image.source().layer
            side = max(_LIVE, _LIVE**2 // min(Source.of(layer).full_shape))  # a narrow image is taken further along
            source = Source.of(layer, in_view(self.viewer, layer, side)).at_slider(self.viewer.dims)
            return _Glance(source, self.settings(), self._show_live)

        if not self.runner.is_running:
            self.runner.start(task)

    def _show_live(self, image: Scene, source: Source) -> str:
        name, place = f"Live sub-band{SEPARATOR}{source.name}", source.flat_placement
        data, arguments, kind = layer_for(
            replace(image, name=name), metadata={AUXILIARY: True, "window": source.window}, **place
        )
        if (layer := self.live.layer) and (layer.name, layer.metadata["window"]) == (name, source.window):
            layer.data = data
            layer.metadata.update(arguments["metadata"])
        else:
            self.live.show((data, arguments, kind))
        return "Press Run to keep this sub-band."


class _Glance(Task):
    """A view that a change in the window asked for."""

    is_live, is_timed = True, False

    def __init__(self, source: Source, settings: ComplexViewSettings, show: Callable[[Scene, Source], str]) -> None:
        self._source, self._show, self.job = source, show, self._viewing(source, settings)

    def finish(self, result: Scene) -> list[str]:
        return [self._show(result, self._source)]

    def _viewing(self, source: Source, settings: ComplexViewSettings) -> Work[Scene]:
        run = yield from quietly(COMPLEX_VIEW.running(source.scene(), settings, Options(lazy=False)), "Viewing")
        return in_memory(run.result[0])


class _Viewed(Outcome):
    """A spectrum has no place on the ground, so it goes to its tab and not to a layer."""

    dock: ComplexDock
    _spectrum: Scene | None = None

    def name_of(self, result: Scene, task: SceneTask) -> str:
        return f"{task.settings.view.capitalize()}{SEPARATOR}{task.first.name}"

    def layers_from(self, result: Scene, task: SceneTask) -> Work[list[LayerData]]:
        if task.settings.view != SPECTRUM:
            self._spectrum = None
            return (yield from super().layers_from(result, task))
        yield Progress("Showing", 1)
        self._spectrum = in_memory(result)
        return []

    def report(self, layers: list[Layer], task: SceneTask) -> list[str]:
        if self._spectrum is not None:
            self.dock.spectrum.display(self._spectrum)
            self.dock.runner.panel.turn_to(self.dock.spectrum)
        return band_text(result) if "widths" in (result := task.run.result[0]).provenance[-1]["chosen"] else []

    def to_save(self) -> Saveable:
        if (spectrum := self._spectrum) is None:
            return super().to_save()
        return Saveable("spectrum.tif", "GeoTIFF (*.tif)", lambda path: io.write(path, spectrum))


def is_complex(layer: Layer | None) -> bool:
    scene = layer and is_offered(layer) and scene_of(layer)
    return isinstance(scene, Scene) and scene.domain == "complex" and not is_off_diagonal(scene)

"""The Degrade dock."""

from dataclasses import replace

from napari import Viewer
from napari.layers import Layer

from ...core.progress import Progress, Work
from ...io.writing import write
from ...jobs.as_python import as_python
from ...jobs.degrade import DEGRADE
from ...sar.damage import OF_IMAGES, OF_PULSES, DegradeSettings
from ...sar.image.scene import Scene
from ..frame.saving import Saveable
from ..frame.task import Task
from ..layers.images import image_layer, quick_look_layer
from ..layers.metadata import HISTORY, SCENE, TWIN, LayerData
from ..layers.names import result_name
from ..layers.results import Results
from ..layers.source import Source
from ..workbench.job_dock import JobDock

_NEXT = {"blur": "Super-resolve", "speckle": "Despeckle", "noise": "Super-resolve or Despeckle"}


class DegradeDock(JobDock):
    TITLE = "Degrade"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DEGRADE)
        self.image = self.add_input()
        self.form = self.add_form(DegradeSettings)
        self.image.changed.connect(self._suit_damage)
        self._suit_damage()

    def prepare(self) -> Task:
        return _DegradeTask(self.image.value, self.image.source(), self.settings(), self)

    def as_python(self) -> str:
        source, layer = self.image.source(), self.image.value
        code = f"viewer.layers[{layer.name!r}].metadata[{HISTORY!r}]" if HISTORY in layer.metadata else None
        return as_python(self.settings(), code or source.as_python())

    def result_to_save(self) -> Saveable:
        image = super().result_to_save()
        if (history := self.results.to_save[0].metadata.get(HISTORY)) is None:
            return image
        return Saveable(
            image.name.removesuffix(".tif") + ".mat", "Phase history (*.mat)", lambda path: write(path, history)
        )

    def _suit_damage(self) -> None:
        if (layer := self.image.value) is not None:
            allowed = OF_PULSES if HISTORY in layer.metadata else OF_IMAGES
            if self.form.controls["damage"].value not in allowed:
                self.form.set("damage", allowed[0])


class _DegradeTask(Task):
    def __init__(self, layer: Layer, source: Source, settings: DegradeSettings, dock: DegradeDock) -> None:
        self._layer, self._source, self._settings = layer, source, settings
        self._results: Results = dock.results
        self._offer = dock.bench.offer
        self._name = result_name("Degraded", settings, layer.name)
        self.job = self._degrading(layer.metadata.get(HISTORY))

    def finish(self, result: LayerData) -> list[str]:
        layer = Layer.create(*result)
        layer.metadata[TWIN] = self._layer.metadata.get(SCENE) or self._layer.data
        layer.contrast_limits, layer.gamma = self._layer.contrast_limits, self._layer.gamma
        self._offer(self._results.add(layer))
        job = "Form image" if HISTORY in layer.metadata else _NEXT[self._settings.damage]
        return [f"Ready for {job}.", f"Its result will be scored against {self._layer.name}."]

    def is_orphaned(self) -> bool:
        return self._results.has_lost(self._layer)

    def _degrading(self, history: object) -> Work[LayerData]:
        yield Progress("Reading", 0)
        result = (yield from DEGRADE.running(history or self._source.load(), self._settings)).result
        if not isinstance(result, Scene):
            return quick_look_layer(replace(result, name=self._name), self._name)
        factor = self._settings.factor if self._settings.damage == "blur" else 1
        return image_layer(replace(result, name=self._name), **self._source.finer(1 / factor))

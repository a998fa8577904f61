"""What the Despeckle and Super-resolve docks share."""

from pathlib import Path
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ... import io
from ...io.whole_scenes import processing
from ...sar.image.patches import survey
from ...sar.image.radiometry import guess_domain
from ...sar.image.scene import Scene
from ...sar.jobs.catalogue import as_python
from ...sar.jobs.memory import free_memory
from ...sar.jobs.progress import Job, Progress
from ...sar.jobs.restoration import working_bytes
from ...sar.jobs.restoration_settings import RestorationSettings
from ..frame.dialogs import ask_where_to_save
from ..frame.job_dock import JobDock
from ..frame.runner import Task
from ..layers.images import image_layer
from ..layers.metadata import OPENED, SCENE, TWIN, LayerData, is_image
from ..layers.results import Results
from ..layers.source import Source, in_view
from ..tools.bound_job import BoundJob
from ..tools.stated_values import StatedValues
from ..tools.toolbox import Toolbox
from .restoration_job import BoundRestoration

_PREVIEW = 640  # the most pixels a side in a preview's result


class RestorationDock(JobDock):
    def __init__(self, viewer: Viewer, kind: type[RestorationSettings]) -> None:
        super().__init__(viewer, kind)
        self.image, self.region = self.add_input(), self.pickers.add_region()
        self.reference = self.pickers.add(
            "Reference", "A clean image on the result's grid, to score the result against.", is_image, "none"
        )
        self.form = self.add_form(kind)
        self.tools = Toolbox(
            viewer, self.panel, self.form, self.runner, self.results, self.subscriptions, self._bind, self._bind_view
        )
        self.values = StatedValues(self.panel, self.image, self.runner, viewer.layers)
        help = "Work tile by tile into a GeoTIFF, for a scene too large to hold in memory."
        (self.whole_button,) = self.panel.main.add_buttons(("Whole scene to a file…", help, self._ask_for_file))
        for event in (viewer.scene.camera.events.center, viewer.scene.camera.events.zoom):
            self.subscriptions.listen(event, self.tools.preview.request)
        self.image.changed.connect(self.tools.preview.restart)
        self.image.changed.connect(self._take_image)
        self._take_image()

    def bound_to(self, source: Source) -> BoundRestoration:
        raise NotImplementedError

    def prepare(self) -> Task:
        return self.tools.run_task()

    def as_python(self) -> str:
        return as_python(self.settings(), self.image.source(self.region.drawn).as_python())

    def process_to(self, path: Path) -> None:
        self.runner.start(lambda: _WholeSceneTask(self.image.source(), self.settings(), path, self.results))

    def _bind(self) -> BoundJob:
        return self.bound_to(self.image.source(self.region.drawn))

    def _bind_view(self) -> BoundJob:
        layer, side = self.image.value, _PREVIEW // getattr(self.settings(), "factor", 1)
        return self.bound_to(self.image.source(layer and in_view(self.viewer, layer, side)))

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, "result.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)

    def _take_image(self) -> None:
        self.reset_choices()
        layer = self.image.value
        twin, scene = (layer and layer.metadata.get(key) for key in (TWIN, SCENE))
        twins = (each for each in self.reference.choices if each and twin and each.metadata.get(SCENE) is twin)
        self.reference.is_chosen = False
        self.reference.offer(next(twins, None))
        known = {"domain": scene.domain, "looks": scene.looks} if isinstance(scene, Scene) else {}
        self.form.show_chosen({name: value for name, value in known.items() if value})
        is_large = layer and (layer.multiscale or working_bytes(layer.data.shape, 4) > free_memory())
        self.whole_button.setVisible(bool(is_large))


class _WholeSceneTask(Task):
    outputs = ()

    def __init__(self, source: Source, settings: RestorationSettings, path: Path, results: Results) -> None:
        self._source, self._path, self._results = source, path, results
        self._placement = self._source.finer(getattr(settings, "factor", 1))
        self.job = self._processing(settings)

    def finish(self, result: LayerData) -> list[str]:
        self._results.add(Layer.create(*result))
        return [f"Saved as {self._path.name}."]

    def _processing(self, settings: Any) -> Job[LayerData]:
        yield Progress("Surveying", 0)
        scene = self._source.load()
        if not isinstance(scene, Scene):
            scene = Scene(scene, guess_domain(survey(scene)), name=self._source.name, domain_guessed=True)
        yield from processing([scene], self._path, settings)
        (result,) = io.read(self._path)
        opened = {} if isinstance(result.data, np.ndarray) else {OPENED: (self._path.absolute(), 0, dict[str, Any]())}
        return image_layer(result, metadata=opened, **self._placement)

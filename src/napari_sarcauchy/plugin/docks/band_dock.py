"""The dock of any job that works on each band by itself."""

from pathlib import Path
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Layer

from ...core.progress import Progress, Work
from ...jobs.as_python import as_python
from ...jobs.declaring import BandJob
from ...jobs.running import Options
from ...sar.image.patches import survey
from ...sar.image.radiometry import guess_domain
from ...sar.image.scene import Scene
from ..dialogs import ask_where_to_save
from ..frame.task import Task
from ..layers.images import image_layer
from ..layers.metadata import OPENED, SCENE, TWIN, LayerData, is_image, is_twin
from ..layers.names import SEPARATOR
from ..layers.results import Results
from ..layers.source import Source, in_view
from ..tools.bound_job import BoundJob
from ..tools.live import LiveTask, is_for_live
from ..tools.stated_values import StatedValues
from ..tools.toolbox import Toolbox
from ..workbench.job_dock import JobDock
from .bound_bands import BoundBands

_PREVIEW = 640  # the most pixels a side in a preview's result


class BandDock(JobDock):
    """It is complete as it is. A subclass adds controls and reports of its own."""

    def __init__(self, viewer: Viewer, job: BandJob[Any, Any], samples: bool = False) -> None:
        """``samples`` says whether the job has a posterior to draw from."""
        super().__init__(viewer, job)
        self._declared = job
        self.image, self.region = self.add_input(), self.pickers.add_region()
        self.reference = self.pickers.add(
            "Reference", "A clean image on the result's grid, to score the result against.", is_image, "none"
        )
        self.form = self.add_form(job.settings)
        self.tools = Toolbox(
            viewer,
            self.panel,
            self.form,
            self.runner,
            self.results,
            self.subscriptions,
            self._bind,
            self._bind_view,
            samples,
            self.largest_step,
        )
        self.keepers |= self.tools.keepers
        self.values = StatedValues(self.panel, self.image, self.runner, viewer.layers)
        help = "Work tile by tile into a GeoTIFF, for a scene too large to hold in memory."
        (self.whole_button,) = self.panel.main.add_buttons(("Run to a file…", help, self._ask_for_file))
        for event in (viewer.scene.camera.events.center, viewer.scene.camera.events.zoom):
            self.subscriptions.listen(event, self.tools.preview.request)
        self.image.changed.connect(self.tools.preview.restart)
        self.image.changed.connect(self._take_image)
        self._take_image()

    def bound_to(self, source: Source, options: Options) -> BoundBands:
        return BoundBands(self._declared, self.image.value, source, self.settings(), options, self.reference.value)

    def largest_step(self, settings: Any) -> float | None:
        """Return the longest step at which the solver is stable, if that is known before a run."""
        return None

    def prepare(self) -> Task:
        source = self.image.source(self.region.drawn)
        if not is_for_live(source, self._declared.factor(self.settings())):
            return self.tools.run_task()
        return LiveTask(self._declared, [source], source.scene, self.settings(), self.options(), self.results)

    def as_python(self) -> str:
        return as_python(self.settings(), self.image.source(self.region.drawn).as_python(), **self.options().changed())

    def process_to(self, path: Path) -> None:
        def task() -> Task:
            source = self.image.source(self.region.drawn)
            return _FileTask(self._declared, source, self.settings(), self.options(path), self.results)

        self.runner.start(task)

    def _bind(self) -> BoundJob:
        return self.bound_to(self.image.source(self.region.drawn), self.options())

    def _bind_view(self) -> BoundJob:
        layer, side = self.image.value, _PREVIEW // self._declared.factor(self.settings())
        return self.bound_to(self.image.source(layer and in_view(self.viewer, layer, side)), Options())

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, "result.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)

    def _take_image(self) -> None:
        self.reset_choices()
        layer = self.image.value
        twin, scene = (layer.metadata.get(key) if layer else None for key in (TWIN, SCENE))
        twins = (each for each in self.reference.choices if each and is_twin(each, twin))
        self.reference.is_chosen = False
        self.reference.offer(next(twins, None))
        known = {"domain": scene.domain, "looks": scene.looks} if isinstance(scene, Scene) else {}
        self.form.show_known({name: value for name, value in known.items() if value})


class _FileTask(Task):
    def __init__(
        self, job: BandJob[Any, Any], source: Source, settings: Any, options: Options, results: Results
    ) -> None:
        self._source, self._results, self._path = source, results, Path(str(options.output))
        self.job = self._working(job, settings, options)

    def finish(self, result: LayerData) -> list[str]:
        layer = Layer.create(*result)
        layer.name = f"{self._path.name}{SEPARATOR}{self._source.name}"
        self._results.add(layer)
        return [f"Saved as {self._path.name}."]

    def _working(self, job: BandJob[Any, Any], settings: Any, options: Options) -> Work[LayerData]:
        yield Progress("Reading", 0)
        scene = self._source.load()
        if np.ndim(scene) != 2:
            raise ValueError(f"{self._source.name} is a stack. Press Run and then Save result, or choose one plane.")
        if not isinstance(scene, Scene):
            scene = Scene(scene, guess_domain(survey(scene)), name=self._source.name, domain_guessed=True)
        run = yield from job.running(scene, settings, options)
        result = job.returned(run.result, scene, options)
        opened = {} if isinstance(result.data, np.ndarray) else {OPENED: (self._path.absolute(), 0, dict[str, Any]())}
        return image_layer(result, metadata=opened, **self._source.finer(job.factor(settings)))

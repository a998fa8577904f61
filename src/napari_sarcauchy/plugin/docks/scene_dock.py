"""The dock of a job that takes one or more layers, and adds its results as layers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from napari import Viewer
from napari.layers import Labels, Layer

from ...core.progress import Progress, Work, relayed
from ...jobs.as_command import as_command
from ...jobs.as_python import as_python
from ...jobs.declaring import Job
from ...jobs.running import Options, Run
from ...sar.image.scene import Scene
from ..dialogs import ask_where_to_save
from ..frame.pickers import Accepts, LayerBox
from ..frame.saving import Saveable, saveable_images
from ..frame.task import Task
from ..layers.kinds import layer_for
from ..layers.metadata import OPENED, LayerData, is_image, is_offered, siblings_of
from ..layers.names import result_name
from ..layers.source import Source
from ..tools.live import LIVE, is_for_live
from ..workbench.job_dock import JobDock

Inputs = Mapping[str, Sequence[Source]]
"""By the names of the job's arguments, with its source first."""


class Outcome:
    """What becomes of a run's result. As it is here, one scene becomes one layer."""

    def __init__(self, dock: "SceneDock") -> None:
        self.dock = dock

    def name_of(self, result: Scene, task: "SceneTask") -> str:
        date = task.first.plane is not None and task.first.whole.date  # the result stays when the slider moves on
        source = f"{date:%Y-%m-%d} {task.first.name}" if date else task.first.name
        return result_name(self.dock.WHAT, task.settings, source, self.dock.SAID)

    def layers_from(self, result: Any, task: "SceneTask") -> Work[list[LayerData]]:
        """Make the layers of what the job's function would return. This runs on the worker's thread."""
        yield Progress("Showing", 1)
        return [task.layer_of(result, self.name_of(result, task))]

    def report(self, layers: list[Layer], task: "SceneTask") -> list[str]:
        """Fill any tabs once the layers are in the viewer, and return the lines of the report."""
        return []

    def to_save(self) -> Saveable:
        return saveable_images(self.dock.results.to_save)

    def closed(self) -> None:
        """Take away whatever it keeps on the canvas."""


class SceneDock(JobDock):
    """A subclass adds its boxes, and says in ``inputs`` which layers the job gets."""

    WHAT: ClassVar[str] = ""
    """How the name of its result begins."""
    SINGLE: ClassVar[tuple[str, ...]] = ()
    """The arguments that take one image, and not a list."""
    SAID: ClassVar[tuple[str, ...]] = ()
    """The settings that a result's name leaves out, or has in other words."""
    CAN_BE_LIVE: ClassVar[bool] = False
    """Whether its result of a large scene is worked out as it is looked at, though a script's would not be."""
    MAKES_MASKS: ClassVar[bool] = False

    def __init__(
        self,
        viewer: Viewer,
        job: Job[Any],
        label: str = "Image",
        accepts: Accepts = is_image,
        offered: Accepts = is_offered,
        **needs: str,
    ) -> None:
        super().__init__(viewer, job)
        self.declared: Any = job
        self.outcome = Outcome(self)
        self.image = self.add_input(label, accepts, offered=offered, **needs)

    def add_settings(self, in_view: tuple[str, ...] | None = None) -> None:
        """Add the rest of the form, after the subclass's own boxes."""
        self.region = self.pickers.add_region()
        self.form = self.add_form(self.declared.settings, in_view)
        if "lazy" in self.declared.options:
            help = "Work tile by tile into a GeoTIFF, for a scene too large to hold in memory."
            (self.whole_button,) = self.panel.main.add_buttons(("Run to a file…", help, self._ask_for_file))

    def add_twin(self, label: str, help: str, accepts: Accepts = is_image) -> LayerBox:
        """Add a box that takes the image's other polarisation by itself."""
        box = self.pickers.add(label, help, accepts, "none")

        def offer(_: Any = None) -> None:
            box.offer(next(iter(siblings_of(self.image.value, self.viewer.layers)), None))

        def renew() -> None:
            box.is_chosen = False
            offer()

        self.image.changed.connect(renew)
        self.subscriptions.listen(self.viewer.layers.events.inserted, offer)
        offer()
        return box

    def inputs(self) -> Inputs:
        return {self.declared.takes[0].name: self.sources(self.image.value)}

    def sources(self, *layers: Layer | None, whole_stacks: bool = False) -> list[Source]:
        """Return each layer once, within the region. Of a stack it is the plane that the slider shows."""
        self.image.source()  # says so if there is no image
        own = (Source.beside(each, self.image.value, self.region.drawn) for each in dict.fromkeys(filter(None, layers)))
        return [each if whole_stacks else each.at_slider(self.viewer.dims) for each in own]

    def prepare(self, path: Path | None = None) -> Task:
        inputs, options = self.inputs(), self.options(path)
        if self.CAN_BE_LIVE and path is None and is_for_live(next(iter(inputs.values()))[0], is_mask=self.MAKES_MASKS):
            options = replace(options, lazy=True)
        return SceneTask(self, inputs, self.settings(), options)

    def process_to(self, path: Path) -> None:
        self.runner.start(lambda: self.prepare(path))

    def result_to_save(self) -> Saveable:
        return self.outcome.to_save()

    def closed(self) -> None:
        self.outcome.closed()

    def as_python(self) -> str:
        codes = {name: [each.as_python() for each in sources] for name, sources in self.inputs().items() if sources}
        first, *others = (
            (name, own[0] if name in self.SINGLE else f"[{', '.join(own)}]") for name, own in codes.items()
        )
        return as_python(
            self.settings(), first[1], *(f"{name}={code}" for name, code in others), **self.options().changed()
        )

    def as_command(self) -> str:
        sources, *others = self.inputs().values()
        files = [each.as_flags() for each in sources]
        if any(others) or len({(path, *flags[2:]) for path, flags in files}) > 1:
            raise ValueError("It reads several files.")
        (path, flags), bands = files[0], [flags[1] for _, flags in files]
        return as_command(self.settings(), [path], ["--bands", *bands, *flags[2:]])

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, f"{self.declared.tag}.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)


class SceneTask(Task):
    def __init__(self, dock: SceneDock, inputs: Inputs, settings: Any, options: Options) -> None:
        self._dock, self.settings, self._options = dock, settings, options
        self.inputs, self.first = inputs, next(iter(inputs.values()))[0]
        self.makes_live_layers = bool(options.lazy)
        self.run: Run
        self.job = self._working()

    def layer_of(self, scene: Scene, name: str, **look: Any) -> LayerData:
        """A result on the grid of the first layer lies exactly on that."""
        is_on_it = self.first.is_grid_of(scene)
        return layer_for(replace(scene, name=name), **self.first.flat_placement if is_on_it else {}, **look)

    def finish(self, result: list[LayerData]) -> list[str]:
        for earlier in (each for each in self._dock.results if result and isinstance(each, Labels)):
            earlier.visible = False  # it has the new one's colour
        layers = [self._dock.results.add(Layer.create(*each)) for each in result]
        if shown := [each for each in layers if each.visible]:
            self._dock.viewer.layers.selection.active = shown[-1]
        saved = [f"Saved as {' and '.join(each.name for each in self.run.files)}."] if self.run.files else []
        return [*self._dock.outcome.report(layers, self), *([LIVE] if self.makes_live_layers else saved)]

    def is_orphaned(self) -> bool:
        return self._dock.results.has_lost(*(each.layer for sources in self.inputs.values() for each in sources))

    def _working(self) -> Work[list[LayerData]]:
        yield Progress("Reading", 0)
        job, single = self._dock.declared, self._dock.SINGLE
        given = {name: [each.scene() for each in sources] for name, sources in self.inputs.items() if sources}
        others = {name: scenes[0] if name in single else scenes for name, scenes in given.items()}
        source = others.pop(job.takes[0].name)
        work = job.running(source, self.settings, self._options, **others)
        # The steps are those of many solvers within the job, and make no one curve.
        self.run = yield from relayed(work, lambda each: replace(each, step=None, picture=None))
        layers = yield from self._dock.outcome.layers_from(job.returned(self.run.result, source, self._options), self)
        if len(layers) == len(self.run.files) == 1 and isinstance(layers[0][0], list):
            layers[0][1]["metadata"][OPENED] = self.run.files[0].absolute(), 0, {}  # so that a project keeps its path
        return layers

"""The Prepare dock."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from napari import Viewer
from napari.layers import Layer

from ...core.progress import Progress, Work, relayed
from ...io.bands.scenes import largest_loaded
from ...jobs.as_python import as_python
from ...jobs.prepare import PREPARE
from ...jobs.running import Options
from ...sar.geometry.locating import is_map
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from ...sar.masks import within
from ...sar.preparation import PrepareSettings
from ..dialogs import ask_where_to_save
from ..frame.saving import Saveable, saveable_images
from ..frame.task import Task
from ..frame.worker import is_any_running
from ..layers.images import full_range, image_layer
from ..layers.metadata import OPENED, SCENE, LayerData, placed_scene_of
from ..layers.names import result_name
from ..layers.results import Results
from ..layers.source import Source
from ..tools.live import LIVE, is_for_live
from ..tools.result_layer import mark_unfinished
from ..view import GroundView
from ..workbench.job_dock import JobDock


class PrepareDock(JobDock):
    TITLE = "Prepare"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, PREPARE)
        self.image, self.region = self.add_input(), self.pickers.add_region()
        self.every_band = self.panel.main.add_tick("All bands", "Also take the other open bands of the same product.")
        self.form = self.add_form(PrepareSettings)
        help = "An open map of heights. It takes the place of the file in the box DEM."
        self.heights = self.pickers.add("Heights", help, _is_heights, "from DEM above")
        self.heights.changed.connect(lambda: self.form.controls["dem"].native.setEnabled(self.heights.value is None))
        help = "Work tile by tile into a GeoTIFF, and open that."
        (self.file_button,) = self.panel.main.add_buttons(("Run to a file…", help, self._ask_for_file))

    def settings(self) -> PrepareSettings:
        if self.heights.value is None:
            return super().settings()
        dem = self.heights.value.metadata[SCENE]
        is_file = OPENED in self.heights.value.metadata and self.heights.value.metadata[OPENED][1] == 0
        return self.form.read(dem=dem.sources[0] if is_file else dem)  # a file's name lets the run be repeated

    def prepare(self, path: Path | None = None) -> Task:
        scenes, settings, options = self._scenes(), self.settings(), self._options(path)
        if (
            path is None
            and is_for_live(self._source())
            and PREPARE.size_of(scenes, settings, options) > largest_loaded(1)
        ):
            options = replace(options, lazy=True)
        return _PrepareTask(self._layers(), scenes, settings, options, self.results, self.view)

    def result_to_save(self) -> Saveable:
        return saveable_images(self.results.to_save)

    def process_to(self, path: Path) -> None:
        self.runner.start(lambda: self.prepare(path))

    def as_python(self) -> str:
        options = self._options(None).changed()
        mask = self._source().mask
        scenes = ", ".join(replace(Source.of(layer), mask=mask).as_python() for layer in self._layers())
        return as_python(self.settings(), f"[{scenes}]", **options)

    def as_command(self) -> str:
        if len(self._layers()) > 1:
            raise ValueError("It reads several layers.")
        return super().as_command()

    def _options(self, path: Path | None) -> Options:
        source = self._source()
        return replace(self.options(path), region=None if source.shape == source.full_shape else source.window)

    def _source(self) -> Source:
        source = self.image.source(self.region.drawn)
        if not isinstance(source.whole, Scene):
            raise ValueError(f"{source.name} has no SAR metadata. Open its file with the SAR Cauchy reader.")
        return source

    def _layers(self) -> list[Layer]:
        own = self.image.scene

        def is_sibling(scene: Any) -> bool:
            is_alike = isinstance(scene, Scene) and own and own.sources and scene.sources[:1] == own.sources[:1]
            return bool(is_alike and own and scene.provenance == own.provenance)

        # The chosen band is first, since the first result is the one that is shown.
        others = (each for each in self.viewer.layers if self.every_band.value and is_sibling(each.metadata.get(SCENE)))
        bands: dict[str, Layer] = {}
        for layer in (self.image.value, *others):
            bands.setdefault(layer.metadata[SCENE].name, layer)
        return list(bands.values())

    def _scenes(self) -> list[Scene]:
        mask = self._source().mask
        scenes = [Source.of(layer).whole for layer in self._layers()]
        scenes = [within(each, mask) for each in scenes] if mask else scenes
        if self.region.drawn and len({scene.shape for scene in scenes}) > 1:
            raise ValueError("A region is in one band's pixels, and these bands differ in size. Give a box instead.")
        return scenes

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, "prepared.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)


def _is_heights(layer: Layer) -> bool:
    """A DEM whose file does not say what it is opens as if it were backscatter, so any such map will do."""
    scene = placed_scene_of(layer)
    return bool(scene and is_map(scene.georeference) and (scene.kind == "height" or scene.domain_guessed))


class _PrepareTask(Task):
    def __init__(
        self,
        inputs: list[Layer],
        scenes: list[Scene],
        settings: PrepareSettings,
        options: Options,
        results: Results,
        view: GroundView,
    ) -> None:
        self._inputs, self._results = inputs, results
        self._path = None if options.output is None else Path(options.output)
        self._view, self._is_map = view, settings.geocode
        self._layer: Any = None
        self.makes_live_layers = bool(options.lazy)
        self.job = _as_layers(scenes, settings, options)

    def show(self, picture: LayerData) -> None:
        if self._layer is None:
            self._layer = self._results.add(Layer.create(*picture))
        else:
            self._layer.data, self._layer.metadata[SCENE] = picture[0], picture[1]["metadata"][SCENE]
            self._layer.contrast_limits = picture[1]["contrast_limits"]

    def finish(self, result: list[LayerData]) -> list[str]:
        for band, (data, arguments, _) in enumerate(result):
            if self._path and isinstance(data, list):  # a project keeps the values of one that is in memory
                arguments["metadata"][OPENED] = self._path.absolute(), band, {}
        self.show(result[0])
        self._layer.contrast_limits_range = full_range(self._layer)
        if self._is_map and not is_any_running():
            self._view.set_north_up(True)
            self._view.bring_into_view(self._layer)
        for other in result[1:]:
            self._results.add(Layer.create(other[0], other[1] | {"visible": False}, other[2]), select=False)
        scene = result[0][1]["metadata"][SCENE]
        chosen = {record["job"]: record["chosen"] for record in scene.provenance}
        steps = ", ".join(list(chosen)[:-1]).replace("_", " ") or "none"
        report = [LIVE] if self.makes_live_layers else []
        report += [f"{scene.shape[0]}×{scene.shape[1]} pixels. Steps: {steps}."]
        report += [f"Map: {found['crs']}. Heights: {found['heights']}."] if (found := chosen.get("geocode")) else []
        if scene.provenance[-1]["settings"]["flatten"]:
            report.append("It is flattened to γ⁰.")
        return report + ([f"Saved as {self._path.name}."] if self._path else [])

    def abandon(self, ending: str) -> None:
        mark_unfinished(self._layer, ending)

    def is_orphaned(self) -> bool:
        return self._results.has_lost(*self._inputs, self._layer)


def _as_layers(scenes: list[Scene], settings: PrepareSettings, options: Options) -> Work[list[LayerData]]:
    """Its pictures are of the first map, as far as that is done."""

    def layer_of(scene: Scene) -> LayerData:
        name = (
            scene.name if scene.domain == PLAIN else result_name("Prepared", settings, scene.polarisation or scene.name)
        )
        return image_layer(scene, name=name)

    def pictured(progress: Progress) -> Progress:
        make = progress.picture
        if make is None or progress.stage != "Geocoding":
            return replace(progress, picture=None)
        return replace(progress, picture=lambda: layer_of(make()[0]))

    run = yield from relayed(PREPARE.running(scenes, settings, options), pictured)
    return list(map(layer_of, PREPARE.returned(run.result, scenes, options)))

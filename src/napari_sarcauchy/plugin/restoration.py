"""What the Despeckle and Super-resolve docks share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from napari.layers import Layer

from .. import io
from ..core.arrays import Array
from ..core.tiling import finer
from ..io.whole_scenes import processing
from ..sar import metrics
from ..sar.catalogue import as_python
from ..sar.job import Job, Progress, relayed
from ..sar.memory import free_memory
from ..sar.patches import survey
from ..sar.radiometry import from_intensity, guess_domain
from ..sar.restoration import Known, working_bytes
from ..sar.scene import Scene
from ..sar.uncertainty import Posterior, sampling
from .dock import Task
from .image_dock import is_image
from .keeper import ask_where_to_save
from .layers import DECIBELS, SCENE, TWIN, LayerData, contrast, image_layer, in_decibels, viewable
from .source import Source, in_view
from .trial import Trial
from .trial_dock import TrialDock

_PREVIEW = 640  # the most pixels a side in a preview's result


class RestorationDock(TrialDock):
    TRIAL: ClassVar[type["RestorationTrial"]]

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer)
        self.region = self.add_region_box()
        self.reference = self.add_layer_box(
            "Reference", "A clean image on the result's grid, to score the result against.", is_image, "none"
        )
        self.add_controls(follows_view=True)
        help = "Work tile by tile into a GeoTIFF, for a scene too large to hold in memory."
        (self.whole_button,) = self.main.add_buttons(("Whole scene to a file…", help, self._ask_for_file))
        self.surveys: dict[Any, tuple[str, Known]] = {}
        """What previews have measured of the whole image, by the settings that bear on it."""
        self.image.changed.connect(self._take_image)
        self._take_image()

    def trial(self, preview: bool = False) -> Trial:
        factor, region = getattr(self.settings(), "factor", 1), self.region.value
        if preview and self.image.value is not None:
            region = in_view(self.viewer, self.image.value, _PREVIEW // factor)
        return self.TRIAL(self, self.source(region), factor, preview)

    def as_python(self) -> str:
        return as_python(self.settings(), self.source(self.region.value).as_python())

    def process_to(self, path: Path) -> None:
        self.start(lambda: _WholeSceneTask(self, path))

    def _ask_for_file(self) -> None:
        if path := ask_where_to_save(self, "result.tif", "GeoTIFF (*.tif)"):
            self.process_to(path)

    def _take_image(self) -> None:
        self.reset_choices()
        self.surveys = {}
        layer = self.image.value
        twin, scene = (layer and layer.metadata.get(key) for key in (TWIN, SCENE))
        twins = (each for each in self.reference.choices if each and twin and each.metadata.get(SCENE) is twin)
        self.reference.value = next(twins, None)
        known = {"domain": scene.domain, "looks": scene.looks} if isinstance(scene, Scene) else {}
        self.form.show_chosen({name: value for name, value in known.items() if value})
        is_large = layer and (layer.multiscale or working_bytes(layer.data.shape, 4) > free_memory())
        self.whole_button.setVisible(bool(is_large))


class RestorationTrial(Trial):
    JOB: ClassVar[Callable[..., Job[Scene]]]
    BLIND_MEASURE: ClassVar[str]

    def __init__(self, dock: RestorationDock, source: Source, factor: int, preview: bool) -> None:
        self._source, self._factor, self._layer = source, factor, dock.image.value
        self._reference = dock.reference.value and Source.of(dock.reference.value)
        self._surveys = dock.surveys if preview else None
        self._zero = self._layer.metadata.get(DECIBELS)
        self.name, self.inputs = source.name, (self._layer,)
        self.measure = "S/MSE (dB)" if self._reference and self._mismatch() is None else self.BLIND_MEASURE

    @cached_property
    def image(self) -> Any:
        return self._source.load()

    def running(self, settings: Any) -> Job[Scene]:
        yield Progress("Reading", 0)
        known = None
        if self._surveys is not None and np.ndim(self.image) == 2 and not self._source.rgb:
            domain, known = yield from self._surveyed(settings, self._surveys)
            settings = replace(settings, domain=domain)
        return (yield from self._pictured(type(self).JOB(self.image, settings, known)))

    def sampling(self, settings: Any, samples: int) -> Job[Posterior]:
        yield Progress("Reading", 0)
        return (yield from self._pictured(sampling(self.image, settings, samples)))

    def quality(self, result: Scene) -> float:
        return self.blind_quality(result) if self.measure == self.BLIND_MEASURE else metrics.smse(*self._pair(result))

    def blind_quality(self, result: Scene) -> float:
        """Return a measure that needs no reference."""
        raise NotImplementedError

    def scores(self, result: Scene) -> list[str]:
        if self._reference is None:
            return []
        try:
            pair = self._pair(result)
            psnr, ssim, smse = (measure(*pair) for measure in (metrics.psnr, metrics.ssim, metrics.smse))
            return [f"PSNR {psnr:.2f} dB, SSIM {ssim:.3f}, S/MSE {smse:.2f} dB."]
        except ValueError as error:
            return [f"Not scored against {self._reference.name}: {error}"]

    def picture(self, scene: Scene) -> Array:
        return in_decibels(scene, self._zero) if self._zero else viewable(scene.data)

    def placement(self, scene: Scene) -> dict[str, Any]:
        return self._source.finer(self._factor)

    def look(self, scene: Scene) -> dict[str, Any]:
        """Look as the source does, so that switching between the two shows only what the job did."""
        layer, known = self._layer, self._layer.metadata.get(SCENE)
        if not isinstance(known, Scene) or (known.domain != "complex" and known.domain != scene.domain):
            return contrast(scene.data, scene.domain)
        power = 2 if known.domain != scene.domain and not self._zero else 1
        return {
            "contrast_limits": [max(limit, 0) ** 2 if power == 2 else limit for limit in layer.contrast_limits],
            "gamma": max(layer.gamma / power, 0.2),
            "colormap": layer.colormap,
            "metadata": {DECIBELS: self._zero} if self._zero else {},
        }

    def _pictured(self, job: Job[Any]) -> Job[Any]:
        """Turn a job's pictures from arrays into scenes."""
        domains = ["intensity"]

        def scene_of(data: Array) -> Scene:  # despeckling turns complex data into intensity
            domain = "intensity" if domains[-1] == "complex" and not np.iscomplexobj(data) else domains[-1]
            scene = self.image.regridded(data, self._factor) if isinstance(self.image, Scene) else Scene(data, domain)
            return replace(scene, domain=domain)

        def change(progress: Progress) -> Progress:
            domains[-1], make = progress.chosen.get("domain", domains[-1]), progress.picture
            return replace(progress, picture=make and (lambda: scene_of(make())))

        return relayed(job, change)

    def _surveyed(self, settings: Any, surveys: dict[Any, tuple[str, Known]]) -> Job[tuple[str, Known]]:
        """Measure the whole image once, so that a preview of a part shows what Run will do there."""
        key = settings.domain, settings.looks, settings.method
        if key not in surveys:
            whole, known, domain = self._source.whole, Known(), ""
            sample = replace(whole, data=survey(whole.data)) if isinstance(whole, Scene) else survey(whole)
            for progress in type(self).JOB(sample, settings, known):
                domain = progress.chosen.get("domain", domain)
                if progress.step:
                    break
                yield replace(progress, fraction=0, picture=None)
            surveys[key] = domain, known
        return surveys[key]

    def _mismatch(self) -> str | None:
        found, wanted = self._reference.full_shape, tuple(side * self._factor for side in self._source.full_shape)
        return None if found == wanted else f"it has {found[0]}×{found[1]} pixels, and needs {wanted[0]}×{wanted[1]}."

    def _pair(self, result: Scene) -> tuple[Any, Array]:
        if mismatch := self._mismatch():
            raise ValueError(mismatch)
        rows, columns = finer(self._source.window, self._factor)
        clean = replace(self._reference, window=(rows, columns)).load()
        # A clean image has no speckle to guess its domain by, so it is taken to share the result's.
        if isinstance(clean, Scene) and not clean.domain_guessed:
            domain = "amplitude" if result.domain == "complex" else result.domain
            clean = from_intensity(metrics.intensity_of(clean), domain)
        return clean, viewable(result.data)


class _WholeSceneTask(Task):
    def __init__(self, dock: RestorationDock, path: Path) -> None:
        self._dock, self._path, self._source, settings = dock, path, dock.source(), dock.settings()
        self._placement = self._source.finer(getattr(settings, "factor", 1))
        self.job = self._processing(settings)
        dock.take_over()

    def finish(self, result: LayerData) -> list[str]:
        self._dock.add_result(Layer.create(*result))
        return [f"Saved as {self._path.name}."]

    def _processing(self, settings: Any) -> Job[LayerData]:
        yield Progress("Surveying", 0)
        scene = self._source.load()
        if not isinstance(scene, Scene):
            scene = Scene(scene, guess_domain(survey(scene)), name=self._source.name, domain_guessed=True)
        yield from processing([scene], self._path, settings)
        return image_layer(io.read(self._path)[0], **self._placement)

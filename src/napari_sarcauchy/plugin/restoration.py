"""What the Despeckle and Super-resolve docks share: choosing an image, and streaming into a layer over it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Image

from ..core.arrays import Array
from ..sar import metrics
from ..sar.job import Job, Progress, relayed
from ..sar.radiometry import from_intensity
from ..sar.scene import Scene
from .dock import Task
from .image_dock import ImageDock, is_image
from .layers import SCENE, TWIN, contrast, viewable
from .source import Source


class RestorationDock(ImageDock):
    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer)
        self.region = self.add_region_box()
        self.reference = self.add_layer_box(
            "Reference", "A clean image on the result's grid, to score the result against.", is_image, "none"
        )
        self.image.changed.connect(self._find_twin)
        self._find_twin()

    def _find_twin(self) -> None:
        self.reset_choices()
        twin = self.image.value and self.image.value.metadata.get(TWIN)
        layers = (layer for layer in self.reference.choices if layer and twin and layer.metadata.get(SCENE) is twin)
        self.reference.value = next(layers, None)


@dataclass(frozen=True)
class Outcome:
    scene: Scene
    report: list[str]
    extra: Scene | None = None
    """A second image to add, on the same grid."""


class RestorationTask(Task):
    """Streams a job's estimates into one new layer, in register with its source."""

    def __init__(self, dock: RestorationDock, suffix: str, factor: int, work: Callable[[Any], Job[Outcome]]) -> None:
        self._dock, self._input, self._output = dock, dock.image.value, None
        self._source, self._factor = dock.source(dock.region.value), factor
        self._reference = dock.reference.value and Source.of(dock.reference.value)
        self._name, self._domain = f"{self._source.name} {suffix}", "intensity"
        self.job = self._scored(work)

    def show(self, picture: Array) -> None:
        # Despeckling turns complex data into intensity.
        domain = "intensity" if self._domain == "complex" and not np.iscomplexobj(picture) else self._domain
        self._display(Scene(picture, domain))

    def finish(self, result: Outcome) -> list[str]:
        self._display(result.scene)
        if result.extra is not None:
            self._new_layer(result.extra, f"{self._source.name} {result.extra.name}", visible=False)
            self._dock.viewer.layers.selection.active = self._output
        return result.report

    def is_orphaned(self) -> bool:
        return self._dock.has_lost(self._input, self._output)

    def _scored(self, work: Callable[[Any], Job[Outcome]]) -> Job[Outcome]:
        def noted(progress: Progress) -> Progress:
            self._domain = progress.chosen.get("domain", self._domain)
            return progress

        yield Progress("Reading", 0)
        outcome = yield from relayed(work(self._source.load()), noted)
        if self._reference is None:
            return outcome
        return replace(outcome, report=[*outcome.report, self._score(outcome.scene, self._reference)])

    def _score(self, result: Scene, reference: Source) -> str:
        wanted = tuple(
            side * self._factor for side in self._source.whole.shape[: -1 if self._source.rgb else None][-2:]
        )
        window = [slice(axis.start * self._factor, axis.stop * self._factor) for axis in self._source.window]
        try:
            if (found := tuple(axis.stop for axis in reference.window)) != wanted:
                raise ValueError(f"it has {found[0]}×{found[1]} pixels, and needs {wanted[0]}×{wanted[1]}.")
            clean = replace(reference, window=(window[0], window[1])).load()
            # A clean image has no speckle to guess its domain by, so it is taken to share the result's.
            domain = "amplitude" if result.domain == "complex" else result.domain
            if isinstance(clean, Scene) and not clean.domain_guessed:
                clean = from_intensity(metrics.intensity_of(clean), domain)
            pair = clean, viewable(result.data)
            psnr, ssim, smse = (measure(*pair) for measure in (metrics.psnr, metrics.ssim, metrics.smse))
            return f"PSNR {psnr:.2f} dB, SSIM {ssim:.3f}, S/MSE {smse:.2f} dB."
        except ValueError as error:
            return f"Not scored against {reference.name}: {error}"

    def _display(self, scene: Scene) -> None:
        if self._output is None:
            self._output = self._new_layer(scene, self._name, **self._contrast(scene))
        else:
            self._output.metadata[SCENE] = replace(scene, name=self._name)
            self._output.data = viewable(scene.data)

    def _contrast(self, scene: Scene) -> dict[str, Any]:
        """Look as the source does, so that switching between the two shows only what the job did."""
        known = self._input.metadata.get(SCENE)
        if not isinstance(known, Scene) or (known.domain != "complex" and known.domain != scene.domain):
            return {}
        power = 2 if known.domain != scene.domain else 1
        return {
            "contrast_limits": [max(limit, 0) ** 2 if power == 2 else limit for limit in self._input.contrast_limits],
            "gamma": max(self._input.gamma / power, 0.2),
            "colormap": self._input.colormap,
        }

    def _new_layer(self, scene: Scene, name: str, **arguments: Any) -> Any:
        arguments = contrast(scene.data, scene.domain) | self._source.finer(self._factor) | arguments
        metadata = {SCENE: replace(scene, name=name)}
        return self._dock.add_result(Image(viewable(scene.data), name=name, rgb=False, metadata=metadata, **arguments))

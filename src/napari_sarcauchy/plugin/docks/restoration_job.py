"""Despeckling or super-resolution, bound to a layer."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from napari.layers import Layer

from ...core.arrays import Array
from ...core.tiling import finer
from ...sar.image import metrics
from ...sar.image.radiometry import PLAIN, from_intensity
from ...sar.image.scene import Scene
from ...sar.jobs.inputs import not_backscatter
from ...sar.jobs.progress import Job, Progress, relayed
from ...sar.jobs.uncertainty import Posterior, sampling
from ..layers.images import contrast, in_decibels
from ..layers.metadata import DECIBELS, SCENE, SHOWN_AS
from ..layers.pyramid import viewable
from ..layers.source import Source
from ..tools.bound_job import BoundJob


class BoundRestoration(BoundJob):
    JOB: ClassVar[Callable[..., Job[Scene]]]
    BLIND_MEASURE: ClassVar[str]

    def __init__(self, layer: Layer, source: Source, settings: Any, reference: Layer | None) -> None:
        self._layer, self._source, self.settings = layer, source, settings
        self._factor: int = getattr(settings, "factor", 1)
        self._reference: Any = reference and Source.of(reference)
        self._zero = self._layer.metadata.get(DECIBELS)
        self.name, self.inputs = source.name, (self._layer,)
        self.measure = "S/MSE (dB)" if self._reference and self._mismatch() is None else self.BLIND_MEASURE

    @cached_property
    def image(self) -> Any:
        return self._source.load()

    def running(self, settings: Any) -> Job[Scene]:
        yield Progress("Reading", 0)
        if isinstance(self.image, Scene) and self.image.domain == PLAIN and settings.domain is None:
            raise ValueError(f"{not_backscatter(self.image)} Choose another layer, or set the domain to use this one.")
        return (yield from self._pictured(type(self).JOB(self.image, settings)))

    def sampling(self, samples: int) -> Job[Posterior]:
        yield Progress("Reading", 0)
        return (yield from self._pictured(sampling(self.image, self.settings, samples)))

    def quality(self, result: Scene) -> float:
        return self.blind_quality(result) if self.measure == self.BLIND_MEASURE else metrics.smse(*self._pair(result))

    def original(self) -> Layer:
        return self._layer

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
            "metadata": {key: layer.metadata[key] for key in (DECIBELS, SHOWN_AS) if key in layer.metadata},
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

    def _mismatch(self) -> str | None:
        found, wanted = self._reference.full_shape, tuple(side * self._factor for side in self._source.full_shape)
        return None if found == wanted else f"it has {found[0]}×{found[1]} pixels, and needs {wanted[0]}×{wanted[1]}."

    def _pair(self, result: Scene) -> tuple[Any, Array]:
        if mismatch := self._mismatch():
            raise ValueError(mismatch)
        rows, columns = finer(self._source.window, self._factor)
        clean = replace(self._reference, window=(rows, columns)).pixels()
        # A clean image has no speckle to guess its domain by, so it is taken to share the result's.
        if isinstance(clean, Scene) and not clean.domain_guessed:
            domain = "amplitude" if result.domain == "complex" else result.domain
            clean = from_intensity(metrics.intensity_of(clean), domain)
        return clean, viewable(result.data)

"""A job on bands, bound to a layer."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from napari.layers import Layer

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Progress, Work, part
from ...core.sampling import ChainSettings
from ...core.tiling import finer
from ...jobs.declaring import TiledJob
from ...jobs.running import Options
from ...jobs.sample_posterior import sampling
from ...sar.image import metrics
from ...sar.image.checking import not_backscatter
from ...sar.image.radiometry import PLAIN, from_intensity
from ...sar.image.scene import Scene
from ..frame.task import Score
from ..layers.images import contrast, in_decibels
from ..layers.metadata import DECIBELS, SCENE, SHOWN_AS
from ..layers.names import result_name
from ..layers.pyramid import viewable
from ..layers.source import Source
from ..tools.bound_job import Assessment, BoundJob

_SHOWING_BYTES = 72  # for each pixel of a result, to make it, to score it and to show it


class BoundBands(BoundJob):
    """A subclass says more of the result than its mean."""

    BLIND_MEASURE: ClassVar[str] = "mean intensity"

    def __init__(
        self,
        job: TiledJob[Any, Any, Any],
        layer: Layer,
        source: Source,
        settings: Any,
        options: Options,
        reference: Layer | None = None,
    ) -> None:
        self._job, self._layer, self._source, self.settings, self._options = job, layer, source, settings, options
        self._factor = job.factor(settings)
        self._reference: Any = reference and Source.of(reference)
        self._zero = self._layer.metadata.get(DECIBELS)
        self.name, self.inputs = source.name, (self._layer,)
        self.measure = "S/MSE (dB)" if self._reference and self._mismatch() is None else self.BLIND_MEASURE

    @cached_property
    def image(self) -> Any:
        return self._source.load()

    def running(self, settings: Any) -> Work[Scene]:
        yield Progress("Reading", 0)
        self.require_room()
        if isinstance(self.image, Scene) and self.image.domain == PLAIN and settings.domain is None:
            raise ValueError(f"{not_backscatter(self.image)} Choose another layer, or set the domain to use this one.")
        as_layer = partial(self._job.as_given, self.image, as_scenes=True)
        run = yield from part(self._job.running(self.image, settings, self._options), (0, 1), as_layer)
        return as_layer(run.result)

    def require_room(self) -> None:
        """A job could fill a result too large for this tile by tile, but no layer could then show it."""
        shape = np.shape(self.image)
        cure = "Work on a smaller region, or press Run to a file."
        needed = _SHOWING_BYTES * self._factor**2 * math.prod(shape[-2:]) * max(math.prod(shape[:-2]) / 2, 1)
        require_memory(needed, f"An image of {'×'.join(map(str, shape))}", cure)

    def sampling(self, samples: int, chain: ChainSettings) -> Work[tuple[Scene, Scene]]:
        yield Progress("Reading", 0)
        return (yield from sampling(self.image, self.settings, samples, chain=chain))

    def title(self) -> str:
        return result_name(self._job.tag.capitalize(), self.settings, self.name)

    def assessing(self, result: Scene) -> Work[Assessment]:
        yield Progress("Measuring", 1, picture=lambda: result)
        return self.scored(result, [], [])

    def quality(self, result: Scene) -> float:
        return self.blind_quality(result) if self.measure == self.BLIND_MEASURE else metrics.smse(*self._pair(result))

    def original(self) -> Layer:
        return self._layer

    def blind_quality(self, result: Scene) -> float:
        """Return a measure that needs no reference."""
        return float(np.nanmean(metrics.intensity_of(result)))

    def scored(self, result: Scene, blind: list[Score], report: list[str]) -> Assessment:
        """Put any scores against the reference before the ``blind`` ones, each with the input's own."""
        if self._reference is None:
            return Assessment(blind, report)
        try:
            clean, after = self._pair(result)
            before = self._input_like(result)
            measures = ("S/MSE", metrics.smse, "dB"), ("PSNR", metrics.psnr, "dB"), ("SSIM", metrics.ssim, "")
            scores = [
                Score(name, measure(clean, before), measure(clean, after), unit) for name, measure, unit in measures
            ]
        except ValueError as error:
            return Assessment(blind, [*report, f"Not scored against {self._reference.name}: {error}"])
        return Assessment(scores + blind, report)

    def _input_like(self, result: Scene) -> Array:
        """Return the input in the result's domain, with each fine pixel from the coarse one that it is nearest to."""
        intensity = metrics.intensity_of(self.image, result.provenance[-1]["chosen"].get("domain"))
        values = from_intensity(intensity, "amplitude" if result.domain == "complex" else result.domain)
        for axis in (-2, -1):
            nearest = (np.arange(result.shape[axis]) + (self._factor - 1) // 2) // self._factor
            values = values.take(nearest, axis, mode="clip")
        return values

    def picture(self, scene: Scene) -> Array:
        return in_decibels(scene, self._zero) if self._zero else viewable(np.asarray(scene))

    def placement(self, scene: Scene) -> dict[str, Any]:
        return self._source.finer(self._factor)

    def look(self, scene: Scene) -> dict[str, Any]:
        """Look as the source does, so that switching between the two shows only what the job did."""
        layer, known = self._layer, self._layer.metadata.get(SCENE)
        if not isinstance(known, Scene) or (known.domain != "complex" and known.domain != scene.domain):
            return contrast(np.asarray(scene), scene.domain)
        power = 2 if known.domain != scene.domain and not self._zero else 1
        return {
            "contrast_limits": [max(limit, 0) ** 2 if power == 2 else limit for limit in layer.contrast_limits],
            "gamma": max(layer.gamma / power, 0.2),
            "colormap": layer.colormap,
            "metadata": {key: layer.metadata[key] for key in (DECIBELS, SHOWN_AS) if key in layer.metadata},
        }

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
        return clean, viewable(np.asarray(result))

"""The tasks that make layers from a fit: maps of δ and γ, and the pixels above a threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer

from ....core.arrays import Array
from ....core.memory import require_memory
from ....core.progress import Progress, Work
from ....sar.image.metrics import intensity_of
from ....sar.image.radiometry import from_intensity
from ....sar.image.scene import Scene
from ....sar.statistics import Fit
from ....sar.statistics.fitting import distribution_of
from ....sar.statistics.maps import mapping
from ...frame.task import Task
from ...layers.metadata import SCENE
from ...layers.results import Results
from ...layers.source import Source


class _AmplitudeTask(Task):
    def __init__(self, image: Layer, results: Results, source: Source, domain: str | None) -> None:
        self._input, self._results, self._source, self._domain = image, results, source, domain
        self._like: Any = None

    def is_orphaned(self) -> bool:
        return self._results.has_lost(self._input)

    def _reading(self) -> Work[Array]:
        yield Progress("Reading", 0)
        require_memory(48 * np.prod(self._source.shape, dtype=float), "This image", "Draw a region, and choose it.")
        image = self._source.pixels()
        if np.ndim(image) != 2:
            raise ValueError("Maps and thresholds need one image, not a stack. Split the stack into layers.")
        self._like = image if isinstance(image, Scene) else Scene(image, "amplitude")
        return from_intensity(intensity_of(image, self._domain or self._like.domain), "amplitude")

    def _arguments(self, data: Array, name: str) -> dict[str, Any]:
        scene = replace(self._like, data=data, domain="amplitude", name=name, nodata=None, looks=None)
        return {"name": name, "metadata": {SCENE: scene}} | self._source.placement


class MapsTask(_AmplitudeTask):
    tool = "δ, γ maps"

    def __init__(self, image: Layer, results: Results, source: Source, domain: str | None, window: int) -> None:
        super().__init__(image, results, source, domain)
        self.job = self._mapping(window)

    def finish(self, result: Array) -> list[str]:
        if np.isnan(result).all():
            raise ValueError("No window has enough valid pixels. Use a larger one.")
        for data, name in zip(result, "δγ", strict=True):
            low, high = np.nanquantile(data, [0.01, 0.99]).tolist()
            look = {"colormap": "viridis", "contrast_limits": (low, max(high, 1.001 * low)), "rgb": False}
            self._results.add(Image(data, **self._arguments(data, f"{self._source.name} {name}"), **look), False)
        return ["Added maps of Cauchy-Rician's δ and γ."]

    def _mapping(self, window: int) -> Work[Array]:
        return (yield from mapping((yield from self._reading()), window))


class ThresholdTask(_AmplitudeTask):
    tool = "Threshold"

    def __init__(
        self, image: Layer, results: Results, source: Source, domain: str | None, fit: Fit, rate: float
    ) -> None:
        super().__init__(image, results, source, domain)
        self._model, self._rate, self._level = fit.model, rate, float(distribution_of(fit).isf(rate))
        self.job = self._reading()

    def finish(self, result: Array) -> list[str]:
        above = (result > self._level).astype(np.uint8)
        arguments = self._arguments(above, f"{self._source.name} above {self._level:.3g}")
        self._results.add(Labels(above, colormap={None: "transparent", 1: "red"}, opacity=1, **arguments), False)
        share = above.sum() / np.isfinite(result).sum()
        return [f"Under {self._model}, {self._rate:g} of pixels exceed {self._level:.4g}. Here {share:.2g} do."]

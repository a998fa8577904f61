"""The tasks that make layers from a fit: maps of δ and γ, and the pixels above a threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Image, Labels

from ...core.arrays import Array
from ...sar.job import Job, Progress
from ...sar.memory import require_memory
from ...sar.metrics import intensity_of
from ...sar.radiometry import from_intensity
from ...sar.scene import Scene
from ...sar.statistics import Fit
from ...sar.statistics.maps import mapping
from ..dock import Task
from ..layers import SCENE
from ..source import Source


class _AmplitudeTask(Task):
    def __init__(self, dock: Any, source: Source, domain: str | None) -> None:
        self._dock, self._input, self._source, self._domain = dock, dock.image.value, source, domain
        self._like: Any = None

    def is_orphaned(self) -> bool:
        return self._dock.has_lost(self._input)

    def _reading(self) -> Job[Array]:
        yield Progress("Reading", 0)
        require_memory(48 * np.prod(self._source.shape, dtype=float), "This image", "Draw a region, and choose it.")
        image = self._source.load()
        if np.ndim(image) != 2:
            raise ValueError("Maps and thresholds need one image, not a stack. Split the stack into layers.")
        self._like = image if isinstance(image, Scene) else Scene(image, "amplitude")
        return from_intensity(intensity_of(image, self._domain or self._like.domain), "amplitude")

    def _arguments(self, data: Array, name: str) -> dict[str, Any]:
        scene = replace(self._like, data=data, domain="amplitude", name=name, nodata=None, looks=None)
        return {"name": name, "metadata": {SCENE: scene}} | self._source.placement


class MapsTask(_AmplitudeTask):
    def __init__(self, dock: Any, source: Source, domain: str | None, window: int) -> None:
        super().__init__(dock, source, domain)
        self.job = self._mapping(window)

    def finish(self, result: Array) -> list[str]:
        if np.isnan(result).all():
            raise ValueError("No window has enough valid pixels. Use a larger one.")
        for data, name in zip(result, "δγ", strict=True):
            low, high = np.nanquantile(data, [0.01, 0.99]).tolist()
            look = {"colormap": "viridis", "contrast_limits": (low, max(high, 1.001 * low)), "rgb": False}
            self._dock.add_result(Image(data, **self._arguments(data, f"{self._source.name} {name}"), **look), False)
        return ["Added maps of Cauchy-Rician's δ and γ."]

    def _mapping(self, window: int) -> Job[Array]:
        return (yield from mapping((yield from self._reading()), window))


class ThresholdTask(_AmplitudeTask):
    def __init__(self, dock: Any, source: Source, domain: str | None, fit: Fit, rate: float) -> None:
        super().__init__(dock, source, domain)
        self._model, self._rate, self._level = fit.model, rate, float(fit.distribution.isf(rate))
        self.job = self._reading()

    def finish(self, result: Array) -> list[str]:
        above = (result > self._level).astype(np.uint8)
        arguments = self._arguments(above, f"{self._source.name} above {self._level:.3g}")
        self._dock.add_result(Labels(above, colormap={None: "transparent", 1: "red"}, opacity=1, **arguments), False)
        share = above.sum() / np.isfinite(result).sum()
        return [f"Under {self._model}, {self._rate:g} of pixels exceed {self._level:.4g}. Here {share:.2g} do."]

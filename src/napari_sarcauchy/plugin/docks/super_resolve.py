"""The Super-resolve dock."""

from typing import ClassVar

import numpy as np
from napari import Viewer
from napari.layers import Image

from ...sar.image import metrics
from ...sar.image.radiometry import from_intensity
from ...sar.image.scene import Scene
from ...sar.jobs.progress import Job, Progress
from ...sar.super_resolution import SuperResolveSettings, super_resolving
from ..layers.metadata import is_image
from ..layers.source import Source
from .restoration_dock import RestorationDock
from .restoration_job import BoundRestoration

_LARGEST_PSF = 65


class _BoundResolving(BoundRestoration):
    JOB = super_resolving
    YARDSTICK: ClassVar = "cubic", {"method": "cubic"}
    BLIND_MEASURE = "sharpness (%)"

    def title(self) -> str:
        settings = self.settings
        return f"{self.name} ×{settings.factor}" + f" ({settings.method})" * (settings.method != "adaptive")

    def blind_quality(self, result: Scene) -> float:
        """The root mean square step in amplitude between neighbours, over the mean. Noise raises it too."""
        amplitude = from_intensity(metrics.intensity_of(result), "amplitude")
        steps = sum(np.nanmean(np.diff(amplitude, axis=axis) ** 2) for axis in (-2, -1))
        return float(100 * np.sqrt(steps / 2) / np.nanmean(amplitude))

    def assessing(self, result: Scene) -> Job[tuple[list[str], list[Scene]]]:
        yield Progress("Measuring", 1, picture=lambda: result)
        chosen, report = result.provenance[-1]["chosen"], []
        if "looks" in chosen:
            report.append(f"Speckle of {chosen['looks']:.1f} looks was removed first.")
        if band := chosen.get("bandwidth"):
            report.append(f"The band fills {band[0]:.0%} of the sampling rate down and {band[1]:.0%} across.")
        return report + self.scores(result), []


class SuperResolveDock(RestorationDock):
    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, SuperResolveSettings)
        self.psf = self.pickers.add(
            "PSF",
            f"The point spread function on the fine grid: an image layer of up to {_LARGEST_PSF} pixels a side.",
            lambda layer: is_image(layer) and layer.ndim == 2 and max(layer.data.shape) <= _LARGEST_PSF,
            "Gaussian",
        )

    def bound_to(self, source: Source) -> BoundRestoration:
        return _BoundResolving(self.image.value, source, self.settings(), self.reference.value)

    def settings(self) -> SuperResolveSettings:
        return self.form.read(psf=self.psf.value and np.array(self.psf.value.data))

    def apply(self, settings: SuperResolveSettings) -> None:
        super().apply(settings)
        loaded = settings.psf is not None
        self.psf.value = self.results.add(Image(settings.psf, name="PSF", visible=False), False) if loaded else None

"""The Super-resolve dock."""

from typing import Any, ClassVar

import numpy as np
from napari.layers import Image

from ..sar import metrics
from ..sar.job import Job, Progress
from ..sar.radiometry import from_intensity
from ..sar.scene import Scene
from ..sar.super_resolution import SuperResolveSettings, super_resolving
from .image_dock import is_image
from .restoration import RestorationDock, RestorationTrial

_LARGEST_PSF = 65


class _ResolveTrial(RestorationTrial):
    JOB = super_resolving
    YARDSTICK: ClassVar = "cubic", {"method": "cubic"}
    BLIND_MEASURE = "sharpness (%)"

    def title(self, settings: SuperResolveSettings) -> str:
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
    SETTINGS, TRIAL = SuperResolveSettings, _ResolveTrial

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.psf = self.add_layer_box(
            "PSF",
            f"The point spread function on the fine grid: an image layer of up to {_LARGEST_PSF} pixels a side.",
            lambda layer: is_image(layer) and layer.ndim == 2 and max(layer.data.shape) <= _LARGEST_PSF,
            "Gaussian",
        )

    def settings(self) -> SuperResolveSettings:
        return self.form.read(psf=self.psf.value and np.array(self.psf.value.data))

    def apply(self, settings: SuperResolveSettings) -> None:
        super().apply(settings)
        loaded = settings.psf is not None
        self.psf.value = self.add_result(Image(settings.psf, name="PSF", visible=False), False) if loaded else None

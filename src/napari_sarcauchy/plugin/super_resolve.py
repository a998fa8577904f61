"""The Super-resolve dock."""

from functools import partial
from typing import Any

import numpy as np

from ..sar.job import Job
from ..sar.super_resolution import SuperResolveSettings, super_resolving
from .dock import Task
from .image_dock import is_image
from .restoration import Outcome, RestorationDock, RestorationTask

_LARGEST_PSF = 65


class SuperResolveDock(RestorationDock):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.form = self.add_form(SuperResolveSettings)
        self.psf = self.add_layer_box(
            "PSF",
            f"The point spread function on the fine grid: an image layer of up to {_LARGEST_PSF} pixels a side.",
            lambda layer: is_image(layer) and layer.ndim == 2 and max(layer.data.shape) <= _LARGEST_PSF,
            "Gaussian",
        )

    def prepare(self) -> Task:
        settings = self.form.read(psf=self.psf.value and np.array(self.psf.value.data))
        suffix = f"×{settings.factor}" + ("" if settings.method == "adaptive" else f" ({settings.method})")
        return RestorationTask(self, suffix, settings.factor, partial(_reported, settings=settings))


def _reported(image: Any, settings: SuperResolveSettings) -> Job[Outcome]:
    result = yield from super_resolving(image, settings)
    chosen, report = result.provenance[-1]["chosen"], []
    if "looks" in chosen:
        report.append(f"Speckle of {chosen['looks']:.1f} looks was removed first.")
    if "bandwidth" in chosen:
        report.append("The band fills {:.0%} of the sampling rate down and {:.0%} across.".format(*chosen["bandwidth"]))
    return Outcome(result, report)

"""The Despeckle dock."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from magicgui import widgets

from ..sar import metrics
from ..sar.despeckling import DespeckleSettings, despeckling
from ..sar.job import Job, Progress
from .dock import Task
from .restoration import Outcome, RestorationDock, RestorationTask


class DespeckleDock(RestorationDock):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.form = self.add_form(DespeckleSettings)
        self.ratio = widgets.CheckBox(name="ratio", text=" ")
        self.main.add("Ratio image", self.ratio, "Add noisy over filtered. Structure in it is detail that was lost.")

    def prepare(self) -> Task:
        settings = self.form.read()
        suffix = "despeckled" if settings.method == "adaptive" else f"despeckled ({settings.method})"
        return RestorationTask(self, suffix, 1, partial(_assessed, settings=settings, with_ratio=self.ratio.value))


def _assessed(image: Any, settings: DespeckleSettings, with_ratio: bool) -> Job[Outcome]:
    result = yield from despeckling(image, settings)
    yield Progress("Measuring", 1, picture=result.data.copy)
    domain = result.provenance[-1]["chosen"]["domain"]
    before, after = metrics.intensity_of(image, domain), metrics.intensity_of(result)
    means = [float(np.nanmean(intensity, dtype=float)) for intensity in (before, after)]
    report = [f"Looks in flat areas: {metrics.flat_looks(before):.1f} → {metrics.flat_looks(after):.0f}."]
    if min(means) > 0:
        report.append(f"Change in mean intensity: {10 * math.log10(means[1] / means[0]):+.2f} dB.")
    if not with_ratio:
        return Outcome(result, report)
    ratio = metrics.ratio_image(image, result, domain=domain)
    return Outcome(result, report, replace(result, data=ratio, domain="intensity", domain_guessed=False, name="ratio"))

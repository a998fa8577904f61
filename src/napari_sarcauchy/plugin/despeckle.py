"""The Despeckle dock."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..sar import metrics
from ..sar.despeckling import DespeckleSettings, despeckling
from ..sar.job import Job, Progress
from ..sar.scene import Scene
from .restoration import RestorationDock, RestorationTrial
from .source import Source


class _DespeckleTrial(RestorationTrial):
    JOB = despeckling
    YARDSTICK: ClassVar = "Refined Lee", {"method": "refined-lee"}
    BLIND_MEASURE = "looks of the ratio"

    def __init__(self, dock: Any, source: Source, factor: int, preview: bool) -> None:
        super().__init__(dock, source, factor, preview)
        self._with_ratio = dock.ratio.value

    def title(self, settings: DespeckleSettings) -> str:
        return f"{self.name} despeckled" + f" ({settings.method})" * (settings.method != "adaptive")

    def blind_quality(self, result: Scene) -> float:
        """A perfect filter leaves the speckle's own looks. With more, speckle remains; with fewer, detail went."""
        return metrics.equivalent_looks(self._ratio(result))

    def assessing(self, result: Scene) -> Job[tuple[list[str], list[Scene]]]:
        yield Progress("Measuring", 1, picture=lambda: result)
        domain = result.provenance[-1]["chosen"]["domain"]
        before, after = metrics.intensity_of(self.image, domain), metrics.intensity_of(result)
        means = [float(np.nanmean(intensity, dtype=float)) for intensity in (before, after)]
        report = [f"Looks in flat areas: {metrics.flat_looks(before):.1f} → {metrics.flat_looks(after):.0f}."]
        if min(means) > 0:
            report.append(f"Change in mean intensity: {10 * math.log10(means[1] / means[0]):+.2f} dB.")
        ratio = replace(result, domain="intensity", domain_guessed=False, name="ratio")
        return report + self.scores(result), [replace(ratio, data=self._ratio(result))] if self._with_ratio else []

    def _ratio(self, result: Scene) -> Any:
        return metrics.ratio_image(self.image, result, domain=result.provenance[-1]["chosen"]["domain"])


class DespeckleDock(RestorationDock):
    SETTINGS, TRIAL = DespeckleSettings, _DespeckleTrial

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.ratio = self.main.add_tick("Ratio image", "Add noisy over filtered. Structure in it is lost detail.")

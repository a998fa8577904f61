"""The Despeckle dock."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from napari import Viewer

from ...core.progress import Progress, Work
from ...jobs.despeckle import DESPECKLE
from ...jobs.running import Options
from ...sar.image import metrics
from ...sar.image.scene import Scene
from ..frame.task import Score
from ..layers.source import Source
from ..tools.bound_job import Assessment
from .band_dock import BandDock
from .bound_bands import BoundBands

_GRIDS = {
    "source": "The image was resampled, so it was despeckled on its source's grid.",
    "coarser": "The speckle is wide, so it was despeckled on a coarser grid.",
}


class _BoundDespeckling(BoundBands):
    YARDSTICK: ClassVar = "Refined Lee", {"method": "refined-lee"}
    BLIND_MEASURE = "looks of the ratio"
    ON_STOPPING = "Auto stops this early on purpose, and leaves the rest to the refinement"

    with_ratio = False

    def blind_quality(self, result: Scene) -> float:
        """A perfect filter leaves the speckle's own looks. With more, speckle remains; with fewer, detail went."""
        return metrics.equivalent_looks(self._ratio(result))

    def assessing(self, result: Scene) -> Work[Assessment]:
        yield Progress("Measuring", 1, picture=lambda: result)
        chosen = result.provenance[-1]["chosen"]
        before, after = metrics.intensity_of(self.image, chosen["domain"]), metrics.intensity_of(result)
        means = [float(np.nanmean(intensity, dtype=float)) for intensity in (before, after)]
        looks, report = [], [_GRIDS[chosen["grid"]]] if chosen.get("grid") in _GRIDS else []
        if "looks" in chosen:
            # Where nothing is flat, the result's variation is the scene's, and says nothing of its looks.
            if (smooth := metrics.flat_looks(after)) > chosen["looks"]:
                looks = [Score("Looks in flat areas", chosen["looks"], smooth)]
            else:
                report.append(f"Looks in flat areas {chosen['looks']:.2f}.")
        if min(means) > 0:
            report.append(f"Change in mean intensity: {10 * math.log10(means[1] / means[0]):+.2f} dB.")
        ratio = replace(result, domain="intensity", domain_guessed=False, name="ratio")
        extras = [replace(ratio, data=self._ratio(result))] if self.with_ratio else []
        return self.scored(result, looks, report)._replace(extras=extras)

    def _ratio(self, result: Scene) -> Any:
        return metrics.ratio_image(self.image, result, domain=result.provenance[-1]["chosen"]["domain"])


class DespeckleDock(BandDock):
    TITLE = "Despeckle"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DESPECKLE, samples=True)
        self.ratio = self.panel.main.add_tick("Ratio image", "Add noisy over filtered. Structure in it is lost detail.")

    def largest_step(self, settings: Any) -> float | None:
        """The published recipe's operator is the identity. ADMM is stable at any step."""
        return {"forward-backward": 2.0, "accelerated": 1.0}.get(settings.solver)

    def bound_to(self, source: Source, options: Options) -> BoundBands:
        bound = _BoundDespeckling(DESPECKLE, self.image.value, source, self.settings(), options, self.reference.value)
        bound.with_ratio = self.ratio.value
        return bound

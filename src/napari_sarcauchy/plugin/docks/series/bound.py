"""Despeckling a series, bound to its layers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from napari.layers import Layer

from ....core.arrays import Array
from ....core.progress import Progress, Work, part
from ....jobs.declaring import regrouped
from ....jobs.despeckle_series import DESPECKLE_SERIES
from ....jobs.running import Options
from ....sar.image import metrics
from ....sar.image.scene import Scene
from ....sar.series import SeriesSettings
from ...frame.task import Score
from ...layers.source import Source
from ...tools.bound_job import Assessment
from ..bound_bands import BoundBands


def loaded(sources: Sequence[Source]) -> Any:
    """Return what ``despeckle_series`` takes."""
    images = [each.load() for each in sources]
    if len({isinstance(each, Scene) for each in images}) > 1:
        raise ValueError("One layer was opened from a SAR file and the other was not. Open both in the same way.")
    if images[1:] and isinstance(images[0], Scene) and not (images[0].polarisation or images[1].polarisation):
        images = [replace(each, polarisation=str(number)) for number, each in enumerate(images)]
    return images if images[1:] else images[0]


class BoundSeries(BoundBands):
    YARDSTICK: ClassVar = "Quegan", {"method": "quegan"}
    BLIND_MEASURE = "looks of the ratio"

    def __init__(self, layers: list[Layer], sources: list[Source], settings: SeriesSettings, options: Options) -> None:
        super().__init__(DESPECKLE_SERIES, layers[0], sources[0], settings, options)
        self.inputs, self._sources = tuple(layers), sources
        self.twin: Scene | None = None
        """The latest result for the other polarisation."""

    def running(self, settings: SeriesSettings) -> Work[Scene]:
        yield Progress("Reading", 0)
        self.require_room()
        images = loaded(self._sources)
        listed = images if self._sources[1:] else [images]

        def stacks(planes: list[Scene]) -> list[Scene]:
            if planes[0].shape != listed[0].shape[-2:]:
                raise ValueError("These layers are on different grids. Open their files together, as a stack.")
            return regrouped(listed, planes, as_scenes=True)

        work = DESPECKLE_SERIES.running(images, settings, self._options)
        run = yield from part(work, (0, 1), lambda planes: stacks(planes)[0])
        result, *others = stacks(run.result)
        self.twin = next(iter(others), None)
        return result

    def blind_quality(self, result: Scene) -> float:
        """A perfect filter leaves the speckle's own looks. With more, speckle remains; with fewer, detail went."""
        before, after = self._intensities(result)
        return metrics.equivalent_looks((before / after).reshape(-1, result.shape[-1]))

    def assessing(self, result: Scene) -> Work[Assessment]:
        yield Progress("Measuring", 1, picture=lambda: result)
        intensities = self._intensities(result)
        means = [np.ma.masked_invalid(each).mean((-2, -1), float) for each in intensities]
        count, drift = result.provenance[-1]["chosen"]["planes"], np.abs(10 * np.ma.log10(means[1] / means[0])).max()
        report = [f"{count} planes together. No date's mean moved by more than {drift:.2f} dB."]
        with suppress(ValueError):  # the first date may be empty
            before, after = (metrics.flat_looks(each.reshape(-1, *each.shape[-2:])[0]) for each in intensities)
            if after > before:
                return Assessment([Score("Looks in flat areas", before, after)], report)
        return Assessment([], report)

    def _intensities(self, result: Scene) -> tuple[Array, Array]:
        return metrics.intensity_of(self.image, result.provenance[-1]["chosen"]["domain"]), metrics.intensity_of(result)

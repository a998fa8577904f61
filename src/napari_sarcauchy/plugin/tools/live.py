"""What Run does with a scene too large to hold: a layer that is worked out where it is looked at."""

import math
import weakref
from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Layer

from ...core.progress import Progress, Work, part
from ...io.bands.scenes import largest_loaded
from ...io.overviews import Overviews
from ...jobs.declaring import BandJob
from ...jobs.running import Options
from ...sar.image.scene import Scene
from ..frame.task import Task
from ..layers.images import image_layer
from ..layers.metadata import DECIBELS, SHOWN_AS, LayerData
from ..layers.names import result_name
from ..layers.results import Results
from ..layers.source import Source

LIVE = "The layer is live: zoom in, and what is in view is worked out. Save result writes all of it."


def is_for_live(source: Source, factor: int = 1) -> bool:
    """Tell whether the source is on disk, and its result as large as those that are left there."""
    whole = source.whole
    is_on_disk = isinstance(whole, Scene) and whole.ndim == 2 and not isinstance(whole.data, np.ndarray)
    return is_on_disk and factor**2 * math.prod(source.shape) > largest_loaded(1)


class LiveTask(Task):
    """It only measures the scene. ``earlier`` is the live layer whose place it takes."""

    def __init__(
        self,
        job: BandJob[Any, Any],
        title: str,
        source: Source,
        settings: Any,
        options: Options,
        results: Results,
        earlier: Layer | None = None,
    ) -> None:
        self.source, self.settings, self._results, self._earlier = source, settings, results, earlier
        self.layer: weakref.ref[Layer] | None = None
        self.job = self._planning(job, result_name(title, settings, source.name), replace(options, lazy=True))

    def finish(self, result: LayerData) -> list[str]:
        layer, like = Layer.create(*result), self._earlier or self.source.layer
        is_alike = like.metadata.get(SHOWN_AS) is None and DECIBELS not in like.metadata
        if is_alike and (self._earlier or self.source.whole.domain == layer.metadata["scene"].domain):
            layer.contrast_limits, layer.gamma, layer.colormap = like.contrast_limits, like.gamma, like.colormap
        self.layer = weakref.ref(
            self._results.add(layer, select=self._earlier is None or self._results.is_active(self._earlier))
        )
        is_selected = self._results.is_active(layer)
        self._results.remove(self._earlier)
        if is_selected:
            self._results.raise_up(layer)
        self._earlier = None
        return [LIVE]

    def _planning(self, job: BandJob[Any, Any], name: str, options: Options) -> Work[LayerData]:
        yield Progress("Reading", 0)
        scene = self.source.scene()
        overviews = Overviews.of(scene)
        run = yield from part(job.running(scene, self.settings, options), (0, 1), None)
        placement = self.source.finer(job.factor(self.settings))
        return image_layer(replace(run.result[0], name=name), overviews, **placement)

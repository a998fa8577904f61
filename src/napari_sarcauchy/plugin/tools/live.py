"""What Run does with a scene too large to hold: layers that are worked out where they are looked at."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Layer

from ...core.progress import Progress, Work, part
from ...io.bands.scenes import largest_loaded
from ...jobs.declaring import ImageJob
from ...jobs.running import Options
from ...sar.image.scene import Scene
from ..frame.task import Task
from ..layers import kinds
from ..layers.display import copy_look
from ..layers.images import image_layer
from ..layers.metadata import LayerData
from ..layers.names import result_name
from ..layers.results import Results
from ..layers.source import Source
from ..layers.stacks import stack_layer

LIVE = "The layer is live: zoom in, and what is in view is worked out. Save result writes all of it."
_PLANES_COUNTED = 4  # of a stack. Many small dates are still held, so that their solver can be watched.


def is_for_live(source: Source, factor: int = 1, is_mask: bool = False) -> bool:
    """Tell whether the source is on disk, and its result as large as those that are left there.

    A mask is held for as long as it could be painted.
    """
    if not isinstance(source.whole, Scene) or isinstance(source.whole.data, np.ndarray) or source.whole.ndim > 3:
        return False
    pixels = factor**2 * math.prod(source.shape)
    if is_mask:
        return pixels > kinds.LARGEST_PAINTED
    return pixels * min(source.planes, _PLANES_COUNTED) > largest_loaded(1)


class LiveTask(Task):
    """It only measures the scene. Each source gives a layer, and ``load`` gives the job's input."""

    makes_live_layers = True

    def __init__(
        self,
        job: ImageJob[Any],
        sources: list[Source],
        load: Callable[[], Any],
        settings: Any,
        options: Options,
        results: Results,
    ) -> None:
        self._sources, self._results = sources, results
        self.job = self._planning(job, load, settings, replace(options, lazy=True))

    def finish(self, result: list[LayerData]) -> list[str]:
        for number, (source, data) in enumerate(zip(self._sources, result, strict=True)):
            copy_look(source.layer, layer := Layer.create(*data))
            self._results.add(layer, select=number == 0)
        return [LIVE]

    def _planning(
        self, job: ImageJob[Any], load: Callable[[], Any], settings: Any, options: Options
    ) -> Work[list[LayerData]]:
        yield Progress("Reading", 0)
        given = load()
        run = yield from part(job.running(given, settings, options), (0, 1), None)
        results, layers = job.as_given(given, run.result, as_scenes=True), list[LayerData]()
        results = results if isinstance(results, list) else [results]
        if len(results) != len(self._sources):
            raise ValueError("These layers are on different grids. Open their files together, as a stack.")
        for source, scene in zip(self._sources, results, strict=True):
            named = replace(scene, name=result_name(job.tag.capitalize(), settings, source.name))
            make = image_layer if scene.ndim == 2 else stack_layer
            layers.append(make(named, visible=not layers, **source.finer(scene.shape[-1] / source.shape[1])))
        return layers

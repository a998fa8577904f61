"""What the dock's buttons do."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from napari.layers import Layer

from ....core.progress import Progress, Work, part
from ....jobs.despeckle_series import DESPECKLE_SERIES
from ....jobs.detect_changes import DETECT_CHANGES
from ....jobs.running import Options
from ....sar.series import Changes, ChangeSettings, SeriesSettings
from ...frame.task import Task
from ...layers.metadata import LayerData
from ...layers.pyramid import viewable
from ...layers.results import Results
from ...layers.source import Source
from ...layers.stacks import stack_layers
from ...tools.live import LIVE, is_for_live
from ...tools.run import Assessed, RunTask
from ..changes import WHOLE_OF_CHANGES, change_layers, changes_report
from .bound import BoundSeries, loaded


class SeriesTask(RunTask):
    bound: BoundSeries

    def finish(self, result: Assessed) -> list[str]:
        report = super().finish(result)
        if twin := self.bound.twin:
            name = self.bound.title().replace(self.bound.name, self.bound.inputs[1].name, 1)
            self.add_beside(twin, name, picture=viewable(np.asarray(twin)), visible=False)
        return report


class ChangesTask(Task):
    tool = "Find changes"
    changes: Changes | None = None
    layers: Sequence[Layer] = ()

    def __init__(self, sources: list[Source], settings: ChangeSettings, options: Options, results: Results) -> None:
        self._rate, self.makes_live_layers = settings.false_alarms, is_for_live(sources[0], is_mask=True)
        options = replace(options, lazy=True) if self.makes_live_layers else options
        self._source, self._results, self.job = sources[0], results, self._detecting(sources, settings, options)

    def finish(self, result: tuple[Changes, list[LayerData]]) -> list[str]:
        self.changes, layers = result
        self.layers = [self._results.add(Layer.create(*each)) for each in layers]
        return [LIVE, WHOLE_OF_CHANGES] if self.makes_live_layers else changes_report(self.changes, self._rate)

    def _detecting(
        self, sources: list[Source], settings: ChangeSettings, options: Options
    ) -> Work[tuple[Changes, list[LayerData]]]:
        yield Progress("Reading", 0)
        images = loaded(sources)
        run = yield from part(DETECT_CHANGES.running(images, settings, options), (0, 1), None)
        changes = DETECT_CHANGES.as_given(images, run.result, as_scenes=True)
        return changes, change_layers(changes, self._source)


class WholeSeriesTask(Task):
    def __init__(self, sources: list[Source], settings: SeriesSettings, options: Options, results: Results) -> None:
        self._path, self._results = Path(str(options.output)), results
        self.job = self._processing(sources, settings, options)

    def finish(self, result: list[LayerData]) -> list[str]:
        for each in result:
            self._results.add(Layer.create(*each))
        return [f"Saved as {self._path.name}."]

    def _processing(self, sources: list[Source], settings: SeriesSettings, options: Options) -> Work[list[LayerData]]:
        yield Progress("Surveying", 0)
        yield from DESPECKLE_SERIES.running(loaded(sources), settings, options)
        return stack_layers([self._path])

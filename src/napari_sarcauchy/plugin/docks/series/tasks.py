"""What the dock's buttons do."""

from pathlib import Path

import numpy as np
from napari.layers import Image, Labels, Layer

from ....core.progress import Progress, Work, part
from ....jobs.despeckle_series import DESPECKLE_SERIES
from ....jobs.detect_changes import DETECT_CHANGES
from ....jobs.running import Options
from ....sar.series import Changes, ChangeSettings, SeriesSettings
from ...frame.task import Task
from ...layers.display import DIVERGING
from ...layers.metadata import SCENE, LayerData
from ...layers.names import SEPARATOR
from ...layers.pyramid import viewable
from ...layers.results import Results
from ...layers.source import Source
from ...layers.stacks import stack_layers, without_dates_axis
from ...tools.run import Assessed, RunTask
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

    def __init__(self, sources: list[Source], settings: ChangeSettings, options: Options, results: Results) -> None:
        self._rate = settings.false_alarms
        self._source, self._results, self.job = sources[0], results, self._detecting(sources, settings, options)

    def finish(self, result: Changes) -> list[str]:
        name, place, count = self._source.name, without_dates_axis(self._source.placement), len(result.dates)
        where, when, decibels, _ = map(np.asarray, result.images)
        reach = float(np.quantile(np.abs(decibels[where]), 0.95)) if where.any() else 1.0
        self._results.add(
            Labels(
                where.astype(np.uint8),
                name=f"Changed where{SEPARATOR}{name}",
                colormap={None: "transparent", 1: "red"},
                visible=False,
                **place,
            )
        )
        layers = (
            ("when", result.when, when, {"colormap": "turbo", "contrast_limits": (0, count - 1), "visible": False}),
            ("by dB", result.decibels, decibels, {"colormap": DIVERGING, "contrast_limits": (-reach, reach)}),
        )
        for title, scene, values, look in layers:
            shown = np.where(where, values, np.nan).astype(np.float32)
            self._results.add(
                Image(
                    shown, name=f"Changed {title}{SEPARATOR}{name}", rgb=False, metadata={SCENE: scene}, **look, **place
                )
            )
        self.changes = result
        if not where.any():
            return ["Nothing changed."]
        most, rate = int(np.bincount(when[where]).argmax()), self._rate
        date = f"{result.dates[most]:%Y-%m-%d}" if result.dates[most] else f"date {most}"
        share = where.sum() / np.isfinite(decibels).sum()
        return [
            f"{share:.1%} of the pixels changed, most on {date}. Chance gives {100 * rate:.2g}%.",
            "Red is brighter, and blue darker.",
        ]

    def _detecting(self, sources: list[Source], settings: ChangeSettings, options: Options) -> Work[Changes]:
        yield Progress("Reading", 0)
        images = loaded(sources)
        run = yield from part(DETECT_CHANGES.running(images, settings, options), (0, 1), None)
        return DETECT_CHANGES.as_given(images, run.result, as_scenes=True)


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

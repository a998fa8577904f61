"""Finding what changed in a series."""

from collections.abc import Callable
from datetime import datetime

import numpy as np

from ..core.arrays import Array
from ..core.progress import Progress, Work
from ..core.tiling import Window
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from ..sar.series import Changes, ChangeSettings, ChangeTest, Series, change_images, planning_test, stacks_in, tested
from .declaring import Argument, function_of
from .declaring.images import scenes_in
from .despeckle_series import SeriesJob


class DetectChanges(SeriesJob[ChangeSettings, ChangeTest]):
    """Find where, when and by how much a speckled series changed. Polarisations are tested together."""

    name, settings = "detect_changes", ChangeSettings
    gives = Argument("changes", Changes, "Its ``where``, ``when``, ``decibels`` and ``lasting`` are images.")
    command, purpose, tag, stage = "changes", "find what changed in a series", "changes", "Testing for changes"

    def measure(self, source: Series, settings: ChangeSettings) -> Work[ChangeTest]:
        return planning_test(source, settings)

    def reach(self, settings: ChangeSettings, measured: ChangeTest) -> int:
        return measured.window

    def read(self, source: Series, window: Window) -> list[Array]:
        return stacks_in(source, window)

    def apply(self, piece: list[Array], settings: ChangeSettings, measured: ChangeTest) -> Work[list[Array]]:
        yield Progress(self.stage, 0.5)
        return tested(piece, measured)

    def results(self, source: Series, settings: ChangeSettings, measured: ChangeTest) -> list[Scene]:
        dates = [date and date.isoformat() for date in source.dates]
        return [
            recorded(image, self.name, settings, window=measured.window, looks=measured.looks, dates=dates)
            for image in change_images(source)
        ]

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> Changes:
        dates = tuple(date and datetime.fromisoformat(date) for date in planes[0].provenance[-1]["chosen"]["dates"])
        is_of_scenes = as_scenes or next(scenes_in(source), None) is not None
        where, when, decibels, lasting = (each if is_of_scenes else np.asarray(each) for each in planes)
        return Changes(where, when, decibels, lasting, dates)


DETECT_CHANGES = DetectChanges()
detect_changes: Callable[..., Changes] = function_of(DETECT_CHANGES)

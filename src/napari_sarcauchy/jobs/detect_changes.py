"""Finding what changed in a series."""

from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.progress import Progress, Work
from ..core.tiling import Window
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from ..sar.series import (
    BESIDE,
    MAJOR_REACH,
    Changes,
    ChangeSettings,
    ChangeTest,
    Major,
    Series,
    SeriesSettings,
    change_images,
    days_of,
    finding_major,
    lasting_patches,
    measuring_major,
    planning_test,
    stacks_in,
    tested,
)
from .declaring import Argument, function_of
from .declaring.images import scenes_in
from .despeckle import NoisyPiece
from .despeckle_series import DESPECKLE_SERIES, SeriesJob


class Planned(NamedTuple):
    test: ChangeTest
    major: Major | None
    days: list[int] | None


class Pieces(NamedTuple):
    stacks: list[Array]
    planes: list[NoisyPiece]


class DetectChanges(SeriesJob[ChangeSettings, Planned]):
    """Find where, when and by how much a speckled series changed. Polarisations are tested together."""

    name, settings = "detect_changes", ChangeSettings
    gives = Argument(
        "changes",
        Changes,
        "Its ``major``, ``where``, ``when``, ``date``, ``decibels`` and ``lasting`` are images. With an output, "
        "``major`` and ``date`` go to files of their own beside it.",
    )
    command, purpose, tag, stage = "changes", "find what changed in a series", "changes", "Testing for changes"

    def measure(self, source: Series, settings: ChangeSettings) -> Work[Planned]:
        test = yield from planning_test(source, settings)
        major = (yield from measuring_major(source, settings.least)) if settings.major else None
        return Planned(test, major, days_of(source))

    def reach(self, settings: ChangeSettings, measured: Planned) -> int:
        if measured.major is None:
            return measured.test.reach
        return max(measured.test.reach, MAJOR_REACH + DESPECKLE_SERIES.reach(SeriesSettings(), measured.major.speckled))

    def read(self, source: Series, window: Window) -> Pieces:
        return Pieces(stacks_in(source, window), DESPECKLE_SERIES.read(source, window))

    def apply(self, piece: Pieces, settings: ChangeSettings, measured: Planned) -> Work[list[Array]]:
        yield Progress(self.stage, 0)
        images = _, when, _, _ = tested(piece.stacks, measured.test)
        if measured.major:
            stored, corner = [each.values for each in piece.planes], piece.planes[0].corner
            patches = yield from finding_major(stored, corner, piece.stacks, measured.test, measured.major)
            images.append(lasting_patches(patches, piece.stacks, measured.test) if settings.lasting else patches > 0)
        if measured.days:
            images.append(np.array([*measured.days, 0], np.int32)[when])
        return images

    def results(self, source: Series, settings: ChangeSettings, measured: Planned) -> list[Scene]:
        chosen = {
            "window": measured.test.window,
            "looks": [each.looks for each in measured.test.noises],
            "dates": [date and date.isoformat() for date in source.dates],
        }
        if measured.major:
            chosen["major_level"] = measured.major.level
        return [recorded(image, self.name, settings, **chosen) for image in change_images(source, settings.major)]

    def beside(self, result: Scene) -> str | None:
        return BESIDE.get(result.name)

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> Changes:
        dates = tuple(date and datetime.fromisoformat(date) for date in planes[0].provenance[-1]["chosen"]["dates"])
        is_of_scenes = as_scenes or next(scenes_in(source), None) is not None
        where, when, decibels, lasting, *rest = (each if is_of_scenes else np.asarray(each) for each in planes)
        major = rest.pop(0) if "major_level" in planes[0].provenance[-1]["chosen"] else None
        return Changes(where, when, decibels, lasting, dates, major, next(iter(rest), None))


DETECT_CHANGES = DetectChanges()
detect_changes: Callable[..., Changes] = function_of(DETECT_CHANGES)

"""Making a mask of the values below, above or between levels."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.progress import Work, at_once
from ..core.tiling import Window
from ..sar.image.plain_bands import plain_on
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from ..sar.masks import Levels, ThresholdSettings, Tidying, between, levels_for, own_values, unit_of
from .declaring import Argument, TiledJob, function_of, regrouped
from .declaring.functions import Images
from .declaring.images import scenes_in
from .declaring.planes import planes_in
from .running import Options, Plan

_WORKING_BYTES = 24  # for each pixel


class Cut(NamedTuple):
    levels: Levels
    tidying: Tidying


class Threshold(TiledJob[ThresholdSettings, Scene, Cut]):
    """Mark the pixels below, above or between levels. No-data is never marked. Despeckle an image first."""

    name, settings, positional = "threshold", ThresholdSettings, ("level",)
    takes = (
        Argument("image", Images, "An array, a ``Scene`` or a list of scenes, of backscatter or of anything else."),
    )
    gives = Argument("mask", Images, "The same kind of thing, true or false. Its provenance has the level.")
    command, purpose, tag, stage = "threshold", "make a mask by a level", "mask", "Thresholding"

    def planning(self, source: Any, settings: ThresholdSettings, options: Options) -> Work[list[Plan]]:
        # A level needs no domain, and the numbers in a bare array may be anything.
        is_bare = next(scenes_in(source), None) is None and settings.level is not None
        plans = []
        for plane in (yield from planes_in(source, settings.domain or (PLAIN if is_bare else None))):
            plans.append((yield from self.plan(options.cropped(plane), settings, options)))
        return plans

    def measure(self, source: Scene, settings: ThresholdSettings) -> Work[Cut]:
        return Cut((yield from levels_for(source, settings)), Tidying.of(source, settings))

    def reach(self, settings: ThresholdSettings, measured: Cut) -> int:
        return measured.tidying.reach

    def seams(self, source: Scene, measured: Cut) -> str | None:
        return measured.tidying.seams

    def read(self, source: Scene, window: Window) -> Array:
        return own_values(source)[window]

    def apply(self, piece: Array, settings: ThresholdSettings, measured: Cut) -> Work[Array]:
        return at_once(measured.tidying.applied(between(piece, measured.levels), ~np.isnan(piece)))

    def glimpse(self, source: Scene, settings: ThresholdSettings, measured: Cut, window: Window) -> list[Array]:
        return [between(self.read(source, window), measured.levels)]

    def results(self, source: Scene, settings: ThresholdSettings, measured: Cut) -> list[Scene]:
        levels = [each for each in measured.levels[:2] if math.isfinite(each)]
        label = f"{settings.keep} {' and '.join(f'{each:.4g}' for each in levels)} {unit_of(source)}".strip()
        chosen: dict[str, object] = dict(zip(("level", "upper"), levels, strict=False))
        if measured.levels.model:
            chosen["model"] = measured.levels.model
        mask = replace(plain_on([source], f"{source.name} {label}", bool, "mask"), legend={1: label}, date=source.date)
        return [recorded(mask, self.name, settings, domain=source.domain, **chosen)]

    def working_bytes(self, source: Scene, settings: ThresholdSettings) -> float:
        return _WORKING_BYTES * math.prod(source.shape)

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> object:
        return regrouped(source, planes, as_scenes)


THRESHOLD = Threshold()
threshold: Callable[..., Any] = function_of(THRESHOLD)

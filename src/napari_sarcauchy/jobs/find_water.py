"""Finding open water and floods."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.progress import Work, part, share
from ..core.tiling import Window
from ..io.overviews import Overviews
from ..sar.despeckling import DespeckleSettings, Speckled, despeckling, measuring_speckle
from ..sar.image.measured import measured as intensity_in
from ..sar.image.plain_bands import plain_on
from ..sar.image.provenance import is_despeckled, recorded
from ..sar.image.scene import Scene
from ..sar.image.thermal_noise import with_noise
from ..sar.masks import Tidying
from ..sar.water import (
    REACH,
    Sorted,
    Water,
    WaterSettings,
    classes_of,
    legend_of,
    mean_decibels,
    measuring_water,
    sorting,
)
from .declaring import Argument, TiledJob, function_of
from .declaring.planes import one_plane, planes_in
from .despeckle import NoisyPiece, reach_for
from .running import Options, Plan
from .running.likeness import likeness
from .running.plan import Glimpse

Bands = np.ndarray | Scene | list[Scene]

_WORKING_BYTES = 90  # for each pixel
_DESPECKLING = DespeckleSettings()


class Wetness(NamedTuple):
    water: Water
    tidying: Tidying
    speckles: list[Speckled | str]
    """For each band, and then each earlier one. One that is despeckled already has only its domain."""
    bands: int


class Pieces(NamedTuple):
    bands: list[NoisyPiece]
    shadow: Array | None


class FindWater(TiledJob[WaterSettings, Sorted, Wetness]):
    """Find open water, which is far darker than land. It needs no setting, and despeckles the images itself."""

    name, settings = "find_water", WaterSettings
    takes = (
        Argument(
            "images",
            Bands,
            "An image, or a list of its polarisations. The list may also hold an earlier date, and a layover and "
            "shadow mask from ``prepare``, OPERA or HyP3.",
        ),
        Argument("earlier", Bands | None, "The same place before a flood.", None),
        Argument("shadow", np.ndarray | Scene | None, "A mask of radar shadow, which is as dark as water.", None),
    )
    gives = Argument(
        "water",
        Scene,
        "A mask that is true on water. With an earlier date it is 1 on lasting water, 2 on a flood, and 3 on water "
        "where that date has no data.",
    )
    command, purpose, tag, stage = "water", "find open water and floods", "water", "Finding water"

    def work(self, source: Any, settings: WaterSettings, options: Options, **others: Any) -> Work[Any]:
        planes = yield from planes_in(source, settings.domain)
        earlier = yield from planes_in(others.get("earlier"), settings.domain)
        shadow = None if others.get("shadow") is None else one_plane(others["shadow"], "shadow")
        given = yield from sorting(planes, earlier, shadow)
        return (yield from super().work(given, settings, options))

    def planning(self, source: Sorted, settings: WaterSettings, options: Options) -> Work[list[Plan]]:
        return [(yield from self.plan(source.each(options.cropped), settings, options))]

    def measure(self, source: Sorted, settings: WaterSettings) -> Work[Wetness]:
        speckles: list[Speckled | str] = []
        for band in (*source.bands, *source.earlier):
            speckles.append(band.domain if is_despeckled(band) else (yield from measuring_speckle(band, _DESPECKLING)))
        water = yield from measuring_water(source, settings)
        return Wetness(water, Tidying.of(source.bands[0], settings), speckles, len(source.bands))

    def reach(self, settings: WaterSettings, measured: Wetness) -> int:
        grains = (each.grain for each in measured.speckles if isinstance(each, Speckled))
        return REACH + measured.tidying.reach + max((reach_for(each, _DESPECKLING) for each in grains), default=0)

    def seams(self, source: Sorted, measured: Wetness) -> str | None:
        return measured.tidying.seams

    def read(self, source: Sorted, window: Window) -> Pieces:
        bands = [NoisyPiece.of(each, window) for each in (*source.bands, *source.earlier)]
        return Pieces(bands, source.shadow[window] > 0 if source.shadow else None)

    def apply(self, piece: Pieces, settings: WaterSettings, measured: Wetness) -> Work[Array]:
        planes = []
        for number, ((values, corner, _), found) in enumerate(zip(piece.bands, measured.speckles, strict=True)):
            if isinstance(found, Speckled):
                work = despeckling(values, corner, _DESPECKLING, found)
                values, found = (yield from part(work, share(number, len(piece.bands)), None)), found.unit.target
            planes.append(np.asarray(intensity_in(Scene(values, found))))
        return _classes(planes, piece.shadow, measured)

    def glimpsing(self, source: Sorted, settings: WaterSettings, measured: Wetness) -> Glimpse:
        """Multi-looking stands in for despeckling. Small patches are too small to be tidied."""
        overviews = [Overviews.of(with_noise(each)) for each in (*source.bands, *source.earlier)]

        def glimpse(_: int, window: Window) -> Array:
            planes = [Scene(likeness(each, 1, "intensity", window), "intensity") for each in overviews]
            shadow = source.shadow[window] > 0 if source.shadow else None
            return _classes(
                [intensity_in(each)[...] for each in planes], shadow, measured._replace(tidying=Tidying(0, 0))
            )

        return glimpse

    def results(self, source: Sorted, settings: WaterSettings, measured: Wetness) -> list[Scene]:
        first, level = source.bands[0], measured.water.threshold
        mask = plain_on([*source.bands, *source.earlier], "water", np.uint8 if source.earlier else bool, "mask")
        chosen: dict[str, object] = {"domain": first.domain, "bands": [each.name for each in source.bands]}
        if math.isfinite(level):
            chosen["level"] = level
        if given := [name for name in ("earlier", "shadow") if getattr(source, name)]:
            chosen["given"] = given
        return [recorded(replace(mask, legend=legend_of(source), date=first.date), self.name, settings, **chosen)]

    def working_bytes(self, source: Sorted, settings: WaterSettings) -> float:
        return _WORKING_BYTES * math.prod(source.bands[0].shape)

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> Scene:
        return planes[0]


def _classes(intensities: list[Array], shadow: Array | None, measured: Wetness) -> Array:
    now, earlier = mean_decibels(intensities[: measured.bands]), intensities[measured.bands :]
    now = now if shadow is None else np.where(shadow, np.nan, now)
    return classes_of(now, mean_decibels(earlier) if earlier else None, measured.water, measured.tidying)


FIND_WATER = FindWater()
find_water: Callable[..., Scene] = function_of(FIND_WATER)

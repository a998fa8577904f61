"""Despeckling dates and polarisations together."""

import math
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from ..core.arrays import Array
from ..core.lazy import blank
from ..core.progress import Work, part
from ..core.tiling import Window
from ..io.export.geotiff import BLOCK
from ..io.overviews import Overviews
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import floating
from ..sar.image.scene import Scene
from ..sar.image.thermal_noise import without_noise
from ..sar.restoration import RestorationSettings
from ..sar.series import (
    ChangeSettings,
    Series,
    SeriesSettings,
    SpeckledSeries,
    despeckling_series,
    measuring_series,
    series_of,
)
from .declaring import Argument, ImageFunction, TiledJob, function_of, regrouped
from .declaring.functions import Images
from .declaring.images import scenes_in
from .declaring.job import Measured
from .despeckle import REACH, SEAMS, NoisyPiece, reach_for
from .running import Options, Plan
from .running.likeness import likeness
from .running.plan import Glimpse

AnySeriesSettings = TypeVar("AnySeriesSettings", SeriesSettings, ChangeSettings)

_PIXELS = 6_000_000  # in one tile, over all its planes
_WORKING_BYTES = 40  # for each pixel of each plane


class SeriesJob(TiledJob[AnySeriesSettings, Series, Measured], Generic[AnySeriesSettings, Measured]):
    """A job on all the planes of a series at once, after they have been put on one grid. A region is of that grid."""

    takes = (
        Argument(
            "images",
            Images,
            "An array [date, row, column], a list of scenes, or a list with a stack for each polarisation. "
            "Scenes on different grids are put on a common one, and a ``SarWarning`` reports any shifts.",
        ),
    )

    def planning(self, source: object, settings: AnySeriesSettings, options: Options) -> Work[list[Plan]]:
        series = yield from series_of(source, settings.domain, settings.register)
        series = series._replace(planes=list(map(options.cropped, series.planes)))
        return [(yield from self.plan(series, settings, options))]

    def working_bytes(self, source: Series, settings: AnySeriesSettings) -> float:
        return _WORKING_BYTES * len(source.planes) * math.prod(source.planes[0].shape)

    def usual_side(self, source: Series, settings: AnySeriesSettings) -> int:
        return BLOCK * min(max(math.isqrt(_PIXELS // len(source.planes)) // BLOCK, 1), 4)


class DespeckleSeries(SeriesJob[SeriesSettings, SpeckledSeries]):
    """Despeckle dates and polarisations together. Each plane keeps its own level, its changes and its no-data."""

    name, settings = "despeckle_series", SeriesSettings
    gives = Argument(
        "result",
        Images,
        "The same kind of thing, in the same order and the same domain. "
        "If frames were joined, or a copy was left out, it is a list of scenes.",
    )
    command, purpose = "series", "despeckle dates and polarisations together, and find changes"
    tag, stage = "despeckled", "Despeckling"

    def measure(self, source: Series, settings: SeriesSettings) -> Work[SpeckledSeries]:
        return measuring_series(source, settings)

    def reach(self, settings: SeriesSettings, measured: SpeckledSeries) -> int:
        """Each plane is despeckled, and then fused with the rest."""
        return REACH + max(reach_for(plane.grain, RestorationSettings()) for plane in measured.planes if plane)

    def seams(self, source: Series, measured: SpeckledSeries) -> str | None:
        pairs = zip(source.planes, measured.planes, strict=True)
        return SEAMS if any(found and not found.grain.is_known_for(plane) for plane, found in pairs) else None

    def read(self, source: Series, window: Window) -> list[NoisyPiece]:
        return [NoisyPiece.of(plane, window) for plane in source.planes]

    def apply(self, piece: list[NoisyPiece], settings: SeriesSettings, measured: SpeckledSeries) -> Work[list[Array]]:
        def cleaned(planes: list[Array]) -> list[Array]:
            return [without_noise(values, each.noise) for values, each in zip(planes, piece, strict=True)]

        work = despeckling_series([each.values for each in piece], piece[0].corner, settings, measured)
        return cleaned((yield from part(work, (0, 1), cleaned)))

    def glimpsing(self, source: Series, settings: SeriesSettings, measured: SpeckledSeries) -> Glimpse:
        overviews = [Overviews.of_plane(each, source.layout.dates[n]) for n, each in enumerate(source.planes)]
        return lambda plane, window: likeness(overviews[plane], 1, measured.units[plane].target, window)

    def results(self, source: Series, settings: SeriesSettings, measured: SpeckledSeries) -> list[Scene]:
        results = []
        for number, (plane, found) in enumerate(zip(source.planes, measured.planes, strict=True)):
            data = blank(plane.shape, floating(np.zeros(1, plane.dtype)).real.dtype)
            result = replace(plane.regridded(data, 1), domain=measured.units[number].target)
            shift = source.shifts[source.layout.dates[number]]
            chosen: dict[str, object] = {"domain": plane.domain, "planes": len(source.planes), "shift": shift}
            if found:
                chosen |= {"looks": found.grain.speckle.looks, "correlation": found.grain.speckle.correlation}
            results.append(recorded(result, self.name, settings, **chosen))
        return results

    def as_given(self, source: Any, planes: list[Scene], as_scenes: bool) -> object:
        given = sum(math.prod(each.shape[:-2]) for each in scenes_in(source))
        return planes if len(planes) < given else regrouped(source, planes, as_scenes)


DESPECKLE_SERIES = DespeckleSeries()
despeckle_series: ImageFunction = function_of(DESPECKLE_SERIES)

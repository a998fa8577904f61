"""Making a colour picture."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.progress import Progress, Work
from ..core.tiling import Window
from ..sar.colour import (
    OF_MATRICES,
    Chosen,
    Colouring,
    ColourSettings,
    chosen_for,
    colour_planes,
    coloured,
    measuring_colour,
)
from ..sar.geocoding import aligned_to
from ..sar.image.colours import picture_of
from ..sar.image.measured import with_nan
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene
from .declaring import Argument, LocalJob, function_of
from .declaring.planes import planes_in
from .running import Options, Plan


class Colour(LocalJob[ColourSettings, Chosen, Colouring]):
    """Make a colour picture of polarisations, of dates, or of any three images. It needs no setting."""

    name, settings, positional = "colour", ColourSettings, ("scheme",)
    takes = (Argument("images", np.ndarray | Scene | list[Scene], "A file's bands, a series, or red, green and blue."),)
    gives = Argument(
        "picture",
        Scene,
        "Bytes as [colour, row, column], with 0 for no-data. Its ``legend`` is the key. It saves as an RGB GeoTIFF.",
    )
    command, purpose, tag, stage = "colour", "make a colour picture of polarisations or dates", "colour", "Colouring"

    def planning(self, source: Any, settings: ColourSettings, options: Options) -> Work[list[Plan]]:
        scheme, planes = chosen_for((yield from planes_in(source, settings.domain)), settings.scheme)
        aligned = [options.cropped(aligned_to(planes[0], each)) for each in planes]
        return [(yield from self.plan(Chosen(scheme, aligned), settings, options))]

    def measure(self, source: Chosen, settings: ColourSettings) -> Work[Colouring]:
        return measuring_colour(source, settings)

    def reach(self, settings: ColourSettings, measured: Colouring) -> int:
        return measured.window // 2

    def read(self, source: Chosen, window: Window) -> list[Array]:
        return [
            np.asarray(each.data[window]) if source.scheme in OF_MATRICES else with_nan(each)[window]
            for each in source.planes
        ]

    def apply(self, piece: list[Array], settings: ColourSettings, measured: Colouring) -> Work[list[Array]]:
        yield Progress(self.stage, 0.5)
        return coloured(piece, measured)

    def results(self, source: Chosen, settings: ColourSettings, measured: Colouring) -> list[Scene]:
        chosen = {"scheme": source.scheme, "window": measured.window, "limits": measured.limits}
        return [recorded(each, self.name, settings, **chosen) for each in colour_planes(source, measured)]

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> Scene:
        return picture_of(planes, f"{planes[0].provenance[-1]['chosen']['scheme']} colour")


COLOUR = Colour()
colour: Callable[..., Scene] = function_of(COLOUR)

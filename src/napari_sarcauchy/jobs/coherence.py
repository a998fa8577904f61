"""The coherence of a pair of complex images."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.lazy import changed, paired
from ..core.progress import Work
from ..core.tiling import Window
from ..sar.geocoding import aligned_to
from ..sar.image.measured import with_nan
from ..sar.image.plain_bands import plain_on
from ..sar.image.provenance import recorded
from ..sar.image.scene import Scene, corner_of
from ..sar.image.speckle import Speckle
from ..sar.interferometry import LARGEST_SHIFT, REACH, CoherenceSettings, Pair, estimating_coherence, measuring_pair
from .declaring import Argument, TiledJob, function_of
from .declaring.images import scenes_in
from .declaring.planes import complex_planes_in
from .running import Options, Plan

_WORKING_BYTES = 330  # for each pixel
_RINGING = 32  # pixels, over which a shift between samples draws on its neighbours


class Pieces(NamedTuple):
    first: Array
    second: Array
    corner: tuple[int, int]


class Coherence(TiledJob[CoherenceSettings, list[Scene], Pair]):
    """Estimate the coherence and the filtered phase of two co-registered complex images. A small shift is removed."""

    name, settings = "coherence", CoherenceSettings
    takes = (
        Argument("first", np.ndarray | Scene | list[Scene], "A complex image, or a list of both."),
        Argument("second", np.ndarray | Scene | None, "The same place, on the same grid.", None),
    )
    positional = ("second",)
    gives = Argument(
        "coherence",
        np.ndarray | Scene,
        "Complex. Its modulus runs from 0 to 1, and its angle is that of first · conj(second). A file has those two "
        "as its bands.",
    )
    command, purpose = "coherence", "estimate the coherence and the phase of a pair"
    tag, stage = "coherence", "Estimating coherence"

    def work(self, source: Any, settings: CoherenceSettings, options: Options, **others: Any) -> Work[Any]:
        planes = [*complex_planes_in(source, "Coherence"), *complex_planes_in(others.get("second"), "Coherence")]
        return (yield from super().work(_paired(planes), settings, options))

    def planning(self, source: list[Scene], settings: CoherenceSettings, options: Options) -> Work[list[Plan]]:
        return [(yield from self.plan(list(map(options.cropped, source)), settings, options))]

    def measure(self, source: list[Scene], settings: CoherenceSettings) -> Work[Pair]:
        return measuring_pair(source[0], source[1], settings)

    def reach(self, settings: CoherenceSettings, measured: Pair) -> int:
        return REACH if settings.method == "adaptive" else settings.window // 2 + LARGEST_SHIFT + _RINGING

    def read(self, source: list[Scene], window: Window) -> Pieces:
        first, second = (with_nan(each)[window] for each in source)
        return Pieces(first, second, corner_of(source[0], window))

    def apply(self, piece: Pieces, settings: CoherenceSettings, measured: Pair) -> Work[list[Array]]:
        result = yield from estimating_coherence(*piece, settings, measured)
        return [np.abs(result), np.angle(result)]

    def glimpse(self, source: list[Scene], settings: CoherenceSettings, measured: Pair, window: Window) -> list[Array]:
        """Fringes alias between pixels far apart, and are still found. A shift cannot be removed there."""
        apart = replace(measured, shift=(0, 0), speckle=Speckle(1))
        return super().glimpse(source, CoherenceSettings(), apart, window)

    def results(self, source: list[Scene], settings: CoherenceSettings, measured: Pair) -> list[Scene]:
        planes = (
            plain_on(source, "coherence", np.float32, "other"),
            plain_on(source, "phase", np.float32, "phase", "rad"),
        )
        return [recorded(each, self.name, settings, shift=measured.shift) for each in planes]

    def working_bytes(self, source: list[Scene], settings: CoherenceSettings) -> float:
        return _WORKING_BYTES * math.prod(source[0].shape)

    def usual_side(self, source: list[Scene], settings: CoherenceSettings) -> int:
        return 768

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> object:
        held = isinstance(planes[0].data, np.ndarray)
        joined = changed(paired(planes[0].data, planes[1].data), lambda each: each.real * np.exp(1j * each.imag))
        result = replace(planes[0], data=np.asarray(joined) if held else joined)
        return result if as_scenes or next(scenes_in(source), None) is not None else result.data


def _paired(planes: list[Scene]) -> list[Scene]:
    """Of files with several polarisations, it takes the first that both have."""
    alike = ([each for each in planes if each.polarisation == name] for name in ("VV", "HH", "VH", "HV"))
    pair = planes if len(planes) == 2 else next((each for each in alike if len(each) == 2), planes)
    if len(pair) != 2:
        raise ValueError(f"Coherence needs two complex images, and these are {len(pair)}. Choose two bands.")
    first, second = pair
    if first.shape != second.shape or (_is_mapped(first) and _is_mapped(second) and aligned_to(*pair) is not second):
        sizes = " and ".join("×".join(map(str, each.shape)) for each in pair)
        raise ValueError(
            f"Coherence needs two images on one grid, and these, of {sizes} pixels, are not co-registered."
        )
    return pair


def _is_mapped(scene: Scene) -> bool:
    """In the radar's geometry each keeps its own orbit, and only the pixels can tell whether they are in register."""
    return bool(scene.georeference and scene.georeference.transform)


COHERENCE = Coherence()
coherence: Callable[..., Any] = function_of(COHERENCE)

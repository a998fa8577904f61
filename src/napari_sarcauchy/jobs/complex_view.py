"""Showing the phase, the spectrum or the sub-apertures of a complex image."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.lazy import LazyStack
from ..core.progress import Progress, Work
from ..core.tiling import Window
from ..sar.image.colours import picture_of
from ..sar.image.measured import with_nan
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene, corner_of
from ..sar.spectra import (
    APERTURES,
    PHASE,
    REACH,
    SPECTRUM,
    SUB_BAND,
    Bands,
    ComplexViewSettings,
    Viewed,
    measuring_view,
    middle_window,
    plain_view_of,
    spectrum_of,
    view_of,
    view_planes,
)
from .declaring import Argument, LocalJob, function_of
from .declaring.planes import complex_planes_in
from .running import Options, Piece, Plan, copying

_COARSEST = 4  # pixels between those of a zoomed-out view that still gets its sub-apertures
_WINDOW_POINTS = 32  # at which a spectrum's record has the radar's window
_SMALLEST = 16  # pixels a side, that have a spectrum


class ComplexView(LocalJob[ComplexViewSettings, Scene, Viewed]):
    """Show what a complex image holds beside its amplitude.

    For all but the phase, the TOPS ramp and the Doppler centroid are measured in the image and taken out first.
    """

    name, settings, positional = "complex_view", ComplexViewSettings, ("view",)
    takes = (Argument("image", np.ndarray | Scene | list[Scene], "A complex image. Of a list it is the first."),)
    gives = Argument(
        "result",
        Scene,
        "A colour picture, a stack of intensities, or one intensity. A spectrum is in dB, with zero frequency in its "
        "middle; its provenance has each band's centre, width and window.",
    )
    command, purpose = "complex", "show the phase, the spectrum or sub-apertures"
    tag, stage = "view", "Viewing"

    def planning(self, source: Any, settings: ComplexViewSettings, options: Options) -> Work[list[Plan]]:
        first, *others = complex_planes_in(source, "This view")
        yield Progress("Checking", 0, note=f"Of these bands, {first.name} is shown." if others else None)
        scene = options.cropped(first)
        if settings.view != PHASE and min(scene.shape) < _SMALLEST:
            raise ValueError(f"A spectrum needs {_SMALLEST} pixels a side or more. Choose a larger region.")
        if settings.view == SPECTRUM:
            return [copying(self._spectrum(scene, settings))]
        return [(yield from self.plan(scene, settings, options))]

    def measure(self, source: Scene, settings: ComplexViewSettings) -> Work[Viewed]:
        return measuring_view(source, settings)

    def reach(self, settings: ComplexViewSettings, measured: Viewed) -> int:
        return 0 if settings.view == PHASE else REACH * (1 + settings.parts // 6)

    def read(self, source: Scene, window: Window) -> Piece:
        return Piece(with_nan(source)[window], corner_of(source, window))

    def apply(self, piece: Piece, settings: ComplexViewSettings, measured: Viewed) -> Work[list[Array]]:
        yield Progress(self.stage, 0.5)
        return view_of(*piece, settings, measured)

    def glimpse(self, source: Scene, settings: ComplexViewSettings, measured: Viewed, window: Window) -> list[Array]:
        """Sub-apertures need every pixel along the azimuth, but only every nth line."""
        axis = measured.azimuth_axis
        if settings.view == PHASE:
            return super().glimpse(source, settings, measured, window)
        if settings.view == SUB_BAND or window[axis].step > _COARSEST:
            return plain_view_of(with_nan(source)[window], settings, measured)
        full = tuple(slice(each.start, each.stop, 1) if n == axis else each for n, each in enumerate(window))
        kept = tuple(slice(None, None, each.step if n == axis else 1) for n, each in enumerate(window))
        return [each[kept] for each in super().glimpse(source, settings, measured, full)]

    def results(self, source: Scene, settings: ComplexViewSettings, measured: Viewed) -> list[Scene]:
        chosen = _told(measured.bands) if measured.bands else {}
        if settings.view not in (PHASE, SUB_BAND):
            chosen["azimuth"] = ("down", "across")[measured.azimuth_axis]
        return [recorded(each, self.name, settings, **chosen) for each in view_planes(source, settings)]

    def as_given(self, source: object, planes: list[Scene], as_scenes: bool) -> Scene:
        view = planes[0].provenance[-1]["settings"]["view"]
        if planes[0].kind == "colour":
            return picture_of(planes, view)
        if view != APERTURES:
            return planes[0]
        values = [each.data for each in planes]
        held = np.array(values) if isinstance(values[0], np.ndarray) else LazyStack(values)
        return replace(planes[0], data=held, name=planes[0].name.removesuffix(" 1"))

    def _spectrum(self, scene: Scene, settings: ComplexViewSettings) -> Scene:
        values, corner = middle_window(scene)
        bands = Bands.of(values, corner)
        power = spectrum_of(values * bands.carrier(values, corner).conj())
        about = {"sources": scene.sources, "provenance": scene.provenance}
        spectrum = Scene(power, PLAIN, name=f"spectrum of {scene.name}", kind="other", unit="dB", **about)  # type: ignore[arg-type]
        gains = [
            np.fft.fftshift(each.response(_WINDOW_POINTS)).round(3).tolist() for each in (bands.down, bands.across)
        ]
        middle = np.add(corner, np.array(values.shape) // 2)
        return recorded(spectrum, self.name, settings, **_told(bands, *middle), windows=gains)


def _told(bands: Bands, row: int = 0, column: int = 0) -> dict[str, object]:
    """Each figure is for down and then across, in cycles a pixel. The centres are as at that pixel."""
    both = bands.down.seen_from(row), bands.across.seen_from(column)
    return {
        f"{name}s": [round(float(getattr(each, name)), 6) for each in both] for name in ("centre", "width", "sweep")
    }


COMPLEX_VIEW = ComplexView()
complex_view: Callable[..., Scene] = function_of(COMPLEX_VIEW)

"""The Super-resolve dock."""

from typing import Any, ClassVar

import numpy as np
from napari import Viewer
from napari.layers import Image, Points

from ...core.progress import Progress, Work
from ...jobs.running import Options
from ...jobs.super_resolve import SUPER_RESOLVE
from ...sar.geometry.bearings import as_point
from ...sar.image import metrics
from ...sar.image.radiometry import from_intensity
from ...sar.image.scene import Scene
from ...sar.super_resolution import SuperResolveSettings
from ...sar.super_resolution.point_spread import SOURCES, at_point
from ..frame.plot import COLOURS, ThemedPlot
from ..layers.metadata import is_image, is_region
from ..layers.names import result_name
from ..layers.source import Source, in_pixels
from ..tools.bound_job import Assessment
from .band_dock import BandDock
from .bound_bands import BoundBands

_LARGEST_PSF = 65
_AROUND = 12  # pixels that are read to each side of a picked point


def _said(down: float, across: float, source: str) -> str:
    return f"PSF: σ of {down:.2f} down and {across:.2f} across, {source}."


class _BoundResolving(BoundBands):
    YARDSTICK: ClassVar = "cubic", {"method": "cubic"}
    BLIND_MEASURE = "sharpness (%)"
    ON_STOPPING = "Auto stops there on purpose, and leaves the rest to the refinement"

    def title(self) -> str:
        return result_name(f"Resolved ×{self.settings.factor}", self.settings, self.name, besides=["factor"])

    def blind_quality(self, result: Scene) -> float:
        """The root mean square step in amplitude between neighbours, over the mean. Noise raises it too."""
        amplitude = from_intensity(metrics.intensity_of(result), "amplitude")
        steps = sum(np.nanmean(np.diff(amplitude, axis=axis) ** 2) for axis in (-2, -1))
        return float(100 * np.sqrt(steps / 2) / np.nanmean(amplitude))

    def assessing(self, result: Scene) -> Work[Assessment]:
        yield Progress("Measuring", 1, picture=lambda: result)
        chosen, report = result.provenance[-1]["chosen"], []
        if "looks" in chosen:
            report.append(f"Speckle of {chosen['looks']:.1f} looks was removed first.")
        if "blur" in chosen:
            report.append(_said(chosen["blur"], chosen["blur_across"], SOURCES[chosen["psf_source"]]))
        if band := chosen.get("bandwidth"):
            report.append(f"The band fills {band[0]:.0%} of the sampling rate down and {band[1]:.0%} across.")
        return self.scored(result, [], report)


class SuperResolveDock(BandDock):
    TITLE = "Super-resolve"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, SUPER_RESOLVE, samples=True)
        self.psf = self.pickers.add(
            "PSF",
            f"The point spread function on the fine grid: an image layer of up to {_LARGEST_PSF} pixels a side.",
            lambda layer: is_image(layer) and layer.ndim == 2 and max(layer.data.shape) <= _LARGEST_PSF,
            "Gaussian",
        )
        self.point = self.pickers.add_drawing(
            "Point",
            "A Points layer with a point on a lone bright target.",
            lambda layer: is_region(layer, Points),
            "none",
        )
        help = "Set the blur to the width of the target under the selected point, or else the newest."
        (self.point_button,) = self.panel.main.add_buttons(
            ("Take the PSF from the point", help, lambda: self.runner.attempt(self._take_point))
        )
        self.profiles = ThemedPlot()
        self.profiles.setToolTip("The point spread function in use, down and across, by fine pixels.")
        self.runner.add_output("PSF", self.profiles)
        self.runner.chose.connect(self._draw_psf)

    def _take_point(self) -> None:
        if (points := self.point.drawn) is None or not len(points.data):
            raise ValueError("Add a Points layer, and click on a lone bright target.")
        self.image.source()
        (place,) = in_pixels(self.image.value, points, [points.data[max(points.selected_data, default=-1)]])
        source = self.image.source(place + np.array([[-_AROUND], [_AROUND]]))
        intensity = metrics.intensity_of(source.load(), self.settings().domain)
        if intensity.ndim != 2:
            raise ValueError("The PSF is taken from one image, and this layer is a stack.")
        widths = np.multiply(at_point(intensity, as_point(place - source.corner)), self.settings().factor).round(2)
        self.psf.value = None
        for name, width in zip(("blur", "blur_across"), widths.tolist(), strict=True):
            self.form.set(name, width)
        self._draw_psf({"blur": widths[0], "blur_across": widths[1]})
        self.runner.say([_said(widths[0], widths[1], "from the point")])

    def _draw_psf(self, chosen: dict[str, Any]) -> None:
        if "blur_across" in chosen:
            self.profiles.clear()
            places = np.linspace(-3, 3, 61) * max(chosen["blur"], chosen["blur_across"])
            for name, label, colour in zip(("blur", "blur_across"), ("PSF down", "across"), COLOURS, strict=False):
                self.profiles.curve(places, np.exp(-0.5 * (places / chosen[name]) ** 2), colour, label)
            self.profiles.show()

    def bound_to(self, source: Source, options: Options) -> BoundBands:
        return _BoundResolving(SUPER_RESOLVE, self.image.value, source, self.settings(), options, self.reference.value)

    def settings(self) -> SuperResolveSettings:
        return self.form.read(psf=self.psf.value and np.array(self.psf.value.data))

    def apply(self, settings: SuperResolveSettings) -> None:
        super().apply(settings)
        self.psf.reset_choices()
        if (psf := settings.psf) is None:
            self.psf.value = None
        else:
            layer = next((each for each in self.psf.choices if each and np.array_equal(each.data, psf)), None)
            self.psf.value = layer or self.results.add(Image(psf, name="PSF", visible=False), False)

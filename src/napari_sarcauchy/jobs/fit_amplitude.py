"""Fitting distributions to amplitudes."""

from collections.abc import Callable

import numpy as np

from ..core.progress import Work
from ..sar.image.checking import Image
from ..sar.image.labelled import is_labelled
from ..sar.image.names import domain_named
from ..sar.image.scene import Scene
from ..sar.statistics import Fit, FitSettings, Fitted, Observations, fitting, observing
from .declaring import Argument, WholeJob, function_of
from .running import Options


class FitAmplitude(WholeJob[FitSettings, Observations]):
    """Fit distributions to the amplitudes of an image, and rank them by AICc.

    No-data, zeros, quantisation and saturation are allowed for, and each is reported by a ``SarWarning``.
    """

    name, settings = "fit_amplitude", FitSettings
    takes = (Argument("samples", np.ndarray | Scene, "An array of any shape, a ``Scene``, or scenes to pool."),)
    gives = Argument("fits", list[Fit], "The best first. Each has its ``model``, ``params`` and ``aicc``.")
    command, purpose, tag, suffixes = "fit", "fit distributions to the amplitudes", "fits", (".csv",)

    def measure(self, source: Image, settings: FitSettings) -> Work[Observations]:
        return observing(source, settings)

    def apply(self, source: Image, settings: FitSettings, measured: Observations) -> Work[Fitted]:
        return fitting(measured, settings)

    def reads_labels(self, source: object) -> bool:
        """Samples are amplitudes, unless their unit says otherwise."""
        return is_labelled(source) and bool(domain_named(str(source.attrs.get("units", ""))))

    def returned(self, result: Fitted, source: Image, options: Options) -> list[Fit]:
        return result.fits


FIT_AMPLITUDE = FitAmplitude()
fit_amplitude: Callable[..., list[Fit]] = function_of(FIT_AMPLITUDE)

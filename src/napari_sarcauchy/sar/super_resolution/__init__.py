"""Super-resolution."""

from .coherent import Spectrum
from .degradation import Degradation, measuring_degradation
from .methods import Blurred, measuring_blur, super_resolving
from .posterior import sampling_resolved
from .published import Deconvolution
from .settings import SuperResolveSettings

__all__ = [
    "Blurred",
    "Deconvolution",
    "Degradation",
    "Spectrum",
    "SuperResolveSettings",
    "measuring_blur",
    "measuring_degradation",
    "sampling_resolved",
    "super_resolving",
]

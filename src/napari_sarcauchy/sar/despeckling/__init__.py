"""Despeckling."""

from .denoiser import DENOISER
from .methods import Speckled, despeckled_domain, despeckling, measuring_speckle
from .posterior import sampling_despeckled
from .refinement import conditions as network_conditions
from .regridding import Grain, despeckling_known, despeckling_plane, grain_of
from .settings import DespeckleSettings
from .variational import default_gamma, default_weight, solved

__all__ = [
    "DENOISER",
    "DespeckleSettings",
    "Grain",
    "Speckled",
    "default_gamma",
    "default_weight",
    "despeckled_domain",
    "despeckling",
    "despeckling_known",
    "despeckling_plane",
    "grain_of",
    "measuring_speckle",
    "network_conditions",
    "sampling_despeckled",
    "solved",
]

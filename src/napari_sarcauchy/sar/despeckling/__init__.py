"""Despeckling."""

from .job import despeckle, despeckling
from .posterior import sampling_despeckled
from .refinement import conditions as network_conditions
from .regridding import despeckling_known, despeckling_plane, grid_hint
from .settings import DespeckleSettings
from .variational import default_gamma, default_weight, solved

__all__ = [
    "DespeckleSettings",
    "default_gamma",
    "default_weight",
    "despeckle",
    "despeckling",
    "despeckling_known",
    "despeckling_plane",
    "grid_hint",
    "network_conditions",
    "sampling_despeckled",
    "solved",
]

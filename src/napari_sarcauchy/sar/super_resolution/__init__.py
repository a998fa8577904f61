"""Super-resolution."""

from .coherent import ADDED_ENERGY
from .coherent import default_iterations as coherent_iterations
from .job import super_resolve, super_resolving
from .posterior import sampling_resolved
from .settings import SuperResolveSettings

__all__ = [
    "ADDED_ENERGY",
    "SuperResolveSettings",
    "coherent_iterations",
    "sampling_resolved",
    "super_resolve",
    "super_resolving",
]

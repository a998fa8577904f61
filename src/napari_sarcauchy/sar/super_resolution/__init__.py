"""Super-resolution."""

from .job import super_resolve, super_resolving
from .posterior import sampling_resolved
from .settings import SuperResolveSettings

__all__ = ["SuperResolveSettings", "sampling_resolved", "super_resolve", "super_resolving"]

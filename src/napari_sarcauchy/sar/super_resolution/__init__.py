"""Super-resolution."""

from .job import super_resolve, super_resolving
from .settings import SuperResolveSettings

__all__ = ["SuperResolveSettings", "super_resolve", "super_resolving"]

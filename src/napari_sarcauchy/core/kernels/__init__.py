"""Compiled loops, and the thread pool that runs them."""

from .compiling import inlined, is_compiling, kernel
from .threads import CORES, in_bands, is_shutting_down, pool, shared_out

__all__ = ["CORES", "in_bands", "inlined", "is_compiling", "is_shutting_down", "kernel", "pool", "shared_out"]

"""Compiled loops, and the thread pool that runs them."""

from .compiling import bare_kernel, inlined, is_compiling, kernel
from .threads import CORES, in_bands, is_shutting_down, pool, shared_out, taking_a_core

__all__ = [
    "CORES",
    "bare_kernel",
    "in_bands",
    "inlined",
    "is_compiling",
    "is_shutting_down",
    "kernel",
    "pool",
    "shared_out",
    "taking_a_core",
]

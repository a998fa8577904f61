"""Compiled kernels, and the thread pool that runs them.

Kernels release the GIL and share one pool. numba's own ``parallel=True`` is not used, since its fallback
layer aborts the process when two threads enter it, as two docks would.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from numba.core import event

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# These flags let sums vectorise. Full fast-math would also assume that no value is NaN or infinite.
_OPTIONS = {"nogil": True, "cache": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
kernel: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.njit(**_OPTIONS)
inlined: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.njit(inline="always", **_OPTIONS)

_SMALLEST_SHARE = 60_000  # elements; handing a thread less costs more than it saves

# Freeing one large block teaches glibc to keep smaller ones. It would otherwise hand each iteration's arrays back
# to the system, and take a page fault for every 4 kB of the next iteration's.
np.empty(30 << 20, np.uint8)


@cache
def pool() -> ThreadPoolExecutor:
    """Return the shared pool. A task on it must never wait for another."""
    return ThreadPoolExecutor(CORES, thread_name_prefix="sarcauchy")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool.cache_clear)


def in_bands(function: Callable[..., Any], first: Any, *others: Any) -> list[Any]:
    """Call ``function(first, *others, start, stop)`` on bands of ``first``'s leading axis, a band a core."""
    bands = max(1, min(CORES, len(first), first.size // _SMALLEST_SHARE))
    own, *rest = pairwise(len(first) * band // bands for band in range(bands + 1))
    futures = [pool().submit(function, first, *others, *band) for band in rest]
    return [function(first, *others, *own), *(future.result() for future in futures)]


class _Compilations(event.Listener):
    running = 0

    def on_start(self, _: Any) -> None:
        self.running += 1

    def on_end(self, _: Any) -> None:
        self.running -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def is_compiling() -> bool:
    """Tell whether a kernel is being compiled, as each is once after installing."""
    return _compilations.running > 0

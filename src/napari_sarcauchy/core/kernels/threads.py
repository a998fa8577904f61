"""The thread pool that runs the kernels.

Kernels release the GIL and share one pool. numba's own ``parallel=True`` is not used, since its fallback
layer aborts the process when two threads enter it, as two docks would.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_SMALLEST_SHARE = 60_000  # elements; handing a thread less costs more than it saves
_at_work: list[None] = []  # an item for each thread; a list, since appending to one is atomic


@cache
def pool() -> ThreadPoolExecutor:
    """Return the shared pool. A task on it must never wait for another."""
    return ThreadPoolExecutor(CORES, thread_name_prefix="sarcauchy")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool.cache_clear)


def is_shutting_down() -> bool:
    """Tell whether the pool refuses work, as it does once the interpreter has begun to exit."""
    try:
        pool().submit(bool)
    except RuntimeError:
        return True
    return False


def in_bands(function: Callable[..., Any], first: Any, *others: Any) -> list[Any]:
    """Call ``function(first, *others, start, stop)`` on bands of ``first``'s leading axis, a band a core."""
    return _shared(function, len(first), first.size // _SMALLEST_SHARE, first, *others)


def shared_out(function: Callable[..., Any], count: int, *arguments: Any) -> list[Any]:
    """Call ``function(*arguments, start, stop)`` on shares of ``count`` tasks, each of which is worth a thread."""
    return _shared(function, count, count, *arguments)


@contextmanager
def taking_a_core() -> Iterator[None]:
    """Say that this thread works on a tile. While as many do as there are cores, none hands its bands to the pool."""
    _at_work.append(None)
    try:
        yield
    finally:
        _at_work.pop()


def _shared(function: Callable[..., Any], count: int, most: int, *arguments: Any) -> list[Any]:
    """The bands are the same whoever works them out, so that sums over them are too."""
    bands = max(1, min(CORES, count, most))
    own, *rest = pairwise(count * band // bands for band in range(bands + 1))
    if len(_at_work) >= CORES:
        return [function(*arguments, *band) for band in (own, *rest)]
    futures = [pool().submit(function, *arguments, *band) for band in rest]
    return [function(*arguments, *own), *(future.result() for future in futures)]

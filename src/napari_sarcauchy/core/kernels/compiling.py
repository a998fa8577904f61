"""The decorators that compile a loop with numba."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import event

# These flags let sums vectorise. Full fast-math would also assume that no value is NaN or infinite.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function on first use, and keep the result on disk if there is anywhere to write it."""
    try:
        return numba.njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # a read-only install, and no writable home
        return numba.njit(**_OPTIONS, **options)(function)


def bare_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that makes no array, without reference counts.

    numba counts each array that is handed to an inlined function. Threads that share the array then wait on each other.
    """
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    return kernel(function, inline="always")


# Freeing one large block teaches glibc to keep smaller ones. It would otherwise hand each iteration's arrays back
# to the system, and take a page fault for every 4 kB of the next iteration's.
np.empty(30 << 20, np.uint8)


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

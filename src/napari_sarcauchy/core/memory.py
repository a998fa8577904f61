"""Refusing work that cannot fit, before the system kills the process for it."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

LARGEST_METADATA = 64_000_000  # bytes in one XML document, header, tag or coordinate


def free_memory() -> float:
    """Return the bytes to spare, under the machine's memory and under any cap on the process or its container."""
    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (cap := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room.append(cap - taken)
        with suppress(OSError, ValueError):
            room.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - used.rss)
    return max(min(room), 0)


def require_memory(needed: float, task: str, cure: str) -> None:
    """Raise a ``ValueError`` if ``needed`` bytes are more than are free."""
    if needed > (free := free_memory()):
        raise ValueError(
            f"{task} needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free. {cure}"
        )


def check_metadata_size(size: int) -> None:
    if size > LARGEST_METADATA:
        raise ValueError(f"it has {size / 1e6:,.0f} MB of metadata, and the limit is {LARGEST_METADATA / 1e6:.0f} MB.")

"""Refusing work that cannot fit, before the system kills the process for it."""

import psutil


def require_memory(needed: float, task: str, cure: str) -> None:
    """Raise a ``ValueError`` if ``needed`` bytes are more than are free."""
    free = psutil.virtual_memory().available
    if needed > free:
        raise ValueError(
            f"{task} needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free. {cure}"
        )

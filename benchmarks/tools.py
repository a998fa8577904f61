"""Timing, memory, tuning and printing."""

import itertools
import math
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from napari_sarcauchy.sar.image.speckle_estimation import kept_fit


def seconds(task: Callable[[], Any], repeats: int = 3) -> float:
    """Return the least of several timings. The first pays for compiling and is never the least."""
    timings = []
    for _ in range(repeats):
        kept_fit.cache_clear()  # or a repeat would skip measuring the speckle
        start = time.perf_counter()
        task()
        timings.append(time.perf_counter() - start)
    return min(timings)


def peak_bytes(task: Callable[[], Any]) -> int:
    """Return the most memory that the task held at once, its result included."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def best(score: Callable[..., float], **grid: Iterable[Any]) -> float:
    """Return the highest score over every combination of these settings."""
    return max(score(**dict(zip(grid, values, strict=True))) for values in itertools.product(*grid.values()))


def climbed(score: Callable[..., float], **start: float) -> float:
    """Return the highest score reached by doubling or halving one setting at a time, then by steps of √2."""

    def attempt(settings: dict[str, float]) -> float:
        try:
            return score(**settings)
        except ValueError:  # outside the setting's range
            return -math.inf

    top = score(**start)
    for stride, name in itertools.product((2, 2**0.5), start):
        for factor in (stride, 1 / stride):
            moves = 0
            while moves < 6 and (tried := attempt(start | {name: start[name] * factor})) > top + 1e-3:
                top, start, moves = tried, start | {name: start[name] * factor}, moves + 1
            if moves:
                break
    return top


def table(title: str, header: Sequence[Any], rows: Iterable[Sequence[Any]], digits: int = 2) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(f"\n### {title}\n")
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        cells = (f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)

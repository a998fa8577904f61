"""Carrying out a whole plan: the plans that it reads first, and then its own tiles."""

from collections.abc import Callable
from pathlib import Path

from ...core.arrays import Array
from ...core.progress import Work, part, share
from .executor import executing
from .journal import Journal, fingerprint
from .plan import Plan
from .workers import Finished, Task, Workers

Take = Callable[[int, list[Array]], None]
"""Is given the number of a tile, and its window of each result."""

_BEFORE = 0.75  # of the time, that the earlier steps of a chain take


def computing(
    plan: Plan, take: Take, workers: Workers, folder: Path | None, so_far: Callable[[], list[Array]] | None = None
) -> Work[None]:
    """Tiles are kept in ``folder``, and those that a stopped run left there are used. Its pictures are arrays."""
    try:
        for number, earlier in enumerate(plan.before):
            work = _keeping(earlier, workers, folder and folder / f"step {number}")
            yield from part(work, share(number, len(plan.before), (0, _BEFORE)), None)
        journal = Journal(folder) if folder and not plan.is_quick and len(plan.windows) > 1 else None
        yield from part(_own_tiles(plan, take, workers, journal, so_far), (_BEFORE if plan.before else 0, 1), list)
    finally:
        for earlier in plan.before:
            earlier.kept.clear()


def _keeping(plan: Plan, workers: Workers, folder: Path | None) -> Work[None]:
    if folder is None:
        yield from _own_tiles(plan, plan.kept.put, workers, None, None)
    else:
        journal = Journal(folder)
        yield from _own_tiles(plan, lambda *_: None, workers, journal, None)
        plan.kept.journal = journal


def _own_tiles(
    plan: Plan, take: Take, workers: Workers, journal: Journal | None, so_far: Callable[[], list[Array]] | None
) -> Work[None]:
    to_keep: dict[int, str] = {}

    def read(tile: int) -> Task[list[Array]] | Finished[list[Array]]:
        task = plan.task(plan.windows[tile])
        if journal:
            key = fingerprint(task)
            if finished := journal.recall(tile, key):
                return finished
            to_keep[tile] = key
        return task

    def keep_and_take(tile: int, finished: Finished[list[Array]]) -> None:
        if journal and tile in to_keep:
            journal.keep(tile, to_keep.pop(tile), finished)
        take(tile, finished.result)

    part_way = None if so_far is None else lambda _, bands: bands
    return executing(plan.stage, range(len(plan.windows)), read, keep_and_take, workers, so_far, part_way)

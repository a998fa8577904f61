"""The one loop over tiles. This process does all the reading and the writing, and the workers only compute."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, TypeVar

from ...core.progress import Progress, Work, part, relayed
from .workers import Finished, Pending, Task, Workers

Tile = TypeVar("Tile")
Result = TypeVar("Result")

_PICTURES = 50  # of a run in tiles, at most; each is a copy of the whole result
_POLL = 0.2  # seconds between reports while a tile is being read


def executing(
    stage: str,
    tiles: Sequence[Tile],
    read: Callable[[Tile], Task[Result] | Finished[Result]],
    take: Callable[[Tile, Finished[Result]], None],
    workers: Workers,
    so_far: Callable[[], object] | None = None,
    part_way: Callable[[Tile, Any], object] | None = None,
) -> Work[None]:
    """Work out each tile, and hand the results to ``take`` in the tiles' order.

    ``read`` gives a tile's task, or its result if that is known. ``so_far`` pictures what has been taken. A lone tile
    is worked out on this thread, with every iteration reported, and ``part_way`` turns its pictures into the run's.
    """
    yield Progress(stage, 0)
    if len(tiles) == 1 and workers.is_local:
        (tile,) = tiles
        picture = None if part_way is None else lambda estimate: part_way(tile, estimate)
        take(tile, (yield from _watched(read(tile), picture)))
        return

    def start(tile: Tile) -> Pending | Finished[Result]:
        task = read(tile)
        return task if isinstance(task, Finished) else workers.submit(task)

    # The reader takes on this thread's context, which says whether a read is for display.
    reader, context = ThreadPoolExecutor(1, "sarcauchy reading"), copy_context()
    try:
        started = deque(reader.submit(context.run, start, tile) for tile in tiles[: workers.ahead])
        for number, tile in enumerate(tiles):
            finished = yield from _awaited(started.popleft(), workers, Progress(stage, number / len(tiles)))
            if (following := number + workers.ahead) < len(tiles):
                started.append(reader.submit(context.run, start, tiles[following]))
            take(tile, finished)
            for note in finished.notes:
                yield Progress(stage, number / len(tiles), note=note)
            is_pictured = number % -(-len(tiles) // _PICTURES) == 0
            yield Progress(stage, (number + 1) / len(tiles), picture=so_far if is_pictured else None)
    finally:
        reader.shutdown(cancel_futures=True)
    yield Progress(stage, 1, stopped_because=f"all of its {len(tiles)} tiles are done")


def _watched(task: Task[Result] | Finished[Result], picture: Callable[[Any], object] | None) -> Work[Finished[Result]]:
    if isinstance(task, Finished):
        for note in task.notes:
            yield Progress("Reading", 1, note=note)
        return task
    notes = []

    def keep_note(progress: Progress) -> Progress:
        if progress.note:
            notes.append(progress.note)
        return progress

    return Finished((yield from part(relayed(task(), keep_note), (0, 1), picture)), notes)


def _awaited(started: Future[Pending | Finished[Result]], workers: Workers, report: Progress) -> Work[Finished[Result]]:
    while not wait([started], _POLL).done:
        yield report
    pending = started.result()
    return pending if isinstance(pending, Finished) else (yield from workers.awaiting(pending, report))

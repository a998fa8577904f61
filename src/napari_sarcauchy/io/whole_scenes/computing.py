"""Working out tiles on this machine's threads, or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import dask

_AT_ONCE = 2  # tiles in one process. Each already uses every core, and the second fills the gaps.

Key = TypeVar("Key")


class Computer(NamedTuple):
    compute: Callable[..., Sequence[Any]]
    batch: int
    """The tiles to hand over at a time."""

    def results(
        self, keys: Sequence[Key], gather: Callable[[Key], Callable[[], Any]]
    ) -> Iterator[tuple[Key, Any] | None]:
        """Yield each key with its result, and None now and then while waiting.

        ``gather`` reads what a tile needs, and returns its work, which may be sent to another process. One batch is
        gathered while the last is worked out, and the one before that is yielded.
        """

        def gathered(group: Sequence[Key]) -> list[Any]:
            return [dask.delayed(_Opaque.run, traverse=False)(_Opaque(gather(key))) for key in group]

        groups = [keys[start : start + self.batch] for start in range(0, len(keys), self.batch)]
        with ThreadPoolExecutor(1, "sarcauchy reading") as reader, ThreadPoolExecutor(1, "sarcauchy tiles") as runner:
            finished: list[tuple[Key, Any]] = []
            reading = [reader.submit(gathered, group) for group in groups[:1]]
            for number, group in enumerate(groups, 1):
                running = runner.submit(lambda tasks: self.compute(*tasks.result()), reading.pop())
                reading += [reader.submit(gathered, following) for following in groups[number : number + 1]]
                yield from finished
                while not wait([running], 0.2).done:
                    yield None
                finished = list(zip(group, running.result(), strict=True))
            yield from finished


class _Opaque:
    """A tile's work, in an object that dask does not look into."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work

    def run(self) -> Any:
        return self._work()


@contextmanager
def computer_at(address: str | None) -> Iterator[Computer]:
    """``address`` is that of a cluster's scheduler."""
    if address is None:
        with ThreadPoolExecutor(_AT_ONCE, "sarcauchy tile") as pool:
            yield Computer(lambda *tasks: dask.compute(*tasks, scheduler="threads", pool=pool), _AT_ONCE)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('A cluster needs dask.distributed. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError as error:
        raise OSError(f"No dask scheduler answers at {address}. Start one, or leave the scheduler out.") from error

    def compute(*tasks: Any) -> Sequence[Any]:
        return dask.compute(*tasks, scheduler=client)

    with (
        client,
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}),
    ):  # tiles are meant to be sent
        if not (threads := sum(client.nthreads().values())):
            raise OSError(f"The cluster at {address} has no worker. Start one with: dask worker {address}")
        yield Computer(compute, min(2 * threads, 64))

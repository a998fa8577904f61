"""Where tiles are worked out: on this machine's threads, or on a dask cluster."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ...core.kernels import taking_a_core
from ...core.progress import Progress, Work, with_notes

Result = TypeVar("Result")
Task = Callable[[], Work[Result]]
"""The work on one tile, with all that it needs already read. It can be sent to another process."""

AT_ONCE = 2  # tiles. On more cores than these, each spreads over all of them, and one fills the other's gaps.
_MOST_AHEAD = 64  # tiles that are held for a cluster, which bounds this process's memory
_POLL = 0.2  # seconds between reports while a tile is awaited
_PATIENCE = 600  # seconds that a cluster may be without a worker
_AGAIN = "Run the job again. One that writes a file goes on from its finished tiles."


class Finished(NamedTuple, Generic[Result]):
    result: Result
    notes: list[str]


class Pending(Protocol):
    def result(self, timeout: float) -> Finished[Any]: ...


class Workers(Protocol):
    is_local: bool
    ahead: int
    """The tiles to have under way, so that no worker waits for one to be read."""

    def submit(self, task: Task[Any]) -> Pending: ...

    def awaiting(self, pending: Pending, report: Progress) -> Work[Finished[Any]]:
        """Repeat the ``report`` until the tile is finished, so that the run can be cancelled meanwhile."""


@contextmanager
def workers_at(address: str | None) -> Iterator[Workers]:
    """``address`` is that of a cluster's scheduler, or None for this machine."""
    with _threads() if address is None else _cluster(address) as workers:
        yield workers


class _Sealed:
    """A task in an object that dask does not look into."""

    def __init__(self, task: Task[Any]) -> None:
        self._task = task

    def finish(self) -> Finished[Any]:
        with taking_a_core():
            return Finished(*with_notes(self._task()))


class _Threads:
    is_local, ahead = True, 2 * AT_ONCE

    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self._pool = pool

    def submit(self, task: Task[Any]) -> Pending:
        return self._pool.submit(_Sealed(task).finish)

    def awaiting(self, pending: Pending, report: Progress) -> Work[Finished[Any]]:
        while (finished := _within_a_poll(pending)) is None:
            yield report
        return finished


class _Cluster:
    is_local = False

    def __init__(self, client: Any, address: str, threads: int) -> None:
        self._client, self._address, self.ahead = client, address, min(3 * threads, _MOST_AHEAD)

    def submit(self, task: Task[Any]) -> Pending:
        with self._reaching():
            return self._client.submit(_Sealed.finish, _Sealed(task), pure=False)

    def awaiting(self, pending: Pending, report: Progress) -> Work[Finished[Any]]:
        last_seen = time.monotonic()
        while True:
            with self._reaching():
                if finished := _within_a_poll(pending):
                    return finished
                has_workers = bool(self._client.nthreads())
            if has_workers:
                last_seen = time.monotonic()
                yield report
            elif time.monotonic() - last_seen < _PATIENCE:
                note = (
                    f"The cluster at {self._address} has no worker left. The job waits {_PATIENCE // 60} minutes "
                    f"for one. Start it with: dask worker {self._address}"
                )
                yield Progress("Waiting for a worker", report.fraction, note=note)
            else:
                raise ConnectionError(f"The cluster at {self._address} has no worker left. {_AGAIN}")

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except KilledWorker as error:
            cause = "A tile ended every worker that took it, perhaps for lack of memory. Use smaller tiles."
            raise OSError(cause) from error
        except (CancelledError, ClosedClientError, OSError) as error:
            raise ConnectionError(f"The cluster at {self._address} no longer answers. {_AGAIN}") from error


def _within_a_poll(pending: Pending) -> Finished[Any] | None:
    try:
        return pending.result(_POLL)
    except TimeoutError:
        return None


@contextmanager
def _threads() -> Iterator[Workers]:
    pool = ThreadPoolExecutor(AT_ONCE, "sarcauchy tile")
    try:
        yield _Threads(pool)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise ValueError('A cluster needs dask.distributed. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError as error:
        raise OSError(f"No dask scheduler answers at {address}. Start one, or leave the scheduler out.") from error
    # Tiles are meant to be sent, since workers need no access to the files.
    with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        if not (threads := sum(client.nthreads().values())):
            raise OSError(f"The cluster at {address} has no worker. Start one with: dask worker {address}")
        yield _Cluster(client, address, threads)

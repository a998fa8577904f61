"""Finished tiles on disk, so that a run that was killed can go on, and a chain can hand large images along."""

import json
import zlib
from contextlib import suppress
from pathlib import Path

import cloudpickle
import numpy as np

from ...core.arrays import Array
from ...core.release import VERSION
from .workers import Finished, Task

_RESUMED = "An earlier run of this job was stopped, and it goes on from the tiles that were finished."


class _Checksum:
    """A file that keeps only the CRC of what is written to it."""

    value = 0

    def write(self, data: bytes) -> None:
        self.value = zlib.crc32(data, self.value)


def fingerprint(task: Task[list[Array]]) -> str:
    """Return what changes with a task's pixels, its settings, its estimates, or the installed program."""
    checksum = _Checksum()
    cloudpickle.dump(task, checksum, protocol=5)
    return f"{VERSION} {Path(__file__).stat().st_mtime_ns} {checksum.value}"


class Journal:
    """Each tile is an array file for each band, and then a small record that vouches for them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def keep(self, tile: int, task: str, finished: Finished[list[Array]]) -> None:
        """``task`` is the ``fingerprint`` of what gave the result."""
        for band, values in enumerate(finished.result):
            with self._path(tile, band).open("wb") as file:
                np.lib.format.write_array(file, values, allow_pickle=False)
        record = {"task": task, "checksums": _checksums(finished.result), "notes": finished.notes}
        self._record(tile).write_text(json.dumps(record), encoding="utf-8")

    def recall(self, tile: int, task: str) -> Finished[list[Array]] | None:
        """Return a tile's result if this same task gave it, and it reached the disk whole."""
        with suppress(OSError, ValueError, EOFError):
            record = json.loads(self._record(tile).read_text(encoding="utf-8"))
            if record["task"] == task:
                values = [np.load(self._path(tile, band)) for band in range(len(record["checksums"]))]
                if _checksums(values) == record["checksums"]:
                    return Finished(values, [_RESUMED, *record["notes"]])
        return None

    def band(self, tile: int, band: int) -> Array:
        """Return a band of a tile that this run has kept or recalled. Only what is sliced from it is read."""
        return np.load(self._path(tile, band), mmap_mode="r")

    def _path(self, tile: int, band: int) -> Path:
        return self._folder / f"{tile}-{band}.npy"

    def _record(self, tile: int) -> Path:
        return self._folder / f"{tile}.json"


def _checksums(bands: list[Array]) -> list[int]:
    return [zlib.crc32(np.ascontiguousarray(each).data) for each in bands]

"""An image that is kept on disk between two steps."""

import mmap
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...core.tiling import Window

_LARGEST_HELD = 32_000_000  # pixels; a smaller image stays in memory


@contextmanager
def scratch_image(shape: tuple[int, ...], folder: Path | None) -> Iterator[Any]:
    """Give a float32 image that windows are assigned to. Its file has no name, so not even a kill leaves it behind."""
    if shape[0] * shape[1] <= _LARGEST_HELD:
        yield np.empty(shape, np.float32)
        return
    with tempfile.TemporaryFile(dir=folder) as file:
        file.truncate(4 * shape[0] * shape[1])
        yield _OnDisk(file, (shape[0], shape[1]))


class _OnDisk:
    def __init__(self, file: IO[bytes], shape: tuple[int, int]) -> None:
        self._file, self._image = file, LazyImage(shape, np.float32, self._read)
        self.shape, self.dtype, self.ndim = shape, self._image.dtype, 2

    def __setitem__(self, window: Window, values: Array) -> None:
        """A full disk would kill a process that wrote through a map, so rows are written plainly."""
        for row, line in enumerate(np.ascontiguousarray(values, np.float32), window[0].start):
            self._file.seek(4 * (row * self.shape[1] + window[1].start))
            self._file.write(line.data)
        self._file.flush()

    def __getitem__(self, index: Any) -> Array:
        return self._image[index]

    def _read(self, *window: slice) -> Array:
        # A map that outlived the read would keep its pages in the process's memory.
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
            return np.ndarray(self.shape, np.float32, mapped)[window].copy()

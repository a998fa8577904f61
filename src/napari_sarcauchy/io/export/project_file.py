"""A project's file: a zip of one JSON document and of arrays as .npy. It holds no pickle, and is never unpacked."""

import json
import math
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.memory import check_metadata_size, require_memory
from ...core.release import VERSION
from ...core.settings import plain
from ..access.atomic import replacing
from ..access.errors import naming

SUFFIX, FORMAT = ".sarproject", 2
_DOCUMENT = "project.json"


class Packing:
    """Gathers what a document refers to."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._arrays: dict[int, tuple[str, Any]] = {}
        self._files: list[Path] = []

    def array(self, values: Any) -> str:
        """Return its name. It is read only when the project is written."""
        return self._arrays.setdefault(id(values), (f"arrays/{len(self._arrays)}.npy", values))[0]

    def file(self, path: Path) -> str:
        """Return its path from the project's folder, or its whole path if it is on another drive."""
        self._files.append(path)
        with suppress(ValueError):
            return Path(os.path.relpath(path.resolve(), self.path.parent.resolve())).as_posix()
        return path.as_posix()

    def write(self, document: dict[str, Any]) -> None:
        text = json.dumps(plain({"format": FORMAT, "version": VERSION, **document}), indent=1)
        check_metadata_size(len(text))
        with replacing(self.path, self._files) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            archive.writestr(_DOCUMENT, text, zipfile.ZIP_DEFLATED)
            for name, values in self._arrays.values():
                require_memory(
                    math.prod(values.shape) * values.dtype.itemsize * (not isinstance(values, np.ndarray)),
                    "A layer",
                    "Remove it.",
                )
                with archive.open(name, "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.asarray(values), allow_pickle=False)


class Unpacking:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self._folder, self._archive = path.absolute().parent.resolve(), archive
        self._arrays: dict[str, Array] = {}
        check_metadata_size(size := archive.getinfo(_DOCUMENT).file_size)
        self.document = json.loads(archive.open(_DOCUMENT).read(size))
        if self.document["format"] > FORMAT:
            raise ValueError(
                f"it was saved by a later release, in format {self.document['format']}. Update napari-sarcauchy."
            )

    def array(self, name: str) -> Array:
        if name not in self._arrays:
            size = self._archive.getinfo(name).file_size
            require_memory(size, "one of its layers", "Close other work first.")
            with self._archive.open(name) as file:
                is_first = np.lib.format.read_magic(file) == (1, 0)
                shape, _, dtype = (
                    np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
                )(file)
                if dtype.kind not in "buifc" or math.prod(shape) * dtype.itemsize > size:
                    raise ValueError("one of its arrays is cut short, or does not hold numbers.")
                file.seek(0)
                self._arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
        return self._arrays[name]

    def file(self, text: str) -> Path:
        if text.startswith(("//", "\\\\")):
            raise ValueError(f"it points at {text[:200]}, and only local files are read.")
        return Path(os.path.normpath(self._folder / text))


@contextmanager
def opened_project(path: Path) -> Iterator[Unpacking]:
    """Any failure within is given the file's name."""
    with naming(path):
        if not zipfile.is_zipfile(path):
            raise ValueError("it is cut short, or is not a project.")
        with zipfile.ZipFile(path) as archive:
            yield Unpacking(path, archive)

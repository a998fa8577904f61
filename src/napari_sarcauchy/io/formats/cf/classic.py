"""Classic NetCDF, in its three sizes: a header, each fixed array, and then the records in turn. All is big-endian."""

import math
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ....core.arrays import Array
from ....core.memory import check_metadata_size
from ....sar.geometry.cf.variables import Variable, as_text
from ...access.errors import check_length
from ...bands.band import Band
from .conventions import cf_bands

SIGNATURE = b"CDF"
_TYPES = dict(enumerate(("i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"), 1))
_WIDTHS = {1: (4, 4), 2: (4, 8), 5: (8, 8)}  # by version, the bytes in a count and in an offset


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        if (version := self._bytes(4)[3]) not in _WIDTHS:
            raise ValueError(f"it is NetCDF of version {version}, which is not known.")
        self._count_width, self._offset_width = _WIDTHS[version]
        self.records = self._count()
        self.dimensions = [(self._name(), self._count()) for _ in self._list()]
        self.attributes = self._attributes()
        self.variables = [self._variable() for _ in self._list()]

    def _bytes(self, size: int) -> bytes:
        check_metadata_size(self._file.tell() + size)
        if len(read := self._file.read(size + -size % 4)) < size:
            raise ValueError("it is cut short within its header. Copy or download it again.")
        return read[:size]

    def _count(self, width: int | None = None) -> int:
        return int.from_bytes(self._bytes(width or self._count_width), "big")

    def _list(self) -> range:
        self._bytes(4)  # says what is listed
        return range(self._count())

    def _name(self) -> str:
        return as_text(self._bytes(self._count()))

    def _attributes(self) -> dict[str, Any]:
        attributes = {}
        for _ in self._list():
            name, dtype = self._name(), np.dtype(_TYPES[self._count(4)])
            values = self._bytes(self._count() * dtype.itemsize)
            attributes[name] = values.rstrip(b"\0") if dtype.kind == "S" else np.frombuffer(values, dtype)
        return attributes

    def _variable(self) -> "_Entry":
        name, axes = self._name(), [self.dimensions[self._count()] for _ in range(self._count())]
        attributes, dtype = self._attributes(), np.dtype(_TYPES[self._count(4)])
        self._count()  # its size, which overflows for a large array
        return _Entry(name, axes, attributes, dtype, self._count(self._offset_width))


class _Entry(NamedTuple):
    name: str
    axes: list[tuple[str, int]]
    """Each one's name and length. That of the records is 0."""
    attributes: dict[str, Any]
    dtype: np.dtype[Any]
    start: int

    @property
    def has_records(self) -> bool:
        return bool(self.axes) and self.axes[0][1] == 0

    @property
    def size(self) -> int:
        """The bytes in it, or in one record of it."""
        return math.prod(length or 1 for _, length in self.axes) * self.dtype.itemsize


def read_classic(path: Path) -> list[Band]:
    with path.open("rb") as file:
        header = _Header(file)
    sizes = [entry.size for entry in header.variables if entry.has_records]
    record = sizes[0] if len(sizes) == 1 else sum(size + -size % 4 for size in sizes)  # a lone one is not padded
    variables = {entry.name: _variable(path, entry, header.records, record) for entry in header.variables}
    return cf_bands(variables, header.attributes, path.stem)


def _variable(path: Path, entry: _Entry, records: int, record: int) -> Variable:
    shape = tuple(length or records for _, length in entry.axes)
    strides = [math.prod(shape[axis + 1 :]) * entry.dtype.itemsize for axis in range(len(shape))]
    size = entry.size
    if entry.has_records:
        strides[0], size = record, (records - 1) * record + entry.size if records else 0
    check_length(path, entry.start + size)

    def read(index: tuple[Any, ...]) -> Array:
        # A map that outlived the read would keep its pages in the process's memory.
        mapped = np.memmap(path, np.uint8, "r", entry.start, size) if size else bytes(entry.dtype.itemsize)
        return np.array(np.ndarray(shape, entry.dtype, mapped, strides=strides)[index])

    return Variable(entry.name, shape, entry.dtype, tuple(name for name, _ in entry.axes), entry.attributes, read)

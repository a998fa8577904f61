"""Zarr stores of versions 2 and 3, as a folder or a zip."""

import base64
import json
import math
import os
import struct
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.memory import check_metadata_size, require_memory
from ....sar.geometry.cf.variables import Variable
from ...access.errors import UnreadableFileError, is_our_fault
from ...bands.band import Band
from .conventions import cf_bands

_DOCUMENTS = "zarr.json", ".zarray", ".zgroup"
# Some of Zarr's other codecs unpickle, or call on other libraries.
_CODECS = """blosc zlib gzip bz2 lzma lz4 zstd delta fixedscaleoffset quantize bitround shuffle astype packbits
crc32 crc32c adler32 fletcher32 bytes endian transpose sharding_indexed vlen-utf8"""


def is_zarr(path: Path) -> bool:
    if path.is_dir():
        return any((path / name).is_file() for name in _DOCUMENTS)
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(name.count("/") <= 1 and PurePosixPath(name).name in _DOCUMENTS for name in archive.namelist())


def read_zarr(path: Path) -> list[Band]:
    """Each array is opened by itself, once its own document has been checked."""
    import zarr

    from .whole_chunks import WholeChunks

    path = path.parent if path.name in _DOCUMENTS else path
    store = zarr.storage.LocalStore(path, read_only=True) if path.is_dir() else zarr.storage.ZipStore(path, mode="r")
    documents = _documents(path)
    top = min((name.parent for name in documents), key=lambda each: len(each.parts))
    variables, attributes = (
        {},
        documents.get(top / ".zattrs") or documents.get(top / "zarr.json", {}).get("attributes", {}),
    )
    for name, document in sorted(documents.items()):
        if name.name == ".zarray" or document.get("node_type") == "array":
            if unknown := set(_codecs_in(document)) - set(_CODECS.split()):
                raise ValueError(
                    f"its array {name.parent} is stored by {', '.join(sorted(unknown))}, which is never run."
                )
            array = zarr.open_array(
                WholeChunks(store) if list(_codecs_in(document)) in (["blosc"], ["bytes", "blosc"]) else store,
                path="/".join(name.parent.parts),
                mode="r",
                zarr_format=document["zarr_format"],
            )
            inner = "/".join(name.parent.relative_to(top).parts)
            variables[inner] = _variable(inner, array, document, path.name)
    return cf_bands(variables, attributes, path.name.removesuffix(".zip").removesuffix(".zarr"))


def _documents(path: Path) -> dict[PurePosixPath, Any]:
    """Return the store's JSON by its path. An array's folder holds only chunks, and is not searched."""
    wanted, found, total = (*_DOCUMENTS, ".zattrs"), {}, 0
    if path.is_file():
        with zipfile.ZipFile(path) as archive:
            for entry in (each for each in archive.infolist() if PurePosixPath(each.filename).name in wanted):
                check_metadata_size(total := total + entry.file_size)
                found[PurePosixPath(entry.filename)] = json.loads(archive.read(entry))
        return found
    for folder, inner, names in os.walk(path):
        for file in (Path(folder, name) for name in wanted if name in names):
            check_metadata_size(total := total + file.stat().st_size)
            document = found[PurePosixPath(file.relative_to(path).as_posix())] = json.loads(file.read_bytes())
            if "shape" in document and file.name != ".zattrs":
                inner.clear()
    return found


def _codecs_in(document: Mapping[str, Any]) -> Iterator[str]:
    listed = [
        document.get("compressor"),
        *(each for key in ("filters", "codecs", "index_codecs") for each in document.get(key) or ()),
    ]
    for codec in filter(None, listed):
        yield str(codec.get("id") or codec.get("name")).removeprefix("numcodecs.")
        yield from _codecs_in(codec.get("configuration", {}))


def _variable(path: str, array: Any, document: Mapping[str, Any], store: str) -> Variable:
    attributes = dict(array.attrs)
    names = document.get("dimension_names") or attributes.get("_ARRAY_DIMENSIONS")
    # xarray keeps its fill as the store's own in version 2, and in version 3 as an attribute, encoded if it is a float.
    if "_ARRAY_DIMENSIONS" in attributes and document.get("fill_value") is not None:
        attributes.setdefault("_FillValue", array.fill_value)
    elif isinstance(fill := attributes.get("_FillValue"), str) and fill.endswith("="):
        attributes["_FillValue"] = struct.unpack("<d", base64.b64decode(fill))
    chunk = math.prod(array.shards or array.chunks) * array.dtype.itemsize

    def read(index: tuple[Any, ...]) -> Array:
        count = math.prod(
            len(range(n)[each]) for n, each in zip(array.shape, index, strict=True) if isinstance(each, slice)
        )
        require_memory(3 * count * array.dtype.itemsize + chunk, f"Reading {store}", "Take a smaller region.")
        try:
            return np.asarray(array[index])
        except Exception as error:  # each codec has its own
            if is_our_fault(error):
                raise
            raise UnreadableFileError(f"{store} is cut short or damaged ({error}). Copy it again.") from error

    return Variable(
        path, array.shape, array.dtype, tuple(each or "" for each in names or [""] * array.ndim), attributes, read
    )

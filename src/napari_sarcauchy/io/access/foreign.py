"""Naming a sound file of a kind that is not read, so that it is not called damaged."""

import codecs
from pathlib import Path

_UNPACK = "which is not read in place. Unpack it first."
_KINDS = {
    b"\x1f\x8b": f"a gzip archive, {_UNPACK}",
    b"BZh": f"a bzip2 archive, {_UNPACK}",
    b"\xfd7zXZ": f"an xz archive, {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"a zstd archive, {_UNPACK}",
    b"7z\xbc\xaf": f"a 7z archive, {_UNPACK}",
    b"Rar!": f"a RAR archive, {_UNPACK}",
    b"%PDF": "a PDF document, and not an image.",
    b"\x0e\x03\x13\x01": "HDF4, which is not read. Convert it to GeoTIFF or NetCDF.",
    b"GRIB": "GRIB, which is not read. Convert it to GeoTIFF or NetCDF.",
    b"PAR1": "a Parquet table, which is not read. Save it as CSV.",
    b"\x00\x00\x27\x0a": "a part of a Shapefile, which holds shapes and no image. Open the .shp in the viewer.",
    b"SQLite format": "a database with no image in it. A GeoPackage of shapes opens in the viewer.",
    b"<!doctype html": "a web page, as a failed download leaves. Download it again, after logging in.",
    b"<html": "a web page, as a failed download leaves. Download it again, after logging in.",
    b"version https://git-lfs": "a Git LFS pointer, and not the file itself. Fetch it with git lfs pull.",
}
_TAR = slice(257, 262)
_FEWEST = 16  # bytes from which a text can be told


def foreign_kind(path: Path) -> str | None:
    """Return what follows "it is" in the refusal."""
    with path.open("rb") as file:
        start = file.read(1024).removeprefix(codecs.BOM_UTF8)
    if start[_TAR] == b"ustar":
        return f"a tar archive, {_UNPACK}"
    known = (kind for mark, kind in _KINDS.items() if start.lstrip().lower().startswith(mark.lower()))
    is_text = len(start) >= _FEWEST and start.isascii() and all(each.isprintable() for each in start.decode().split())
    return next(known, "not an image in a known format, but text." if is_text else None)

"""The lines of a text file that may be compressed, in bounded memory. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import zstandard

from .text import encoding_of

HEAD = 1 << 16  # bytes from which the encoding is told
_LONGEST_LINE = 1 << 20  # letters
_TEXTS = ".csv", ".tsv", ".txt", ".nmea", ".nm4", ".log", ""


def texts_in(path: Path) -> Iterator[Iterator[str]]:
    """Yield the lines of the file, or those of each text in a zip. A file's first bytes tell how it is packed."""
    with path.open("rb") as file:
        start = file.read(6)
    if not start.startswith(b"PK\x03\x04"):
        opener = next((each for signature, each in _OPENERS.items() if start.startswith(signature)), open)
        with opener(path, "rb") as stream:
            yield _lines(stream)
        return
    if not zipfile.is_zipfile(path):
        raise ValueError("it is a zip that is cut short. Download it again.")
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(each.filename) for each in archive.infolist() if not each.is_dir()]
        texts = [each for each in members if each.suffix.lower() in _TEXTS and not each.name.startswith(".")]
        tables = [each for each in texts if each.suffix.lower() == ".csv"]  # beside these, the rest are notes
        if not texts:
            raise ValueError(f"it is a zip with no text in it, only: {', '.join(each.name for each in members[:5])}.")
        for member in tables or texts:
            with archive.open(str(member)) as stream:
                yield _lines(stream)


def _lines(stream: Any) -> Iterator[str]:
    buffered = io.BufferedReader(stream, HEAD)
    try:
        text = io.TextIOWrapper(buffered, encoding_of(buffered.peek(HEAD)), errors="replace")
        for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE:
                raise ValueError(f"its line {number} has over {_LONGEST_LINE:,} letters, so it is no table.")
            yield line.rstrip("\n")
    except EOFError as error:
        raise ValueError("it is cut short. Download it again.") from error


class _Zstandard(io.RawIOBase):
    """The library's own reader takes a frame that is cut short for the end of the file."""

    _PIECE = 256  # bytes at a time, which cannot grow past a few megabytes

    def __init__(self, path: Path, _mode: str) -> None:
        self._file: IO[bytes] = path.open("rb")
        self._frame, self._ready = zstandard.ZstdDecompressor().decompressobj(), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            packed = (self._frame.unused_data if self._frame.eof else b"") or self._file.read(self._PIECE)
            if not packed:
                if self._frame.eof:
                    return 0
                raise EOFError
            if self._frame.eof:
                self._frame = zstandard.ZstdDecompressor().decompressobj()
            self._ready = memoryview(self._frame.decompress(packed))
        count = min(len(buffer), len(self._ready))
        buffer[:count], self._ready = self._ready[:count], self._ready[count:]
        return count

    def close(self) -> None:
        self._file.close()
        super().close()


_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": _Zstandard,
}

"""Reading one tag of a TIFF, for those that GDAL does not pass on."""

import struct
import zipfile
from contextlib import ExitStack
from pathlib import Path

from ...core.memory import check_metadata_size

_MOST_TAGS = 4096
# By the version: the formats of a count of tags and of an offset, and where the first offset is.
_LAYOUTS = {42: ("H", "I", 4), 43: ("Q", "Q", 8)}


def text_tag(path: Path, wanted: int, member: str | None = None) -> bytes | None:
    """Return the text in a tag of the first image. ``member`` is a TIFF in the zip at ``path``."""
    with ExitStack() as stack:
        file = stack.enter_context(
            stack.enter_context(zipfile.ZipFile(path)).open(member) if member else path.open("rb")
        )
        order = "<" if file.read(2) == b"II" else ">"

        def unpacked(kinds: str) -> tuple[int, ...]:
            return struct.unpack(order + kinds, file.read(struct.calcsize(order + kinds)))

        count, offset, start = _LAYOUTS[unpacked("H")[0]]
        file.seek(start)
        file.seek(*unpacked(offset))
        for _ in range(min(unpacked(count)[0], _MOST_TAGS)):
            tag, _, size, place = unpacked(f"HH{offset}{offset}")
            if tag == wanted and size > struct.calcsize(offset):
                check_metadata_size(size)
                file.seek(place)
                return file.read(size).rstrip(b"\0")
    return None

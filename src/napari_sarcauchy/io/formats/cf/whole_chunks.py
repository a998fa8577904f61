"""A Zarr store that refuses a Blosc chunk which is cut short. Blosc itself would read on past its end."""

from typing import Any

from zarr.storage import WrapperStore

_HEADER, _LENGTH = 16, slice(12, 16)  # bytes; and those that give the whole chunk's


class WholeChunks(WrapperStore):
    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        found = await super().get(key, prototype, byte_range)
        name = key.rpartition("/")[2]
        if found is not None and byte_range is None and name[:1] in "c0123456789":
            header = found[:_HEADER].to_bytes()
            if len(header) < _HEADER or int.from_bytes(header[_LENGTH], "little") > len(found):
                raise ValueError(f"its chunk {key} is too short")
        return found

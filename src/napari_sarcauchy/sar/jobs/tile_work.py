"""How a job has its tiles worked out, whether here or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

TileResults = Callable[[Sequence[Any], Callable[[Any], Callable[[], Any]]], Iterator[tuple[Any, Any] | None]]
"""Takes the tiles, and what gathers the work of each. It yields each with its result, and None while it waits."""


def in_turn(pieces: Sequence[Any], gather: Callable[[Any], Callable[[], Any]]) -> Iterator[tuple[Any, Any] | None]:
    return ((piece, gather(piece)()) for piece in pieces)

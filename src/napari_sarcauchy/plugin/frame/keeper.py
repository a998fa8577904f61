"""What lets a run's tables come back, when its row is chosen or its project is opened."""

from collections.abc import Sequence
from typing import Any, Protocol

from napari.layers import Layer


class Keeper(Protocol):
    """A dock keeps its own runs' tables, and a tool those of the runs that it made."""

    def show_kept(self, kept: Any) -> None:
        """Show the tables of a task's ``kept``."""

    def stored(self, kept: Any, layers: Sequence[Layer]) -> dict[str, Any] | None:
        """Return a task's ``kept`` as a project holds it, if it can. A layer is named by its place in ``layers``."""

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Any:
        """Undo ``stored``. A layer that could not be opened is None."""

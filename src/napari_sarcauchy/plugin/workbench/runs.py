"""The runs that a viewer's docks have made."""

import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from napari.components import LayerList
from napari.layers import Layer
from psygnal import Signal

from ...core.settings import Settings
from ..frame.task import Score
from ..frame.trace import Trace
from ..layers.metadata import RUN
from ..layers.names import settings_text


@dataclass(eq=False, kw_only=True)
class RunRecord:
    title: str
    """That of its dock, in the manifest."""
    mark: str
    """What its layers hold under ``RUN``."""
    source: str
    """The name of its input, with its region if it had one."""
    settings: Settings | None
    picks: Mapping[str, weakref.ref[Layer] | None]
    """The layer in each of the dock's boxes."""
    python: str = ""
    command: str = ""
    """Each is empty if none would give its result."""
    number: int = 0
    tool: str = ""
    how: str = "done"
    seconds: float = 0.0
    report: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    chosen: dict[str, Any] = field(default_factory=dict)
    scores: tuple[Score, ...] = ()
    trace: Trace = field(default_factory=Trace)
    unusable_settings: Mapping[str, Any] | None = None
    """Their record, in place of ``settings``, if it names a penalty that is not registered. A project keeps it."""
    kept: Any = None
    """What its dock needs to show its tables again."""

    def picked(self) -> dict[str, Layer | None]:
        return {name: reference and reference() for name, reference in self.picks.items()}


class Runs:
    changed = Signal()

    def __init__(self, layers: LayerList) -> None:
        self._layers = layers
        self._records: list[RunRecord] = []
        self.is_saved = True
        """Whether a project holds them all."""
        layers.events.removed.connect(self._let_go)

    def __iter__(self) -> Iterator[RunRecord]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, index: int) -> RunRecord:
        return self._records[index]

    def add(self, record: RunRecord) -> None:
        record.number = record.number or max((each.number for each in self), default=0) + 1
        self._records.append(record)
        self.is_saved = False
        self.changed.emit()

    def delete(self, records: Sequence[RunRecord]) -> None:
        """Their layers go with them."""
        self._records = [each for each in self if each not in records]
        for layer in [layer for record in records for layer in self.layers_of(record)]:
            if layer in self._layers:
                self._layers.remove(layer)
        self.changed.emit()

    def layers_of(self, record: RunRecord) -> list[Layer]:
        return [layer for layer in self._layers if _mark_of(layer) == record.mark]

    def that_made(self, layer: Layer) -> RunRecord | None:
        return next((each for each in self if each.mark == _mark_of(layer)), None)

    def distinction(self, record: RunRecord) -> str:
        """Name the settings in which a run differs from its job's others, or else from the defaults."""
        if record.settings is None:
            return ""
        own = record.settings.as_plain()
        siblings = [each.settings.as_plain() for each in self if each.title == record.title and each.settings]
        differing = {name for name in own if any(other[name] != own[name] for other in siblings)}
        return settings_text(record.settings, differing or None) or "defaults"

    def _let_go(self, event: Any) -> None:
        """A row outlives its layers, but must not keep their memory. An emptied viewer starts afresh."""
        if (record := self.that_made(event.value)) and not self.layers_of(record):
            record.kept = None
        for each in self:
            if event.value is each.picked().get("image"):
                each.kept = None
        if self._records and not len(self._layers):
            self._records = []
            self.changed.emit()


def _mark_of(layer: Layer) -> str | None:
    return layer.metadata.get(RUN, (None, None))[1]

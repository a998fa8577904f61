"""The layers that one dock has made."""

import uuid
import weakref
from collections.abc import Iterator, Sequence
from typing import ClassVar

from napari.components import LayerList
from napari.layers import Layer

from .metadata import AUXILIARY, RESULT, RUN


class Results:
    is_adding: ClassVar[bool] = False
    """Whether any dock is adding a result now, which napari then selects."""

    def __init__(self, layers: LayerList, job: str | None = None) -> None:
        self._layers, self._job, self.mark = layers, job, uuid.uuid4().hex
        self._own: weakref.WeakSet[Layer] = weakref.WeakSet()
        self._latest: list[weakref.ref[Layer]] = []
        self._earlier: list[weakref.ref[Layer]] = []

    def __contains__(self, layer: object) -> bool:
        return layer in self._own

    def __iter__(self) -> Iterator[Layer]:
        return (layer for layer in self._layers if layer in self._own)

    def is_of_its_job(self, layer: Layer) -> bool:
        """Tell whether this is one of them, or a duplicate of one."""
        return layer in self or (self._job is not None and layer.metadata.get(RUN, [None])[0] == self._job)

    def add(self, layer: Layer, select: bool = True) -> Layer:
        """Without ``select``, the user keeps the layer and the tool that they are working with."""
        self._own.add(layer)
        active = self._layers.selection.active
        mode = active and active.mode
        layer.metadata[RUN] = [self._job, self.mark]
        layer.metadata[RESULT], Results.is_adding = True, True
        try:
            self._layers.append(layer)
            if active and not select:
                self._layers.selection.active, active.mode = active, mode
        finally:
            Results.is_adding = False
        self._latest.append(weakref.ref(layer))
        return layer

    def add_apart(self, layer: Layer) -> Layer:
        """Add a layer that is saved by itself, and not with the run."""
        self.add(layer, select=False).metadata[RUN] = [None, uuid.uuid4().hex]
        self._latest.pop()
        return layer

    def adopt(self, layers: Sequence[Layer]) -> None:
        """Count layers that are in the viewer already as the last run's."""
        self._own.update(layers)
        self._latest, self._earlier = list(map(weakref.ref, layers)), []

    def select(self, layer: Layer) -> None:
        """The docks do not follow this selection, as they do not follow that of a new result."""
        Results.is_adding = True
        try:
            self._layers.selection.active = layer
        finally:
            Results.is_adding = False

    def raise_up(self, layer: Layer) -> None:
        self._layers.move(self._layers.index(layer), len(self._layers))
        self._layers.selection.active = layer

    def start_run(self) -> None:
        self.mark = uuid.uuid4().hex
        self._earlier, self._latest = self._latest if self.latest else self._earlier, []

    @property
    def latest(self) -> list[Layer]:
        """What is left of the present or the last run's layers, without those that only illustrate."""
        return self._kept(self._latest)

    @property
    def to_save(self) -> list[Layer]:
        """Those of the selected layer's run, if that is an earlier one; or else those of the last run that made any."""
        newest, active = self.latest or self._kept(self._earlier), self._layers.selection.active
        if active is None or active in newest or not active.metadata.get(RESULT):
            return newest
        run = active.metadata.get(RUN)  # which outlasts a project, as the dock's own lists do not
        if active.metadata.get(AUXILIARY) or (newest and not (run and run[0] == self._job)):
            return newest
        alike = (each for each in self._layers if each is active or (run and each.metadata.get(RUN) == run))
        return [each for each in alike if not each.metadata.get(AUXILIARY)]

    def _kept(self, references: list[weakref.ref[Layer]]) -> list[Layer]:
        layers = (reference() for reference in references)
        return [
            each for each in layers if each is not None and each in self._layers and not each.metadata.get(AUXILIARY)
        ]

    def remove(self, layer: Layer | None) -> None:
        if layer in self._layers:
            self._layers.remove(layer)

    def has_lost(self, *layers: Layer | None) -> bool:
        """Tell whether the user has deleted any of these layers. None stands for one not made yet."""
        return any(layer is not None and layer not in self._layers for layer in layers)

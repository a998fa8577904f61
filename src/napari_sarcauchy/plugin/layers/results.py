"""The layers that one dock has made."""

import weakref
from collections.abc import Iterator

from napari.components import LayerList
from napari.layers import Layer


class Results:
    def __init__(self, layers: LayerList) -> None:
        self._layers = layers
        self._own: weakref.WeakSet[Layer] = weakref.WeakSet()

    def __contains__(self, layer: object) -> bool:
        return layer in self._own

    def __iter__(self) -> Iterator[Layer]:
        return (layer for layer in self._layers if layer in self._own)

    def add(self, layer: Layer, select: bool = True) -> Layer:
        """Without ``select``, the user keeps the layer and the tool that they are working with."""
        self._own.add(layer)
        active = self._layers.selection.active
        mode = active and active.mode
        self._layers.append(layer)
        if active and not select:
            self._layers.selection.active, active.mode = active, mode
        return layer

    def remove(self, layer: Layer | None) -> None:
        if layer in self._layers:
            self._layers.remove(layer)

    def has_lost(self, *layers: Layer | None) -> bool:
        """Tell whether the user has deleted any of these layers. None stands for one not made yet."""
        return any(layer is not None and layer not in self._layers for layer in layers)

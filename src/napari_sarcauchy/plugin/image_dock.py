"""A dock that works on an image layer."""

import weakref
from typing import Any

from napari.layers import Image, Shapes

from .dock import JobDock
from .source import Source


class ImageDock(JobDock):
    """Its choice of image follows the selection, except onto its own results."""

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer)
        self.results: weakref.WeakSet[Any] = weakref.WeakSet()
        self.image = self.add_layer_box("Image", "The layer to work on. It is never changed.", is_image)
        visible = [layer for layer in viewer.layers if is_image(layer) and layer.visible]
        if visible:
            self.image.value = visible[-1]
        viewer.layers.selection.events.active.connect(self._follow_selection)
        self._follow_selection()

    def add_region_box(self) -> Any:
        help = "A Shapes layer. The bounds of its selected shape, or else of its newest, are used."
        return self.add_layer_box("Region", help, lambda layer: isinstance(layer, Shapes), "whole image")

    def source(self, region: Any = None) -> Source:
        if self.image.value is None:
            raise ValueError("There is no image. Open one, or take one from File > Open Sample.")
        return Source.of(self.image.value, region)

    def add_result(self, layer: Any) -> Any:
        self.results.add(layer)
        return self.viewer.add_layer(layer)

    def _follow_selection(self, _: Any = None) -> None:
        layer = self.viewer.layers.selection.active
        if is_image(layer) and layer not in self.results:
            self.reset_choices()
            if layer in self.image.choices:
                self.image.value = layer


def is_image(layer: Any) -> bool:
    return isinstance(layer, Image)

"""A dock that works on an image layer."""

import weakref
from typing import Any

from napari.layers import Image, Shapes
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel

from ..sar.scene import Scene
from .dock import JobDock
from .layers import AUXILIARY, SCENE
from .source import Source


class ImageDock(JobDock):
    """Its choice of image follows the selection, except onto its own results."""

    INPUT = "Image"

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer)
        self.results: weakref.WeakSet[Any] = weakref.WeakSet()
        self.image = self.add_layer_box(self.INPUT, "The layer to work on. It is never changed.", self.accepts)
        self.about = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.about.setStyleSheet("font-size: 8pt; font-style: italic")
        self.main.add_wide(self.about)
        self.image.changed.connect(self._describe)
        self._take_top_layer()
        self.listen(viewer.layers.selection.events.active, self._follow_selection)
        self._follow_selection()
        self._describe()

    @staticmethod
    def accepts(layer: Any) -> bool:
        return is_image(layer)

    def reset_choices(self, _: Any = None) -> None:
        is_lost = hasattr(self, "about") and self.has_lost(self.image.value)
        super().reset_choices()
        if is_lost:
            self._take_top_layer()

    def description(self, layer: Any) -> str:
        """Say what the file tells of a layer."""
        scene = layer.metadata.get(SCENE)
        return scene.summary() if isinstance(scene, Scene) else ""

    def add_region_box(self) -> Any:
        help = "A Shapes layer. The bounds of its selected shape, or else of its newest, are used."
        return self.add_layer_box("Region", help, lambda layer: is_region(layer, Shapes), "whole image")

    def source(self, region: Any = None) -> Source:
        if self.image.value is None:
            raise ValueError("There is no image. Open one, or take one from File > Open Sample.")
        return Source.of(self.image.value, region)

    def add_result(self, layer: Any, select: bool = True) -> Any:
        """Without ``select``, the user keeps the layer and the tool that they are working with."""
        self.results.add(layer)
        active = self.viewer.layers.selection.active
        mode = active and active.mode
        self.viewer.add_layer(layer)
        if active and not select:
            self.viewer.layers.selection.active, active.mode = active, mode
        return layer

    def _take_top_layer(self) -> None:
        shown = [each for each in self.image.choices if each.visible and not each.metadata.get(AUXILIARY)]
        if shown := [each for each in shown if each not in self.results] or shown:
            self.image.value = shown[-1]

    def _describe(self) -> None:
        self.about.setText("" if self.image.value is None else self.description(self.image.value))
        self.about.setVisible(bool(self.about.text()))

    def _follow_selection(self, _: Any = None) -> None:
        layer = self.viewer.layers.selection.active
        if self.accepts(layer) and layer not in self.results and not layer.metadata.get(AUXILIARY):
            self.reset_choices()
            if layer in self.image.choices:
                self.image.value = layer


def is_image(layer: Any) -> bool:
    return isinstance(layer, Image)


def is_region(layer: Any, kinds: Any) -> bool:
    return isinstance(layer, kinds) and not layer.metadata.get(AUXILIARY)

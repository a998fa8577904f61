"""Choosing among the viewer's layers."""

from collections.abc import Callable
from typing import Any

from magicgui import widgets
from napari.components import LayerList
from napari.layers import Layer, Shapes
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel

from ...sar.image.scene import Scene
from ..layers.metadata import SCENE, is_image, is_offered, is_region
from ..layers.results import Results
from ..layers.source import Source
from .controls import Rows
from .subscriptions import Subscriptions

Accepts = Callable[[Layer], bool]


class LayerPickers:
    """Makes a dock's boxes of layers, and keeps their choices current."""

    def __init__(self, layers: LayerList, rows: Rows, subscriptions: Subscriptions, results: Results) -> None:
        self._layers, self._rows, self._subscriptions, self._results = layers, rows, subscriptions, results
        self._resets: list[Callable[[], None]] = []

    def add(self, label: str, help: str, accepts: Accepts, none: str) -> widgets.ComboBox:
        """Add a choice of layer. ``none`` names the choice of no layer."""
        box = self._box(label, help, accepts, [(none, None)])
        self._resets.append(box.reset_choices)
        return box

    def add_region(self) -> widgets.ComboBox:
        help = "A Shapes layer. The bounds of its selected shape, or else of its newest, are used."
        return self.add("Region", help, lambda layer: is_region(layer, Shapes), "whole image")

    def add_input(self, label: str = "Image", accepts: Accepts = is_image) -> "InputPicker":
        box = self._box(label, "The layer to work on. It is never changed.", accepts, [])
        picker = InputPicker(box, self._layers, accepts, self._results)
        self._rows.add_wide(picker.about)
        self._resets.append(picker.reset_choices)
        self._subscriptions.listen(self._layers.selection.events.active, picker.follow_selection)
        return picker

    def reset_choices(self) -> None:
        for reset in self._resets:
            reset()

    def _box(self, label: str, help: str, accepts: Accepts, first: list[tuple[str, None]]) -> widgets.ComboBox:
        layers = self._layers

        def choices(_: Any) -> list[tuple[str, Layer | None]]:
            return [*first, *((each.name, each) for each in layers if accepts(each))]

        self._rows.add(label, box := widgets.ComboBox(name=label.lower(), choices=choices), help)
        return box


class InputPicker:
    """The layer that a dock works on. It follows the selection, except onto the dock's own results."""

    def __init__(self, box: widgets.ComboBox, layers: LayerList, accepts: Accepts, results: Results) -> None:
        self._box, self._layers, self._accepts, self._results = box, layers, accepts, results
        self.changed, self.native = box.changed, box.native
        self.about = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.about.setStyleSheet("font-size: 8pt; font-style: italic")
        self.changed.connect(self._describe_scene)
        self._take_top_layer()
        self.follow_selection()
        self._describe_scene()

    @property
    def value(self) -> Any:
        return self._box.value

    @value.setter
    def value(self, layer: Layer) -> None:
        self._box.value = layer

    @property
    def scene(self) -> Scene | None:
        scene = self.value and self.value.metadata.get(SCENE)
        return scene if isinstance(scene, Scene) else None

    def source(self, region: Any = None) -> Source:
        if self.value is None:
            raise ValueError("There is no image. Open one, or take one from File > Open Sample.")
        return Source.of(self.value, region)

    def describe(self, text: str) -> None:
        """Show a line under the layer's name."""
        self.about.setText(text)
        self.about.setVisible(bool(text))

    def reset_choices(self) -> None:
        is_lost = self.value is None or self._results.has_lost(self.value)
        self._box.reset_choices()
        if is_lost:
            self._take_top_layer()

    def follow_selection(self, _: Any = None) -> None:
        layer = self._layers.selection.active
        if self._accepts(layer) and layer not in self._results and is_offered(layer):
            self.reset_choices()
            if layer in self._box.choices:
                self.value = layer

    def _take_top_layer(self) -> None:
        offered = list(filter(is_offered, self._box.choices))
        shown = [each for each in offered if each.visible] or offered
        if shown := [each for each in shown if each not in self._results] or shown:
            self.value = shown[-1]

    def _describe_scene(self) -> None:
        self.describe("\n".join([self.scene.summary(), *self.scene.notes]) if self.scene else "")

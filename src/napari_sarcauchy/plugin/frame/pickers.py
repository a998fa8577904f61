"""Choosing among the viewer's layers. A choice stays until the user changes it, or its layer goes."""

from collections.abc import Callable
from typing import Any

from magicgui import widgets
from napari.layers import Labels, Layer, Shapes
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel

from ...sar.image.scene import Scene
from ..layers.metadata import RESULT, is_offered, is_region, scene_of
from ..layers.names import shortened
from ..layers.outlines import areas_in
from ..layers.results import Results
from ..layers.source import Source
from .controls import Rows
from .subscriptions import Subscriptions

_MOST_NOTES = 4  # under an input's name; the tab About has them all
Accepts = Callable[[Layer], bool]
_FITS = 23  # characters, in a box of the narrowest dock


class LayerBox:
    """A choice of layer. It has the ``value``, ``choices``, ``changed`` and ``native`` of a magicgui control."""

    def __init__(self, name: str, layers: Any, accepts: Accepts, none: str | None) -> None:
        self.name, self._layers, self._accepts = name, layers, accepts
        self._first = [] if none is None else [(none, None)]
        self._box = widgets.ComboBox(name=name, choices=lambda _: self._listed())
        self.changed, self.native = self._box.changed, self._box.native
        self.is_chosen, self._is_offering = False, False
        """Whether the user made the present choice, and not the dock."""
        self.changed.connect(self._note_choice)
        self.native.activated.connect(lambda _: self._note_choice())

    @property
    def value(self) -> Any:
        return self._box.value

    @value.setter
    def value(self, layer: Layer | None) -> None:
        self.reset_choices()
        self._box.value, self.is_chosen = layer, True

    @property
    def choices(self) -> tuple[Any, ...]:
        return self._box.choices

    def offer(self, layer: Layer | None) -> None:
        """Take a layer, unless the user has chosen."""
        self.reset_choices()
        if not self.is_chosen and layer in self.choices:
            self._unasked(lambda: setattr(self._box, "value", layer))

    def recall(self, layer: Layer | None) -> None:
        """Take the layer that an earlier run had, if it is still there."""
        self.reset_choices()
        if layer in self.choices:
            self._unasked(lambda: setattr(self._box, "value", layer))

    def reset_choices(self) -> None:
        """magicgui knows an entry by its text, and would lose one that was renamed."""
        before, listed = self.value, self._listed()
        if [self.native.itemText(row) for row in range(self.native.count())] == [name for name, _ in listed] and list(
            self.choices
        ) == [each for _, each in listed]:
            return
        with self.changed.blocked():
            self.native.clear()
            self._box.reset_choices()
            if is_kept := before in self.choices:
                self._box.value = before
            elif self.choices:
                self._box.value = self._fallback()
        if not is_kept and self.value is not before:
            self.is_chosen = False
            self._unasked(lambda: self.changed.emit(self.value))

    def _fallback(self) -> Any:
        return self.choices[0]

    def _listed(self) -> list[tuple[str, Layer | None]]:
        layers = list(filter(self._accepts, self._layers))
        names = [each.name for each in layers]
        brief = [shortened(name, names, lambda text: len(text) <= _FITS) for name in names]
        return [*self._first, *zip(brief if len(set(brief)) == len(names) else names, layers, strict=True)]

    def _unasked(self, change: Callable[[], None]) -> None:
        self._is_offering = True
        try:
            change()
        finally:
            self._is_offering = False

    def _note_choice(self) -> None:
        self.is_chosen |= not self._is_offering


class DrawingBox(LayerBox):
    """A choice of shapes or of points, which takes up a new layer of them."""

    @property
    def drawn(self) -> Any:
        """The layer, or None while one that was only taken up is hidden, or has nothing of use in it."""
        layer = self.value
        if layer is None or self.is_chosen:
            return layer
        has_use = areas_in(layer) if isinstance(layer, Shapes) else len(layer.data)
        return layer if has_use and layer.visible else None

    def put_to_use(self) -> None:
        """A drawing that decides a run is shown, and stays the choice. One that does not is let go."""
        if (layer := self.drawn) is not None:
            layer.visible, self.is_chosen = True, True
        elif self.value is not None and not self.value.visible:
            self.offer(None)

    def take_new(self, event: Any) -> None:
        layer = event.value
        if self._accepts(layer) and layer.visible and not layer.metadata.get(RESULT):
            self.offer(layer)


class InputPicker(LayerBox):
    """The layer that a dock works on. Until one is chosen it follows the selection, but never onto a new result."""

    def __init__(
        self, name: str, layers: Any, accepts: Accepts, results: Results, needs: str, offered: Accepts
    ) -> None:
        self._needs, self._is_offered = needs, offered
        self._results, self._is_removing, self._was_visible = results, False, False
        super().__init__(name, layers, accepts, None)
        self.about = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.about.setStyleSheet("font-size: 8pt; font-style: italic")
        self.changed.connect(self._describe_scene)
        if self.choices:
            self.offer(self._fallback())
        self.follow_selection()
        self._describe_scene()

    @property
    def scene(self) -> Scene | None:
        return self.value and scene_of(self.value)

    def source(self, region: Any = None) -> Source:
        if self.value is None:
            raise ValueError("There is no image. Open one, or take one from File > Open Sample.")
        return Source.of(self.value, region)

    def describe(self, text: str) -> None:
        """Show a line under the layer's name."""
        self.about.setText(text)
        self.about.setVisible(bool(text))

    def follow_selection(self, _: Any = None) -> None:
        layer = self._layers.selection.active
        is_passing = self._is_removing or Results.is_adding
        if (
            layer is not None
            and not is_passing
            and not self._results.is_of_its_job(layer)
            and layer.visible
            and self._is_offered(layer)
        ):
            self.offer(layer)

    def note_removal(self, event: Any) -> None:
        """napari selects a neighbour of a layer that goes, which is no choice of the user's."""
        self._is_removing = event.type == "removing"

    def leave_unfit(self, _: Any = None) -> None:
        """The first layer to arrive is taken, whatever it is, until a better one does."""
        self.reset_choices()
        if (
            self.value is not None
            and not Results.is_adding
            and not (self._is_offered(self.value) and self._was_visible)
        ):
            self.offer(self._fallback())

    def _fallback(self) -> Any:
        layers = list(filter(self._is_offered, self.choices)) or list(self.choices)
        return max(reversed(layers), key=lambda each: (each.visible, each not in self._results))

    def _describe_scene(self) -> None:
        self._was_visible = self.value is not None and self.value.visible
        self.describe("\n".join([self.scene.summary(), *self.scene.notes[:_MOST_NOTES]]) if self.scene else "")
        if self.value is None:
            self.describe(self._needs)


class LayerPickers:
    """Makes a dock's boxes of layers, and keeps their choices current."""

    def __init__(self, layers: Any, rows: Rows, subscriptions: Subscriptions, results: Results) -> None:
        self._layers, self._rows, self._subscriptions, self._results = layers, rows, subscriptions, results
        self.boxes: dict[str, LayerBox] = {}

    def add(self, label: str, help: str, accepts: Accepts, none: str) -> LayerBox:
        """Add a choice of layer. ``none`` names the choice of no layer."""
        return self._added(label, help, LayerBox(label.lower(), self._layers, accepts, none))

    def add_drawing(
        self, label: str, help: str, accepts: Accepts, none: str, takes: Accepts = lambda _: True
    ) -> DrawingBox:
        """A new drawing that it ``takes`` is taken up only by the dock in front, since it was drawn for that."""
        box = self._added(label, help, DrawingBox(label.lower(), self._layers, accepts, none))

        def take_up(event: Any) -> None:
            if self._rows.isVisible() and accepts(event.value) and takes(event.value):
                box.take_new(event)

        self._subscriptions.listen(self._layers.events.inserted, take_up)
        return box

    def add_region(self) -> DrawingBox:
        help = "A Shapes layer. The bounds of its selected shape, or else of its newest, are used. Or a mask."

        def accepts(layer: Layer) -> bool:
            return is_region(layer, Shapes) or (is_region(layer, Labels) and layer.ndim == 2)

        return self.add_drawing("Region", help, accepts, "whole image", lambda layer: isinstance(layer, Shapes))

    def add_input(self, label: str, accepts: Accepts, needs: str, offered: Accepts = is_offered) -> InputPicker:
        picker = InputPicker(label.lower(), self._layers, accepts, self._results, needs, offered)
        self._added(label, "The layer to work on. It is never changed.", picker)
        self._rows.add_wide(picker.about)
        self._subscriptions.listen(self._layers.selection.events.active, picker.follow_selection)
        self._subscriptions.listen(self._layers.events.inserted, picker.leave_unfit)
        for event in (self._layers.events.removing, self._layers.events.removed):
            self._subscriptions.listen(event, picker.note_removal)
        return picker

    def reset_choices(self) -> None:
        for box in self.boxes.values():
            box.reset_choices()

    def region(self) -> Any:
        """Return the Shapes layer that limits the job, if there is one."""
        return _in_use(self.boxes["region"]) if "region" in self.boxes else None

    def in_use(self) -> set[str]:
        """Return the names of the boxes that give the job a layer."""
        return {name for name, box in self.boxes.items() if _in_use(box) is not None}

    def besides(self, own: LayerBox) -> list[Layer]:
        """Return the layers in the other boxes."""
        return [box.value for box in self.boxes.values() if box is not own]

    def put_to_use(self) -> None:
        for box in self.boxes.values():
            if isinstance(box, DrawingBox):
                box.put_to_use()

    def _added(self, label: str, help: str, box: Any) -> Any:
        self._rows.add(label, box, help)
        self.boxes[box.name] = box
        return box


def _in_use(box: LayerBox) -> Any:
    return box.drawn if isinstance(box, DrawingBox) else box.value

"""Showing some layers side by side, and going back."""

from collections.abc import Sequence
from typing import Any

from napari.layers import Layer

_CAPTION = 8  # points, at which a result's name fits a third of a small canvas


class LayerGrid:
    """It ends by itself when one of its layers is deleted."""

    def __init__(self, layers: Any, viewer: Any) -> None:
        """``viewer`` is a weak reference."""
        self._viewer = viewer
        self._before: list[Layer] = []
        self.shown: list[Layer] = []
        layers.events.removed.connect(self._end_without)

    def show(self, layers: Sequence[Layer], new: Sequence[Layer] = ()) -> None:
        """Show these alone, each under its name. Those that are ``new`` are hidden when it ends."""
        self.end()
        viewer = self._viewer()
        self.shown, self._before = list(layers), [each for each in viewer.layers if each.visible and each not in new]
        for layer in viewer.layers:
            layer.visible = layer in layers
        for layer in layers:
            layer.name_overlay.visible, layer.name_overlay.font_size = True, _CAPTION
        viewer.canvas.grid.enabled = True
        viewer.reset_view()

    def end(self) -> None:
        """Show again what was shown before."""
        shown, before, self.shown, self._before = self.shown, self._before, [], []
        if shown:
            self._viewer().canvas.grid.enabled = False
            for layer in (*shown, *before):
                layer.visible, layer.name_overlay.visible = layer in before, False
            self._viewer().reset_view()

    def _end_without(self, event: Any) -> None:
        if event.value in self.shown:
            self.end()

"""A dark casing for lines, rings and labels, so that they read on speckle and on bright sea."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Shapes
from vispy.scene import visuals

from .napari_private import label_visual_of, visual_of

_CORE, _CASED = 2.0, 4.5  # screen pixels across a line, without its casing and with it
# Screen pixels from a label to each of its dark copies.
_AROUND = 1.4 * np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(8) * np.pi / 4])
_DARK = (0, 0, 0, 0.9)


class Casing:
    """Draws a layer's items again over napari's own, at a constant size on the screen. It hides with the layer."""

    def __init__(self, viewer: Any, layer: Any, screen_pixel: Callable[[Any], float]) -> None:
        """``screen_pixel`` gives the size of one, in a layer's own coordinates."""
        node, self._layer, self._screen_pixel = visual_of(viewer, layer), weakref.ref(layer), screen_pixel
        self._own_labels = label_visual_of(node)
        kind = visuals.Line if isinstance(layer, Shapes) else visuals.Markers
        self._under, self._over = kind(parent=node), kind(parent=node)
        self._dark_labels, self._labels = (visuals.Text(parent=node, bold=True) for _ in range(2))
        for order, visual in enumerate((self._under, self._over, self._dark_labels, self._labels)):
            visual.order = order
            visual.set_gl_state("translucent", depth_test=False)
        style = layer.events.edge_color if isinstance(layer, Shapes) else layer.events.border_color
        for event in (layer.events.set_data, layer.events.opacity, style):
            event.connect(self._draw, position="last")
        for event in (layer.events.set_data, layer.text.events, viewer.scene.camera.events.zoom):
            event.connect(self._label, position="last")
        self._draw()
        self._label()

    def _draw(self, _: Any = None) -> None:
        if (layer := self._layer()) is None:
            return
        self._under.visible = self._over.visible = bool(len(layer.data))
        self._under.opacity = self._over.opacity = layer.opacity
        if len(layer.data):
            (self._draw_lines if isinstance(layer, Shapes) else self._draw_rings)(layer)

    def _draw_lines(self, layer: Any) -> None:
        ends = np.concatenate([each[[0, -1], ::-1] for each in layer.data])
        self._under.set_data(ends, _DARK, _CASED, "segments")
        self._over.set_data(ends, np.repeat(layer.edge_color, 2, axis=0), _CORE, "segments")

    def _draw_rings(self, layer: Any) -> None:
        places, size = layer.data[:, ::-1], layer.canvas_size_limits[1]
        look = {"size": size, "face_color": "transparent", "symbol": list(map(str, layer.symbol))}
        self._under.set_data(places, edge_color=_DARK, edge_width=_CASED, **look)
        self._over.set_data(places, edge_color=layer.border_color, edge_width=_CORE, **look)

    def _label(self, _: Any = None) -> None:
        layer, own = self._layer(), self._own_labels
        if layer is None or own is None:
            return
        own.visible = False
        shown = [index for index, text in enumerate(own.text) if text]
        self._dark_labels.visible = self._labels.visible = bool(shown)
        if not shown:
            return
        texts, places = [str(own.text[index]) for index in shown], own.pos[shown, :2]
        around = (places + _AROUND[:, None] * self._screen_pixel(layer)).reshape(-1, 2)
        copies = (self._dark_labels, texts * len(_AROUND), around, _DARK), (self._labels, texts, places, "white")
        for visual, strings, positions, colour in copies:
            if visual.text != strings:  # laying text out is slow, and a zoom only moves it
                visual.text = strings
            visual.pos, visual.color, visual.font_size, visual.anchors = positions, colour, own.font_size, own.anchors

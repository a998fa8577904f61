"""Arrows on the canvas: to the north, along the flight, and along the beam."""

from typing import Any

import numpy as np
from qtpy.QtCore import QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QPainter, QPen
from qtpy.QtWidgets import QWidget

from ...core.arrays import Array
from ...sar.geometry.bearings import direction
from ...sar.geometry.ground import ground_steps, middle_of_grid, step_towards
from ...sar.geometry.locating import is_map
from ..layers.metadata import scene_of

_SIDE, _LENGTH = 112, 28  # screen pixels, of the whole and of an arrow
_COLOURS = {"N": "white", "flight": "#5ac8fa", "look": "#ffb340"}
_HEAD = 25  # degrees between an arrow and each stroke of its head


class Compass(QWidget):
    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        self.arrows: dict[str, Array] = {}
        """Each is a unit vector on the canvas, as (down, across)."""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(6, 6, _SIDE, _SIDE)
        self.hide()

    def point_for(self, layer: Any) -> None:
        scene = layer and scene_of(layer)
        steps = _pixel_steps(scene) if scene else {}
        lead = [0] * (layer.ndim - 2) if steps else []
        ways = {
            name: np.subtract(layer.data_to_world([*lead, *step]), layer.data_to_world([*lead, 0, 0]))[-2:]
            for name, step in steps.items()
        }
        self.arrows = {name: way / np.hypot(*way) for name, way in ways.items()}
        self.setVisible(bool(self.arrows))
        self.update()

    def paintEvent(self, _: Any) -> None:
        painter, middle = QPainter(self), QPointF(_SIDE / 2, _SIDE / 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(0, 0, 0, 150))
        painter.drawEllipse(QRectF(self.rect()))
        for name, (down, across) in self.arrows.items():
            length = _LENGTH * (0.62 if name == "flight" and self._crowds_north(name) else 1)
            tip, bearing = middle + length * QPointF(across, down), np.degrees(np.arctan2(across, -down))
            painter.setPen(QPen(QColor(_COLOURS[name]), 2))
            painter.drawLine(middle, tip)
            for side in (-_HEAD, _HEAD):
                painter.drawLine(tip, tip - 8 * QPointF(*direction(bearing + side)[::-1]))
            # Beside the arrow if the north's own letter is in the way.
            label = (
                tip + 13 * QPointF(across, down)
                if length == _LENGTH
                else middle + QPointF(-24 * np.sign(self.arrows.get("look", (0, 1))[1]), 10 * down)
            )
            painter.drawText(QRectF(label - QPointF(20, 8), label + QPointF(20, 8)), Qt.AlignmentFlag.AlignCenter, name)
        painter.end()

    def _crowds_north(self, name: str) -> bool:
        return "N" in self.arrows and bool(self.arrows["N"] @ self.arrows[name] > 0.8)


def _pixel_steps(scene: Any) -> dict[str, Any]:
    """Return the rows and columns of a step along each arrow that the scene knows."""
    steps = ground_steps(scene.georeference, scene.shape)
    found: dict[str, Any] = {}
    if steps is not None:
        local = scene.geometry_at(*middle_of_grid(scene.shape))
        bearings = {"N": 0, "flight": local.heading, "look": local.look}
        found = {name: step_towards(bearing, steps) for name, bearing in bearings.items() if bearing is not None}
    if scene.radar and "flight" not in found and not is_map(scene.georeference):
        found |= {"flight": (1, 0), "look": (0, 1)}
    return found

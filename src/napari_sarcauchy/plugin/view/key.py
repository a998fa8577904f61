"""The key on the canvas: what the colours of the top mask or picture stand for."""

from typing import Any

import numpy as np
from napari.layers import Labels
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QWidget

from ..layers.metadata import is_image, scene_of

_MARGIN, _SWATCH, _WIDEST = 6, 12, 280  # screen pixels
_MOST = 24  # lines; of a longer list every nth is shown


class Key(QWidget):
    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        self.entries: list[tuple[Any, str]] = []
        """Each is a colour, and its meaning."""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        canvas.installEventFilter(self)
        self.hide()

    def draw_for(self, layers: list[Any]) -> None:
        """``layers`` are the visible ones from the top down. What lies under the first image is covered."""
        self.entries = []
        for layer in layers:
            legend = scene.legend if (scene := scene_of(layer)) else {}
            listed = list(legend.items())[:: len(legend) // _MOST + 1]
            if isinstance(layer, Labels):
                self.entries += [
                    (colour, text) for value, text in listed if (colour := layer.get_color(value)) is not None
                ]
            elif is_image(layer) and layer.rgb:
                self.entries += [(np.eye(3)[channel], text) for channel, text in listed]
            if is_image(layer):
                break
        metrics = self.fontMetrics()
        width = max((metrics.horizontalAdvance(text) for _, text in self.entries), default=0)
        self.resize(min(width, _WIDEST) + _SWATCH + 3 * _MARGIN, len(self.entries) * metrics.height() + 2 * _MARGIN)
        self._place()
        self.setVisible(bool(self.entries))
        self.update()

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def paintEvent(self, _: Any) -> None:
        painter, metrics = QPainter(self), self.fontMetrics()
        painter.fillRect(self.rect(), QColor(0, 0, 0, 170))
        painter.setPen(QColor("white"))
        for line, (colour, text) in enumerate(self.entries):
            top = _MARGIN + line * metrics.height()
            painter.fillRect(_MARGIN, top + 2, _SWATCH, metrics.height() - 4, QColor.fromRgbF(*map(float, colour[:3])))
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, _WIDEST + 1)
            painter.drawText(2 * _MARGIN + _SWATCH, top + metrics.ascent(), shown)
        painter.end()

    def _place(self) -> None:
        self.move(_MARGIN, self.parent().height() - self.height() - _MARGIN)

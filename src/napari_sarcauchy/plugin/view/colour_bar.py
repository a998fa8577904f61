"""A colour bar in the unit that an image is shown as. napari's own is always in the unit of the stored values."""

from typing import Any

import numpy as np
from qtpy.QtCore import QEvent, QObject, QRect, Qt
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QWidget

from ..layers.display import colours_at, domain_held, shown_range
from ..layers.metadata import SHOWN_AS

_SIZE = 84, 200  # screen pixels across and down
_BAR = QRect(6, 24, 14, 164)
_TICKS = 5


class ColourBar(QWidget):
    """It stands in for napari's while that is turned on for the top image, and would be in the wrong unit."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        self.labels: list[str] = []
        """From the top down."""
        self._unit, self._colours = "", np.zeros((0, 4))
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFixedSize(*_SIZE)
        canvas.installEventFilter(self)
        self.hide()

    def draw_for(self, layer: Any) -> None:
        domain = layer and layer.metadata.get(SHOWN_AS)
        is_converted = bool(domain) and domain != domain_held(layer)
        if domain:
            layer.colorbar.opacity = 0 if is_converted else 1
        self.setVisible(is_converted and layer.colorbar.visible)
        if is_converted:
            low, high = shown_range(layer)
            self._unit = "dB" if domain == "db" else domain
            self.labels = [f"{value:.3g}" for value in np.linspace(high, low, _TICKS)]
            self._colours = colours_at(layer, np.linspace(high, low, _BAR.height()))
            self._place()
            self.update()

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def paintEvent(self, _: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor(0, 0, 0, 170))
        for row, colour in enumerate(self._colours):
            painter.fillRect(_BAR.left(), _BAR.top() + row, _BAR.width(), 1, QColor.fromRgbF(*map(float, colour[:3])))
        painter.setPen(QColor("white"))
        painter.drawText(_BAR.left(), _BAR.top() - 10, self._unit)
        for row, label in zip(np.linspace(_BAR.top(), _BAR.bottom(), _TICKS), self.labels, strict=False):
            painter.drawText(_BAR.right() + 6, round(row) + 4, label)
        painter.end()

    def _place(self) -> None:
        self.move(self.parent().width() - _SIZE[0] - 6, 6)

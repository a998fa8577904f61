"""Names in napari's layer list. napari cuts the middle of a long one, which is often all that sets it apart."""

from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtGui import QFont, QFontMetrics

from ..layers.names import shortened

_BESIDE_THE_NAME = 104  # screen pixels of a row that its thumbnail, its eye and its icon take


def shorten_name(option: Any, index: Any) -> None:
    font = QFont(option.font)
    font.setBold(True)
    width, room = QFontMetrics(font).horizontalAdvance, option.rect.width() - _BESIDE_THE_NAME
    others = [index.siblingAtRow(row).data() for row in range(index.model().rowCount())]
    if room > 0:
        option.text = shortened(option.text, others, lambda text: width(text) <= room)
    option.textElideMode = Qt.TextElideMode.ElideRight

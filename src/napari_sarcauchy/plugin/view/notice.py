"""A line on the canvas, for when what shows is not yet the result."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

_CORNER = 110, 6  # screen pixels from the left and the top, which leave room for the compass


class Notice(QLabel):
    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas, textFormat=Qt.TextFormat.PlainText, visible=False)
        self.setStyleSheet("background: rgba(0, 0, 0, 170); color: white; padding: 4px")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.move(*_CORNER)

    def say(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.adjustSize()
            self.setVisible(bool(text))

"""What a job says: one line under Run, which opens into a list."""

from collections.abc import Sequence

from qtpy.QtCore import Qt
from qtpy.QtGui import QResizeEvent
from qtpy.QtWidgets import QHBoxLayout, QLabel, QPlainTextEdit, QPushButton, QSizePolicy, QWidget

TIMING = "Done in"
"""How the line begins that the progress bar shows, so that the message can start with the score."""
_FAILED, _DOUBTFUL = "#e5534b", "#d98a00"  # both can be read in either theme
_BUTTON = 44, 22  # screen pixels


class MessageLine(QWidget):
    """It never changes its height, so nothing above it moves. Its button counts the warnings."""

    def __init__(self) -> None:
        super().__init__()
        self.label, self.button = QLabel(textFormat=Qt.TextFormat.PlainText), QPushButton()
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.button.setToolTip("Read all of it, in the Notes tab.")
        self.button.setFixedSize(*_BUTTON)
        self._lines: list[str] = []
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button)
        self.display([], [])

    def text(self) -> str:
        """Return all that was said, a line for each thing."""
        return "\n".join(self._lines)

    def display(self, lines: Sequence[str], notes: Sequence[str], failed: bool = False) -> None:
        self._lines = [*lines, *notes]
        self.label.setStyleSheet(f"color: {_FAILED}" if failed else "")
        self.button.setText(f"⚠ {len(notes)}" if notes else "…")
        self.button.setStyleSheet(f"color: {_DOUBTFUL}; font-weight: bold" if notes else "")
        self.button.setEnabled(bool(self._lines))
        self._shorten()

    def resizeEvent(self, _: QResizeEvent) -> None:
        self._shorten()

    def _shorten(self) -> None:
        text = " ".join(line for line in self._lines if not line.startswith(TIMING))
        self.label.setText(text)
        metrics = self.label.fontMetrics()
        margins = self.label.sizeHint().width() - metrics.horizontalAdvance(text)
        self.label.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, self.label.width() - margins - 2))


class Notes(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__(readOnly=True)

    def display(self, lines: Sequence[str], notes: Sequence[str], failed: bool = False) -> None:
        self.setPlainText("\n".join([*(f"⚠ {note}" for note in notes if not failed), *lines]))
        self.setStyleSheet(f"color: {_FAILED}" if failed else "")
        if lines or notes:
            self.show()

"""A small read-only table for a dock's results."""

import html
import math
import re
from collections.abc import Iterable, Sequence

from qtpy.QtCore import QSize, Qt
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

_PLACE = Qt.ItemDataRole.UserRole


class _Cell(QTableWidgetItem):
    def __lt__(self, other: QTableWidgetItem) -> bool:
        return _order(self.text()) < _order(other.text())


def _order(text: str) -> tuple[float, str]:
    """Text that starts with a number sorts by it."""
    number = re.match(r"-?\d+(\.\d+)?", text)
    return float(number[0]) if number else -math.inf, text


class Table(QTableWidget):
    def __init__(self, header: Sequence[str], height: int) -> None:
        super().__init__(0, len(header))
        self.setHorizontalHeaderLabels(list(header))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(20)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setFixedHeight(height)

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    def selected(self) -> int | None:
        """Return the selected row's place among those that were filled in, however they have been sorted since."""
        return next((item.data(_PLACE) for item in self.selectedItems()), None)

    def row_of(self, place: int) -> int:
        return next(row for row in range(self.rowCount()) if self.item(row, 0).data(_PLACE) == place)

    def fill(self, rows: Iterable[tuple[Sequence[str], str]]) -> None:
        """Each row is its cells, and its tooltip."""
        is_sorted = self.isSortingEnabled()
        self.setSortingEnabled(False)
        self.setRowCount(0)
        for number, (cells, tooltip) in enumerate(rows):
            self.insertRow(number)
            for column, text in enumerate(cells):
                self.setItem(number, column, _Cell(text))
                self.item(number, column).setData(_PLACE, number)
                self.item(number, column).setToolTip(f"<p>{html.escape(tooltip)}</p>")  # Qt would read tags in it
        self.setSortingEnabled(is_sorted)

"""A small read-only table for a dock's results."""

import html
from collections.abc import Iterable, Sequence

from qtpy.QtCore import QSize
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem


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
        return next((item.row() for item in self.selectedItems()), None)

    def fill(self, rows: Iterable[tuple[Sequence[str], str]]) -> None:
        """Each row is its cells, and its tooltip."""
        self.setRowCount(0)
        for number, (cells, tooltip) in enumerate(rows):
            self.insertRow(number)
            for column, text in enumerate(cells):
                self.setItem(number, column, QTableWidgetItem(text))
                self.item(number, column).setToolTip(f"<p>{html.escape(tooltip)}</p>")  # Qt would read tags in it

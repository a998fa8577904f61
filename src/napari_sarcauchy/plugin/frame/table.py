"""A read-only table that fits its width, and never scrolls sideways."""

import html
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtGui import QResizeEvent
from qtpy.QtWidgets import QAbstractItemView, QSizePolicy, QStyledItemDelegate, QTableWidget, QTableWidgetItem

from ..layers.names import shortened

_PLACE = Qt.ItemDataRole.UserRole
_MARGINS = 6  # screen pixels of a cell that hold no text
_NEAR = 12  # rows each way, which is more than the panel shows


class _Cell(QTableWidgetItem):
    def __lt__(self, other: QTableWidgetItem) -> bool:
        return _order(self.text()) < _order(other.text())


def _order(text: str) -> tuple[float, str]:
    """Text that starts with a number sorts by it."""
    number = re.match(r"-?\d+(\.\d+)?", text)
    return float(number[0]) if number else -math.inf, text


class _Shortening(QStyledItemDelegate):
    """A cell that is too narrow loses what it shares with the cells near it, so that they still differ."""

    _room: int | None = None
    """The width that a cell has for its text, while it is painted."""

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        self._room = option.rect.width() - _MARGINS
        super().paint(painter, option, index)
        self._room = None

    def initStyleOption(self, option: Any, index: Any) -> None:
        super().initStyleOption(option, index)
        width, room = option.fontMetrics.horizontalAdvance, self._room
        if room is not None and width(option.text) > room:
            rows = range(max(index.row() - _NEAR, 0), index.row() + _NEAR)
            others = [text for row in rows if (text := index.siblingAtRow(row).data())]
            option.text = shortened(option.text, others, lambda text: width(text) <= room)


class Table(QTableWidget):
    def __init__(self, header: Sequence[str]) -> None:
        super().__init__(0, len(header))
        self.setHorizontalHeaderLabels(list(header))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(20)
        self.setWordWrap(False)
        self.setItemDelegate(_Shortening(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def fit_columns(self) -> None:
        """Give each column what it needs. If that is too much, the headings are cut, and then the widest cells."""
        header = self.horizontalHeader()
        needed = {each: max(self.sizeHintForColumn(each), header.sectionSizeHint(each)) for each in self._columns()}
        room, cells = self.viewport().width(), {each: self.sizeHintForColumn(each) for each in needed}
        if sum(cells.values()) <= room < sum(needed.values()):
            share = (room - sum(cells.values())) / (sum(needed.values()) - sum(cells.values()))
            needed = {each: cells[each] + int(share * (needed[each] - cells[each])) for each in needed}
        for done, column in enumerate(sorted(needed, key=needed.__getitem__)):
            width = min(needed[column], room // (len(needed) - done))
            self.setColumnWidth(column, width)
            room -= width

    def as_rows(self) -> list[dict[str, str]]:
        """Return what is shown, by the columns' headings."""
        headings = {column: self.horizontalHeaderItem(column).text() for column in self._columns()}
        rows = range(self.rowCount())
        return [{heading: self.item(row, column).text() for column, heading in headings.items()} for row in rows]

    def _columns(self) -> list[int]:
        return [column for column in range(self.columnCount()) if not self.isColumnHidden(column)]

    def all_selected(self) -> list[int]:
        return sorted({item.data(_PLACE) for item in self.selectedItems()})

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
        self.fit_columns()

"""Saving a table or a plot as it is shown."""

import html
from pathlib import Path
from typing import Any

from qtpy.QtCore import QBuffer, QPoint, QRectF
from qtpy.QtGui import QPainter
from qtpy.QtSvg import QSvgGenerator
from qtpy.QtWidgets import QWidget

from ...io.access.atomic import check_suffix, replacing, write_text
from ...io.export.tables import csv_text
from .plot import ThemedPlot

KINDS = "Numbers (*.csv);;Picture (*.png);;Drawing (*.svg)"


def export(widget: QWidget, path: Path) -> None:
    """As CSV, a widget that holds both a table and plots gives its table."""
    check_suffix(path, (".csv", ".png", ".svg"), "Tables and plots")
    if path.suffix.lower() == ".csv":
        write_text(path, csv_text(_rows_in(widget)))
        return
    with replacing(path) as scratch:
        scratch.write_bytes(_png(widget) if path.suffix.lower() == ".png" else _svg(widget))


def _rows_in(widget: QWidget) -> list[dict[str, Any]]:
    parts = [each for each in (widget, *widget.findChildren(QWidget)) if not each.isHidden()]
    if table := next((each for each in parts if hasattr(each, "as_rows")), None):
        return table.as_rows()
    curves = [curve for each in parts if isinstance(each, ThemedPlot) for curve in each.listDataItems()]
    rows = [
        {"curve": html.unescape(curve.name() or str(number)), "x": float(x), "y": float(y)}
        for number, curve in enumerate(curves, 1)
        if getattr(curve, "xData", None) is not None
        for x, y in zip(curve.xData, curve.yData, strict=False)  # a histogram has one more edge than heights
    ]
    if not rows:
        raise ValueError("This tab has no numbers to save. Save it as a picture.")
    return rows


def _png(widget: QWidget) -> bytes:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    return bytes(buffer.data())


def _svg(widget: QWidget) -> bytes:
    buffer, drawing = QBuffer(), QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setSize(widget.size())
    drawing.setViewBox(QRectF(widget.rect()))
    drawing.setResolution(widget.logicalDpiX())
    painter = QPainter(drawing)
    QWidget.render(widget, painter, QPoint())
    painter.end()
    return bytes(buffer.data())

"""Plots in the viewer's colours, and the convergence plot."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph
from napari.utils.theme import get_theme
from qtpy.QtCore import QBuffer, QRectF, QSize
from qtpy.QtGui import QPainter
from qtpy.QtSvg import QSvgGenerator
from qtpy.QtWidgets import QSizePolicy

from ...io.access.atomic import replacing
from ...io.writing import check_suffix

COLOURS = ("#2b9fe6", "#e68a2b", "#3cb44b", "#e5536f", "#a578e0", "#b8a400")
Points = Sequence[tuple[int, float]]


class ThemedPlot(pyqtgraph.PlotWidget):
    """A plot in the viewer's colours, which takes the dock's width and asks for no more."""

    def __init__(self, height: int) -> None:
        super().__init__(enableMenu=False)
        self.setFixedHeight(height)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).logTickStrings = _logarithmic_ticks
            self.getAxis(side).enableAutoSIPrefix(False)
        # The legend has a row of its own above the curves, where it covers none.
        self.legend = self.plotItem.legend = pyqtgraph.LegendItem(
            labelTextSize="8pt", verSpacing=-6, horSpacing=2, colCount=2
        )
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.legend, 0, 1)
        self.plotItem.layout.setRowMaximumHeight(0, height / 3)

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    def export(self, path: Path) -> None:
        check_suffix(path, (".png", ".svg"), "Plots")
        buffer = QBuffer()
        if path.suffix.lower() == ".png":
            self.grab().save(buffer, "PNG")
        else:
            drawing = QSvgGenerator()
            drawing.setOutputDevice(buffer)
            drawing.setSize(self.size())
            drawing.setViewBox(QRectF(self.rect()))
            drawing.setResolution(self.logicalDpiX())
            painter = QPainter(drawing)
            self.render(painter)
            painter.end()
        with replacing(path) as scratch:
            scratch.write_bytes(bytes(buffer.data()))

    def set_theme(self, name: str) -> None:
        theme = get_theme(name)
        self.setBackground(theme.background.as_hex())
        self.legend.setLabelTextColor(theme.text.as_hex())
        for _, label in self.legend.items:
            label.setText(label.text)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.secondary.as_hex())
            self.getAxis(side).setTextPen(theme.text.as_hex())

    def curve(self, x: Any, y: Any, colour: str, name: str | None = None, width: int = 2, **style: Any) -> Any:
        """Add a line. Its name stays plain text."""
        return self.plot(x, y, pen=pyqtgraph.mkPen(colour, width=width), name=name and html.escape(name), **style)

    def add_cursor(self) -> Any:
        cursor = pyqtgraph.InfiniteLine(pen=pyqtgraph.mkPen(COLOURS[2], width=2), movable=True)
        self.addItem(cursor, ignoreBounds=True)
        return cursor

    def set_logarithmic(self, x: bool, y: bool) -> None:
        self.setLogMode(x, y)
        self.enableAutoRange()


class ConvergencePlot(ThemedPlot):
    def __init__(self) -> None:
        super().__init__(140)
        self.setToolTip("By iteration: the relative change in the estimate, and the cost above its least so far.")
        self.setLogMode(y=True)
        self.setLimits(minYRange=2.1)  # decades, so that two are always labelled
        self.changes: list[tuple[int, float]] = []
        self.costs: list[tuple[int, float]] = []
        self._change_curve = self.curve([], [], COLOURS[0], "change")
        self._cost_curve = self.curve([], [], COLOURS[1], "cost above least")
        self.marker = self.add_cursor()
        """Marks the iteration that a replay shows."""
        self.marker.hide()

    def restart(self) -> None:
        self.changes, self.costs = [], []
        self.marker.hide()
        self._change_curve.setData([], [])
        self._cost_curve.setData([], [])

    def extend(self, changes: Points, costs: Points) -> None:
        if changes:
            self.changes += changes
            self._change_curve.setData(
                *np.transpose([point for point in self.changes if point[1] > 0] or [(0, np.nan)])
            )
        if costs:
            self.costs += costs
            iterations, values = np.transpose(self.costs)
            excess = values - values.min()
            shown = np.isfinite(excess) & (excess > 0)
            self._cost_curve.setData(iterations[shown], excess[shown] / excess[shown].max(initial=1e-300))


def _logarithmic_ticks(values: Sequence[float], *_: float) -> list[str]:
    """Label the decades, and 2 and 5 within them where they are few."""
    leads = (
        (1, 2, 5) if len(values) and 1 < len(values) < 22 and np.ptp(values) < 1.8 and max(np.abs(values)) < 3 else (1,)
    )
    marked = (any(abs(10 ** (value - np.floor(value + 1e-6)) - lead) < 1e-3 for lead in leads) for value in values)
    texts = (f"{10**value:.3g}" if abs(value) < 2.9 else f"1e{round(value)}" for value in values)
    return [text * mark for text, mark in zip(texts, marked, strict=True)]

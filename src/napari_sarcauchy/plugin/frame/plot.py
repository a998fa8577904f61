"""Plots in the viewer's colours."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from napari.utils.theme import get_theme
from qtpy.QtWidgets import QSizePolicy

# Okabe and Ito's, which the colour-blind can tell apart, without the yellow that a light theme would hide.
COLOURS = ("#3aa3e3", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#8c8c8c")


class ThemedPlot(pyqtgraph.PlotWidget):
    """A plot in the viewer's colours, which takes the room that it is given and asks for none."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).logTickStrings = _logarithmic_ticks
            self.getAxis(side).enableAutoSIPrefix(False)
        # The legend has a row of its own above the curves, where it covers none.
        self.legend = self.plotItem.legend = pyqtgraph.LegendItem(
            labelTextSize="8pt", verSpacing=-6, horSpacing=2, colCount=3
        )
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.legend, 0, 1)
        self.plotItem.layout.setRowMaximumHeight(0, 48)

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


def _logarithmic_ticks(values: Sequence[float], *_: float) -> list[str]:
    """Label the decades, and 2 and 5 within them where they are few."""
    leads = (
        (1, 2, 5) if len(values) and 1 < len(values) < 22 and np.ptp(values) < 1.8 and max(np.abs(values)) < 3 else (1,)
    )
    marked = (any(abs(10 ** (value - np.floor(value + 1e-6)) - lead) < 1e-3 for lead in leads) for value in values)
    texts = (f"{10**value:.3g}" if abs(value) < 2.9 else f"1e{round(value)}" for value in values)
    return [text * mark for text, mark in zip(texts, marked, strict=True)]

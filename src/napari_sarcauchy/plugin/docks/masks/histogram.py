"""The histogram on which a threshold is dragged."""

import html
import math
from typing import Any

import numpy as np
import pyqtgraph
from qtpy.QtCore import Signal

from ....core.arrays import Array
from ....sar.masks import Levels
from ...frame.plot import COLOURS, ThemedPlot

_BINS = 160
_TAILS = 0.0005, 0.9995  # the quantiles between which the histogram runs


class Histogram(ThemedPlot):
    """Intensity and amplitude are on a logarithmic axis."""

    dragged = Signal(int, float)
    """Gives the number of a line, and its level."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("Drag a line to set the level. The mask follows on the image.")
        self.getAxis("left").setStyle(showValues=False)
        self.lines: list[Any] = []
        self._is_logarithmic = False
        self._marked = pyqtgraph.LinearRegionItem(movable=False, brush=pyqtgraph.mkBrush(f"{COLOURS[0]}40"), pen=None)

    def display(self, values: Array, unit: str, is_logarithmic: bool) -> None:
        self.clear()
        self._is_logarithmic, places = is_logarithmic, np.log10(values[values > 0]) if is_logarithmic else values
        counts, edges = np.histogram(places, _BINS, tuple(np.quantile(places, _TAILS)))
        self.setLogMode(is_logarithmic, False)
        self.plot(
            10**edges if is_logarithmic else edges, counts, stepMode="center", fillLevel=0, brush=COLOURS[5], pen=None
        )
        self.setXRange(edges[0], edges[-1])
        self.getAxis("bottom").setLabel(html.escape(unit))
        self.addItem(self._marked, ignoreBounds=True)
        self.lines = [self.add_cursor(), self.add_cursor()]
        for number, line in enumerate(self.lines):
            line.setPen(COLOURS[1], width=3)
            line.sigDragged.connect(lambda line, number=number: self._drag(number, line.value()))
        self.show()

    def mark(self, levels: Levels) -> None:
        left, right = self.viewRange()[0]
        ends = [self._place_of(each) for each in levels[:2]]
        self._marked.setRegion(np.clip(ends, 2 * left - right, 2 * right - left))
        known = [each for each, level in zip(ends, levels[:2], strict=True) if math.isfinite(level)]
        for line, place in zip(self.lines, (known[0], known[-1]), strict=True):
            if not line.moving:
                line.setValue(max(place, 2 * left - right))
        self.lines[1].setVisible(len(known) > 1)

    def _place_of(self, level: float) -> float:
        if not self._is_logarithmic:
            return level
        return math.log10(level) if level > 0 else -math.inf

    def _drag(self, number: int, place: float) -> None:
        self.dragged.emit(number, float(f"{10**place if self._is_logarithmic else place:.4g}"))

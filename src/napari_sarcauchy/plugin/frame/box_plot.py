"""A plot of an image, on which the user drags a box."""

import html

import numpy as np
import pyqtgraph
from qtpy.QtCore import QRectF, Signal

from ...core.arrays import Array
from .plot import COLOURS, ThemedPlot

Span = tuple[float, float]


class BoxPlot(ThemedPlot):
    dragged = Signal(tuple, tuple)
    """Gives the box's span along x and along y."""

    def __init__(self, x: Span, y: Span, labels: tuple[str, str], help: str) -> None:
        super().__init__()
        self.setToolTip(help)
        self._bounds = QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0])
        self.picture = pyqtgraph.ImageItem(axisOrder="row-major", colorMap=pyqtgraph.colormap.get("viridis"))
        pen = pyqtgraph.mkPen(COLOURS[1], width=2)
        self.box = pyqtgraph.ROI((x[0], y[0]), maxBounds=self._bounds, pen=pen, handlePen=pen, rotatable=False)
        for corner in np.ndindex(2, 2):
            self.box.addScaleHandle(corner, np.subtract(1, corner).tolist())
        self.box.setZValue(10)
        self.box.sigRegionChanged.connect(lambda: self.dragged.emit(*self.spans))
        self.addItem(self.picture)
        self.addItem(self.box, ignoreBounds=True)
        self.setRange(self._bounds, padding=0.03)
        self.setLabels(bottom=html.escape(labels[0]), left=html.escape(labels[1]))

    @property
    def spans(self) -> tuple[Span, Span]:
        (x, y), (width, height) = self.box.pos(), self.box.size()
        return (round(x, 3), round(x + width, 3)), (round(y, 3), round(y + height, 3))

    def place_box(self, x: Span, y: Span) -> None:
        """This is not reported as a drag."""
        blocked = self.blockSignals(True)
        self.box.setPos((x[0], y[0]), update=False)
        self.box.setSize((x[1] - x[0], y[1] - y[0]))
        self.blockSignals(blocked)

    def show_image(self, values: Array, levels: Span) -> None:
        """``values`` is [y, x], and fills the plot."""
        self.picture.setImage(values, levels=levels, rect=self._bounds)
        for line in self.listDataItems():
            self.removeItem(line)

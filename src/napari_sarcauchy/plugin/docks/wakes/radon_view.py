"""The Radon tab."""

from typing import Any

import numpy as np
import pyqtgraph
from qtpy.QtCore import Qt, Signal

from ....sar.wakes import RadonAxes, Views, Wake
from ...frame.plot import COLOURS, ThemedPlot
from ...layers.wake_overlays import COLOURS as OF_LINES

CURSOR_COLOUR = COLOURS[4]
_AROUND = 1.6  # the offsets that are first shown, over those that were searched
_HELP = (
    "Each point is a line on the sea. Click, or drag the cursor, to draw it there. The wheel zooms, and a right click "
    "shows all. Dashes bound the search. Circles are confirmed lines, and crosses rejected ones."
)


class RadonView(ThemedPlot):
    """The Radon image, with the candidates marked. It is not a layer, since its axes are not the image's."""

    pointed = Signal(object, object)
    """Gives a point of the cursor's line in the image, and a step along it."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(_HELP)
        self.setMouseEnabled(True, True)
        self.picture = pyqtgraph.ImageItem(axisOrder="col-major")
        self.marks = pyqtgraph.ScatterPlotItem(size=11, brush=None)
        self.region = pyqtgraph.PlotCurveItem(
            pen=pyqtgraph.mkPen(COLOURS[0], style=Qt.PenStyle.DashLine), connect="finite"
        )
        self.target = pyqtgraph.TargetItem(
            size=12,
            pen=pyqtgraph.mkPen(CURSOR_COLOUR, width=2),
            label=_position,
            labelOpts={"color": "white", "fill": "#000000a0"},
        )
        self._axes: RadonAxes | None = None
        for item in (self.picture, self.region, self.marks, self.target):
            self.addItem(item)
        self.target.hide()
        self.target.sigPositionChanged.connect(self._tell)
        self.scene().sigMouseClicked.connect(self._click)

    def display(self, views: Views, wake: Wake | None = None) -> None:
        axes = views.axes
        assert axes is not None
        is_new = self._axes is None or self._axes.centre != axes.centre or len(self._axes.angles) != len(axes.angles)
        self._axes, angles, step = axes, axes.angles, axes.angles[1] - axes.angles[0]
        limit = 0.6 * float(np.abs(views.radon).max()) or 1.0
        rectangle = angles[0] - step / 2, axes.offsets[0] - 0.5, step * len(angles), len(axes.offsets)
        self.picture.setImage(views.radon, levels=(-limit, limit), autoDownsample=True, rect=rectangle)
        self.region.setData(np.r_[angles, np.nan, angles], np.r_[axes.region[0], np.nan, axes.region[1]])
        lines = (*wake.lines, *wake.rejected) if wake else ()
        self.marks.setData(
            [
                {"pos": (angles[0] + step * across, axes.offsets[0] + up), "pen": OF_LINES[line.kind]}
                | {"symbol": "x" if line.reason else "o"}
                for (across, up), line in zip(views.marks, lines, strict=False)
            ]
        )
        self.show()
        if is_new:
            self.setLabels(
                left="offset (px)", bottom="bearing (°), with the flight at 180" if axes.sense > 0 else "θ (°)"
            )
            self.target.hide()
            self._show_all()

    def forget(self) -> None:
        self._axes = None
        self.hide()

    def point_at(self, angle: float, offset: float) -> None:
        self.target.show()
        self.target.setPos(angle, offset)

    def _show_all(self) -> None:
        if axes := self._axes:
            offsets = np.clip([_AROUND * axes.region.min(), _AROUND * axes.region.max()], *axes.offsets[[0, -1]])
            self.setRange(xRange=axes.angles[[0, -1]], yRange=offsets, padding=0)

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._show_all()
        elif self.getViewBox().sceneBoundingRect().contains(event.scenePos()):
            place = self.getViewBox().mapSceneToView(event.scenePos())
            self.point_at(place.x(), place.y())

    def _tell(self) -> None:
        if self._axes:
            self.pointed.emit(*self._axes.line_at(self.target.pos().x(), self.target.pos().y()))


def _position(angle: float, offset: float) -> str:
    return f"{angle:.1f}°, {offset:.0f} px"

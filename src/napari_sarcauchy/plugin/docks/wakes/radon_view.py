"""The plot of the Radon image."""

import numpy as np
import pyqtgraph

from ....sar.wakes import Views, Wake
from ...frame.plot import ThemedPlot
from ...layers.wake_overlays import COLOURS


class RadonView(ThemedPlot):
    """The Radon image, with the candidates marked. It is not a layer, since its axes are not the image's."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("The Radon image: angle across, offset up. Circles are confirmed lines, crosses rejected.")
        self.picture, self.marks = (
            pyqtgraph.ImageItem(axisOrder="col-major"),
            pyqtgraph.ScatterPlotItem(size=9, brush=None),
        )
        for item in (self.picture, self.marks):
            self.addItem(item)
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.getViewBox().setDefaultPadding(0)

    def display(self, views: Views, wake: Wake | None = None) -> None:
        limit = 0.6 * float(np.abs(views.radon).max()) or 1.0
        self.picture.setImage(views.radon, levels=(-limit, limit), autoDownsample=True)
        lines = (*wake.lines, *wake.rejected) if wake else ()
        self.marks.setData(
            [
                {"pos": np.add(mark, 0.5), "pen": COLOURS[line.kind], "symbol": "x" if line.reason else "o"}
                for mark, line in zip(views.marks, lines, strict=False)
            ]
        )

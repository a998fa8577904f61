"""The convergence plot."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph
from napari.utils.theme import get_theme
from qtpy.QtCore import QSize
from qtpy.QtWidgets import QSizePolicy

Points = Sequence[tuple[int, float]]


class ThemedPlot(pyqtgraph.PlotWidget):
    """A plot in the viewer's colours, which takes the dock's width and asks for no more."""

    def __init__(self, height: int) -> None:
        super().__init__(enableMenu=False)
        self.setFixedHeight(height)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.legend = self.addLegend(offset=(-2, 1), labelTextSize="8pt", verSpacing=-6)

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    def set_theme(self, name: str) -> None:
        theme = get_theme(name)
        self.setBackground(theme.background.as_hex())
        self.legend.setLabelTextColor(theme.text.as_hex())
        for _, label in self.legend.items:
            label.setText(label.text)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.secondary.as_hex())
            self.getAxis(side).setTextPen(theme.text.as_hex())


class ConvergencePlot(ThemedPlot):
    def __init__(self) -> None:
        super().__init__(130)
        self.setToolTip("By iteration: the relative change in the estimate, and the cost above its least so far.")
        self.setLogMode(y=True)
        self.setLimits(minYRange=2.1)  # decades, so that two are always labelled
        self.getAxis("left").logTickStrings = _decades
        self.changes: list[tuple[int, float]] = []
        self.costs: list[tuple[int, float]] = []
        self._change_curve = self.plot(pen=pyqtgraph.mkPen("#2b9fe6", width=2), name="change")
        self._cost_curve = self.plot(pen=pyqtgraph.mkPen("#e68a2b", width=2), name="cost above least")

    def restart(self) -> None:
        self.changes, self.costs = [], []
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


def _decades(values: Sequence[float], *_: float) -> list[str]:
    return [f"1e{round(value)}" if abs(value - round(value)) < 1e-6 else "" for value in values]

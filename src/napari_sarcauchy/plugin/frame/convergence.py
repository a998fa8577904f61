"""The Convergence tab."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

from .controls import column_of, side_by_side
from .plot import COLOURS, ThemedPlot
from .trace import Trace

_MOST_STAGES = 6  # that are marked; a stack has two for each of its planes
_GREY = "#888888"


class Convergence(QWidget):
    """The cost and the relative change, of one run or of several together."""

    def __init__(self) -> None:
        super().__init__()
        self.cost_plot, self.change_plot = ThemedPlot(), ThemedPlot()
        self.ending = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.traces: Mapping[str, Trace] = {}
        self.cost_plot.setLabels(left="cost", bottom="iteration")
        self.cost_plot.setToolTip("The cost that the last solver lowers. Unless Watch is on, a long run samples it.")
        self.change_plot.setLabels(left="change", bottom="iteration")
        self.change_plot.setToolTip("The relative change in the estimate at each iteration.")
        self.change_plot.setLogMode(y=True)
        self.change_plot.setLimits(minYRange=2.1)  # decades, so that two are always labelled
        self.marker = self.change_plot.add_cursor()
        """Marks the iteration that a replay shows."""
        self.marker.hide()
        self._curves: list[tuple[pyqtgraph.PlotDataItem, pyqtgraph.PlotDataItem]] = []
        self._stages: list[pyqtgraph.InfiniteLine] = []
        column_of(self, 0, side_by_side(self.cost_plot, self.change_plot), self.ending).setStretch(0, 1)

    def display(self, traces: Mapping[str, Trace]) -> None:
        """``traces`` are by the name that the legend gives them. A lone one needs none."""
        for cost, change in self._curves:
            self.cost_plot.removeItem(cost)
            self.change_plot.removeItem(change)
        for line in self._stages:
            self.change_plot.removeItem(line)
        self.traces, self._stages = dict(list(traces.items())[: len(COLOURS)]), []
        self._curves = [
            (self.cost_plot.curve([], [], colour, name or None), self.change_plot.curve([], [], colour))
            for name, colour in zip(self.traces, COLOURS, strict=False)
        ]
        self.marker.hide()
        self.redraw()

    def redraw(self) -> None:
        """Draw what the traces have gained."""
        traces = list(self.traces.values())
        for trace, (cost, change) in zip(traces, self._curves, strict=True):
            iterations, costs = np.reshape(trace.last_costs(), (-1, 2)).T
            is_sampled = (np.diff(iterations) > 1).any()  # dots then tell what was measured from what only joins it
            cost.setData(iterations, costs, symbol="o" if is_sampled else None, symbolSize=5)
            change.setData(*np.reshape([point for point in trace.changes if point[1] > 0], (-1, 2)).T)
        if len(traces) == 1:
            self._mark(traces[0].stages)
        reasons = dict.fromkeys(trace.stopped_because for trace in traces)
        self.ending.setText(f"It stopped because {next(iter(reasons))}." if len(reasons) == 1 and all(reasons) else "")

    def _mark(self, stages: list[tuple[int, str]]) -> None:
        for at, name in stages[len(self._stages) : _MOST_STAGES]:
            # A refinement comes after the last iteration, where its name has room only to the left.
            is_last = name == "Refining"
            look = {"color": _GREY, "position": 0.1 if is_last else 0.92, "anchors": [(is_last, 0.5)] * 2}
            pen = pyqtgraph.mkPen(_GREY, style=Qt.PenStyle.DashLine)
            self._stages.append(pyqtgraph.InfiniteLine(at - 0.5, pen=pen, label=name.lower(), labelOpts=look))
            self.change_plot.addItem(self._stages[-1])

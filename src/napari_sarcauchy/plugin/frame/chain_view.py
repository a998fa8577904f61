"""The Chain tab: how well MYULA mixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

from .controls import column_of
from .plot import COLOURS, ThemedPlot
from .runner import Runner
from .task import Task


class ChainView(QWidget):
    """It shows while the run that is reported has a chain."""

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self._is_awaited = runner, False
        self.plot, self.remark = ThemedPlot(), QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.plot.setLabels(left="the sampler's value", bottom="draw")
        self.plot.setToolTip(
            "Three random values of the unknown, as the sampler holds it, such as log intensity. "
            "A chain that mixes well looks like noise, with no drift."
        )
        column_of(self, 0, self.plot, self.remark).setStretch(0, 1)
        runner.add_output("Chain", self)
        runner.chose.connect(self._display)
        runner.starting.connect(self._forget)
        runner.cleared.connect(self.hide)

    def _forget(self, task: Task) -> None:
        self._is_awaited = task.output is self
        self.plot.clear()
        self.remark.setText("The trace appears when the chain ends.")
        self.hide()

    def _display(self, chosen: Mapping[str, Any]) -> None:
        if "chain" not in chosen:
            self.setVisible(self._runner.is_running and self._is_awaited)
            return
        self.show()
        self.plot.clear()
        for values, colour in zip(chosen["chain"]["values"], COLOURS, strict=False):
            self.plot.curve(1 + chosen["chain"]["every"] * np.arange(len(values)), values, colour, width=1)
        self.plot.addLine(x=chosen["burn_in"], pen=COLOURS[-1], label="end of burn-in", labelOpts={"position": 0.9})
        self.remark.setText(
            f"The effective sample size is {chosen['effective_samples']:.0f}, for a typical value. "
            f"δ = {chosen['delta']:.3g} / L and ω = {chosen['omega']:.3g} / L."
        )

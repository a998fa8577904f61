"""The Penalty tab: the penalty and its proximal map, at the values in the form."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

from ...core.penalties import BUILT_IN, PENALTIES, Penalty
from ...core.settings import unread_in, values_of
from ...sar.formation import FormSettings
from ..frame.controls import column_of, side_by_side
from ..frame.plot import COLOURS, ThemedPlot
from ..frame.runner import Runner
from ..frame.settings_form import SettingsForm

LargestStep = Callable[[Any], float | None]
"""Gives the longest step at which the solver is stable with some settings, if that is known before a run."""
_MOST_DOUBLINGS = 6
NAMES = {"cauchy": "Cauchy", "l1": "L1", "tv": "TV", "gmc": "GMC"}


class PenaltyView(QWidget):
    """A value on auto is the one that the last run chose, or else 1."""

    def __init__(self, form: SettingsForm, runner: Runner, largest_step: LargestStep) -> None:
        super().__init__()
        self._form, self._runner, self._largest_step = form, runner, largest_step
        self.penalty_plot, self.map_plot, self.step_plot = ThemedPlot(), ThemedPlot(), ThemedPlot()
        self.remark = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.penalty_plot.setLabels(left="penalty", bottom="value")
        self.map_plot.setLabels(left="shrunk to", bottom="value")
        self.map_plot.setToolTip("The proximal map. TV is L1 on the gradient.")
        self.step_plot.setLabel("bottom", "step")
        self.step_plot.hideAxis("left")
        self.step_plot.setLogMode(x=True)
        plots = side_by_side(self.penalty_plot, self.map_plot, self.step_plot)
        column_of(self, 0, plots, self.remark).setStretch(0, 1)
        runner.add_output("Penalty", self)
        form.on_change(self.follow)
        runner.chose.connect(self.follow)
        self.follow()

    def follow(self, *_: Any) -> None:
        try:
            settings = self._form.read()
        except ValueError:  # half typed
            return
        self.setVisible("penalty" not in unread_in(settings) and settings.penalty in PENALTIES)
        if self.isVisible():
            try:
                self._draw(settings)
            except ValueError as error:  # from a user's penalty
                self.remark.setText(str(error))

    def showEvent(self, _: Any) -> None:
        """It is drawn only while it is looked at."""
        self.follow()

    def _draw(self, settings: Any) -> None:
        given, chosen = values_of(settings), self._runner.last_chosen
        gamma, weight, step = (given.get(name) or chosen.get(name) for name in ("gamma", "weight", "step"))
        is_guess = not (gamma and weight)
        has_step = "step" in given and "step" not in unread_in(settings)
        has_step &= not isinstance(settings, FormSettings)  # whose step is in units of 1/L
        gamma, step = float(np.mean(gamma or 1)), float(step or 1) if has_step else 1.0
        weight = float(np.mean(weight or 1)) * given.get("strength", 1)
        own = PENALTIES[settings.penalty]
        # In the published recipes a rival takes the weight as it is, and in the others it is matched to Cauchy's.
        is_direct = given.get("method") == "published" and not own.has_gamma
        penalty = own(weight) if is_direct else own.like_cauchy(weight, gamma)
        drawn = {name: each.like_cauchy(weight, gamma) for name, each in BUILT_IN.items() if name != "tv"}
        self._draw_curves(({} if is_direct else drawn) | {settings.penalty: penalty}, settings.penalty, gamma, step)
        bounds = {
            "convex": 1 / penalty.concavity if penalty.concavity > 0 else None,
            "stable": self._largest_step(settings),
        }
        self.step_plot.setVisible(has_step)
        self._draw_steps({"step": step} | {f"{name} up to here": at for name, at in bounds.items() if at})
        said = [
            f"γ {gamma:.3g}, weight {weight:.3g}, " + (f"step {step:.3g}." if has_step else "drawn for a step of 1.")
        ]
        said += [f"The map is convex for steps up to {bounds['convex']:.3g}."] if bounds["convex"] and has_step else []
        said += [f"The solver is stable up to {bounds['stable']:.3g}."] if bounds["stable"] and has_step else []
        self.remark.setText(" ".join(said + ["Press Run to see the values that auto chooses."] * is_guess))

    def _draw_curves(self, penalties: dict[str, Penalty], own: str, gamma: float, step: float) -> None:
        values = np.linspace(0, 8 * gamma, 120)
        for _ in range(_MOST_DOUBLINGS):  # until the map has left its dead zone
            if not penalties[own].pools_edges or penalties[own].prox(values[None, -1:], step)[0, 0] > values[-1] / 2:
                break
            values = 2 * values
        self.penalty_plot.clear()
        self.map_plot.clear()
        for name, penalty in penalties.items():
            colour, width = (
                COLOURS[list(BUILT_IN).index(name) if name in BUILT_IN else len(BUILT_IN)],
                3 if name == own else 1,
            )
            pointwise = penalty if penalty.pools_edges else PENALTIES["l1"](penalty.weight)  # type: ignore[attr-defined]
            heights = np.array([pointwise.value(value) for value in values[:, None, None]])
            self.penalty_plot.curve(values, heights - heights[0], colour, NAMES.get(name, name), width)
            self.map_plot.curve(values, pointwise.prox(values[None], step)[0], colour, width=width)

    def _draw_steps(self, marks: dict[str, float]) -> None:
        self.step_plot.clear()
        places = np.log10(list(marks.values()))
        low, high = places.min() - 1, places.max() + 1
        for number, (name, place) in enumerate(zip(marks, places, strict=True)):
            side = int(place > (low + high) / 2)
            look = {"color": COLOURS[number], "position": 0.85 - 0.3 * number, "anchors": [(side, 0.5)] * 2}
            pen = pyqtgraph.mkPen(COLOURS[number], width=2)
            self.step_plot.addItem(pyqtgraph.InfiniteLine(place, pen=pen, label=name, labelOpts=look))
        self.step_plot.setXRange(low, high)

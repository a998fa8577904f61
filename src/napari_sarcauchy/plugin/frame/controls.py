"""A dock's controls: labelled rows, the panel that folds them, and a slider that magicgui lacks."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from magicgui import widgets
from qtpy.QtCore import QSignalBlocker, Qt, QTimer
from qtpy.QtWidgets import (
    QFileDialog,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QStyle,
    QVBoxLayout,
    QWidget,
)

from ...core.settings import BETWEEN_PATHS

_NOTCHES = 80
_PASSING = ("Live preview",)  # which would start work as a project opens
_LAYING_OUT = 30  # ms after which unfolded rows have their place, and can be scrolled to
_ABOVE_UNFOLDED = 30  # screen pixels, which keep the rows' button in view


class LogSlider:
    """A number with a logarithmic slider. It has the ``value``, ``changed`` and ``native`` of a magicgui control."""

    def __init__(self, low: float, high: float) -> None:
        self._low, self._span = low, math.log(high / low)
        self._box = widgets.FloatSpinBox(min=low, max=high, value=low, step=0.1)
        self.changed, self.native, self.slider = self._box.changed, QWidget(), QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _NOTCHES)
        self._box.native.setButtonSymbols(self._box.native.ButtonSymbols.NoButtons)
        self._box.native.setStyleSheet("min-width: 36px; max-width: 36px; padding: 1px 4px")
        layout = QHBoxLayout(self.native)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.slider, 1)
        layout.addWidget(self._box.native)
        self.slider.valueChanged.connect(self._slid)
        self.changed.connect(self._place_slider)

    @property
    def value(self) -> Any:
        return self._box.value

    @value.setter
    def value(self, value: float) -> None:
        self._box.value = value

    def _slid(self, notch: int) -> None:
        self.value = self._low * math.exp(self._span * notch / _NOTCHES)

    def _place_slider(self, value: float) -> None:
        if not self.slider.isSliderDown():
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_NOTCHES * math.log(value / self._low) / self._span))


class Rows(QWidget):
    """Labelled controls, one a row."""

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}
        """By their labels."""
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnMinimumWidth(0, 92)
        self._grid.setColumnStretch(1, 1)

    def add_buttons(self, *buttons: tuple[str, str, Callable[[], Any]]) -> list[QPushButton]:
        """Add a row of buttons, each as its text, its help and what it does."""
        line, made = QHBoxLayout(), []
        for text, help, action in buttons:
            made.append(QPushButton(text))
            made[-1].setToolTip(help)
            made[-1].clicked.connect(lambda _=False, action=action: action())
            line.addWidget(made[-1])
        self._grid.addLayout(line, self._grid.rowCount(), 0, 1, 2)
        return made

    def add_wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 2)

    def add_tick(self, label: str, help: str, value: bool = False) -> Any:
        box = widgets.CheckBox(value=value, text=" ")
        self.add(label, box, help)
        return box

    def add(self, label: str, control: Any, help: str) -> QLabel:
        text, row = QLabel(label), self._grid.rowCount()
        for column, widget in enumerate((text, control.native)):
            widget.setToolTip(help)
            self._grid.addWidget(widget, row, column)
        control.native.setAccessibleName(label)
        self.controls.setdefault(label, control)
        # A long layer name must not widen the dock.
        control.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return text


class ControlPanel(QScrollArea):
    """The ``main`` rows, and under a button each, the ``folded`` settings and the ``tools``."""

    def __init__(self) -> None:
        super().__init__()
        self.main, self.folded, self.tools = Rows(), Rows(), Rows()
        self.more_button, self.tools_button = QPushButton("More settings"), QPushButton("Tools")
        content, toggles = QWidget(), QHBoxLayout()
        layout = column_of(content, 0, self.main, self.tools, self.folded)
        layout.insertLayout(1, toggles)
        layout.addStretch()
        for button, rows in ((self.more_button, self.folded), (self.tools_button, self.tools)):
            button.setCheckable(True)
            button.toggled.connect(partial(self._unfold, rows))
            toggles.addWidget(button)
            rows.hide()
        # It is as wide as the dock and no wider, so that Tab never scrolls the labels away.
        content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def state(self) -> dict[str, Any]:
        """Return the value of each control that holds text, a number or a tick."""
        values = {label: control.value for label, control in self._controls().items()}
        return {label: value for label, value in values.items() if isinstance(value, str | int | float)}

    def restore(self, state: Mapping[str, Any]) -> None:
        for label, control in self._controls().items():
            is_gone = isinstance(control, widgets.ComboBox) and state.get(label) not in control.choices
            if label in state and label not in _PASSING and not is_gone:
                control.value = state[label]

    def _controls(self) -> dict[str, Any]:
        return self.main.controls | self.folded.controls | self.tools.controls

    def _unfold(self, rows: Rows, shown: bool) -> None:
        rows.setVisible(shown)
        if shown:
            timer = QTimer(self, singleShot=True)
            timer.timeout.connect(lambda: self.verticalScrollBar().setValue(rows.y() - _ABOVE_UNFOLDED))
            timer.timeout.connect(timer.deleteLater)
            timer.start(_LAYING_OUT)


def column_of(parent: QWidget, margin: int, *children: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for child in children:
        layout.addWidget(child)
    return layout


def side_by_side(*children: QWidget) -> QWidget:
    """Return a widget in which these have equal widths."""
    layout = QHBoxLayout(parent := QWidget())
    layout.setContentsMargins(0, 0, 0, 0)
    for child in children:
        layout.addWidget(child, 1)
    return parent


def add_browsing(box: QLineEdit, title: str, several: bool = False) -> None:
    """Give a box of text a button that puts a file's name into it."""

    def browse() -> None:
        ask = QFileDialog.getOpenFileNames if several else QFileDialog.getOpenFileName
        if chosen := ask(box, title, box.text())[0]:
            box.setText(BETWEEN_PATHS.join(chosen) if several else chosen)

    icon = box.style().standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon)
    box.addAction(icon, QLineEdit.ActionPosition.TrailingPosition).triggered.connect(browse)

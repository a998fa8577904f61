"""A number with a logarithmic slider."""

import math
from typing import Any

from magicgui import widgets
from qtpy.QtCore import QSignalBlocker, Qt
from qtpy.QtWidgets import QHBoxLayout, QSlider, QWidget

_NOTCHES = 80


class Dial:
    """It has the ``value``, ``changed`` and ``native`` of a magicgui control."""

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

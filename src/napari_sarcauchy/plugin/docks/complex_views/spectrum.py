"""The Spectrum tab: the power in two dimensions with the band marked, and its profiles beside the radar's window."""

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

from ....sar.image.scene import Scene
from ...frame.box_plot import BoxPlot
from ...frame.controls import column_of, side_by_side
from ...frame.plot import COLOURS, ThemedPlot

_ALL = -0.5, 0.5
_DEPTH = 30  # dB that are shown
_AXES = "down", "across"


class SpectrumTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        help = "The white line is the band. Drag the box or its corners, and the canvas shows the image of that part."
        self.plane, self.profiles = BoxPlot(_ALL, _ALL, _AXES[::-1], help), ThemedPlot()
        self.plane.invertY()
        self.plane.place_box((-0.25, 0.25), (-0.25, 0.25))
        self.profiles.setLabels(bottom="cycles a pixel", left="dB")
        self.profiles.setToolTip("The mean power. The dashed lines are the radar's windows, as the clutter shows them.")
        self.profiles.setYRange(-_DEPTH, 0)
        self.remark = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.remark.setStyleSheet("font-size: 8pt")
        column_of(self, 0, side_by_side(self.plane, self.profiles), self.remark).setStretch(0, 1)

    def display(self, spectrum: Scene) -> None:
        chosen, decibels = spectrum.provenance[-1]["chosen"], np.asarray(spectrum)
        self.plane.show_image(decibels, (-_DEPTH, 0))
        down, across = np.divide(chosen["widths"], 2)
        self.plane.curve(across * np.array([-1, 1, 1, -1, -1]), down * np.array([-1, -1, 1, 1, -1]), "white", width=1)
        self.profiles.clear()
        for axis, (name, colour) in enumerate(zip(_AXES, COLOURS, strict=False)):
            power, gains = (10 ** (decibels / 10)).mean(1 - axis), np.maximum(chosen["windows"][axis], 1e-3)
            self.profiles.curve(_frequencies(power), 10 * np.log10(power / power.max()), colour, name)
            window = self.profiles.curve(_frequencies(gains), 20 * np.log10(gains), colour, width=1)
            window.setPen(colour, style=Qt.PenStyle.DashLine)
        self.remark.setText(" ".join(band_text(spectrum)))
        self.show()


def band_text(result: Scene) -> list[str]:
    chosen = result.provenance[-1]["chosen"]
    return [
        f"{name.capitalize()}: the band fills {width:.0%}, about {centre:+z.2f}"
        + (", with a TOPS ramp." if sweep else ".")
        for name, width, centre, sweep in zip(_AXES, chosen["widths"], chosen["centres"], chosen["sweeps"], strict=True)
    ]


def _frequencies(values: np.ndarray) -> np.ndarray:
    return np.fft.fftshift(np.fft.fftfreq(len(values)))

"""What is under the cursor. A pixel that is on disk is read on another thread, and shown when it arrives."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QSizePolicy

from ....core.arrays import Array
from ....sar.measuring import decibels_at
from ...frame.runner import Runner
from ...layers.images import distinct_first
from ...view import GroundView
from .probes import Probe, probes_of

_POLL = 4  # ms between looks at a read
_LINES = 4  # that it always takes, so that the dock does not jump
_WAITING = "…"
_COMPLEX = " as I and Q"


class Readout:
    def __init__(self, view: GroundView, runner: Runner) -> None:
        self._view, self._thread = view, ThreadPoolExecutor(1, "sarcauchy readout")
        self.native = QLabel("Move the cursor over an image.", textFormat=Qt.TextFormat.PlainText)
        self.native.setStyleSheet("font-size: 8pt")
        self.native.setAccessibleName("Under the cursor")
        self.native.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.native.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        self.native.setMinimumHeight(_LINES * self.native.fontMetrics().lineSpacing())
        self.values: dict[str, Any] = {}
        """What is shown, by name."""
        self._probes: list[Probe] = []
        self._world = np.zeros((1, 2))
        self._reading: tuple[Array, Future[dict[str, complex]]] | None = None
        self._polling = runner.delayed(self._collect, _POLL)

    def follow(self, _: Any = None) -> None:
        if not self.native.visibleRegion().isEmpty():
            self.read_at(self._view.viewer.cursor.position[-2:])

    def refresh(self) -> None:
        if self.values:
            self.read_at(self._world[0])

    def read_at(self, position: Any) -> None:
        self._world = world = np.array([position], float)
        self._probes = [probe for probe in probes_of(self._view) if probe.covers(world)]
        self.values = _place(self._probes, world)
        for probe in self._probes:
            self.values |= _read([probe], world) if isinstance(probe.scene.data, np.ndarray) else {probe.name: None}
        self._show()
        self._collect()

    def _collect(self) -> None:
        if self._reading and self._reading[1].done():
            (world, read), self._reading = self._reading, None
            if world is self._world:
                self.values |= dict.fromkeys(self._waiting(), math.nan) if read.exception() else read.result()
                self._show()
        if not self._reading and (waiting := [each for each in self._probes if each.name in self._waiting()]):
            world = self._world
            self._reading = world, self._thread.submit(_read, waiting, world)
        if self._reading:
            self._polling.start()

    def _waiting(self) -> list[str]:
        return [each.name for each in self._probes if self.values[each.name] is None]

    def _show(self) -> None:
        values, lines = self.values, []
        if "longitude" in values:
            lines.append(f"lon {values['longitude']:.6f}, lat {values['latitude']:.6f}")
        if "row" in values:
            angle = f", incidence {values['incidence']:.2f}°" if "incidence" in values else ""
            lines.append(f"row {values['row']}, col {values['column']}{angle}")
        # The readout is narrow, so the words in which the names differ go first.
        for probe, name in zip(self._probes, distinct_first([each.name for each in self._probes]), strict=True):
            level = values[probe.name]
            text = (
                _WAITING
                if level is None
                else f"{level:.{2 if probe.unit == 'dB' else 3}f} {probe.unit}"
                if level == level
                else "no value"
            )
            text = probe.scene.legend.get(level, "none") if probe.scene.legend and level is not None else text
            lines.append(f"{text.strip()}   {name}")
            if (value := values.get(probe.name + _COMPLEX)) is not None and value == value:
                lines.append(f"   I {value.real:.4g}, Q {value.imag:.4g}, phase {np.angle(value, deg=True):.0f}°")
        self.native.setText("\n".join(lines) or "No image is under the cursor.")


def _place(probes: list[Probe], world: Array) -> dict[str, Any]:
    """The place is the top image's own, and so is true even where the canvas draws that image a little off."""
    if not probes:
        return {}
    found: dict[str, Any] = dict(
        zip(("row", "column"), np.floor(probes[0].pixels_at(world)[0] + 0.5).astype(int).tolist(), strict=True)
    )
    for probe in probes:
        pixel = probe.pixels_at(world)[0]
        if "longitude" not in found and probe.scene.located_by:
            found["longitude"], found["latitude"] = probe.scene.locate(*pixel)
        if "incidence" not in found and (probe.scene.viewing or probe.scene.located_by):
            incidence = probe.scene.geometry_at(*pixel).incidence
            found |= {} if incidence is None else {"incidence": incidence}
    return found


def _read(probes: list[Probe], world: Array) -> dict[str, complex]:
    values: dict[str, complex] = {}
    for probe in probes:
        pixels = probe.pixels_at(world)
        values[probe.name] = float(decibels_at(probe.scene, pixels)[0])
        if probe.scene.dtype.kind == "c":
            values[probe.name + _COMPLEX] = complex(probe.scene.data[*np.floor(pixels[0] + 0.5).astype(int).tolist()])
    return values

"""The table of ships, and the chip of the selected one."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph
from qtpy.QtCore import Qt, Signal
from qtpy.QtGui import QKeyEvent

from ....sar.geometry.ground import true_bearing
from ....sar.image.measured import measured
from ....sar.image.scene import Scene
from ....sar.wakes.detection import NOT_SEARCHED
from ....sar.wakes.results import Wake
from ...dialogs import patiently
from ...frame.plot import ThemedPlot
from ...frame.table import Table
from .review import Entry

_COLUMNS = (
    "ship",
    "length",
    "heading",
    "speed",
    "AIS",
    "AIS course",
    "AIS speed",
    "lines",
    "confidence",
    "of wake",
    "review",
)
_CHIP = 40  # pixels to each side of a ship, at least


class ShipTable(Table):
    pressed = Signal(str)
    """Gives a letter."""

    def __init__(self) -> None:
        super().__init__(_COLUMNS)
        self.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.list([], None)

    def list(self, entries: Sequence[Entry], scene: Scene | None) -> None:
        rows = [(_cells(entry, scene), remark_on(entry)) for entry in entries]
        self.fill(rows)
        for column in range(1, len(_COLUMNS)):
            self.setColumnHidden(column, not any(cells[column] for cells, _ in rows))
        self.fit_columns()
        origin = "north" if scene and scene.located_by else "image up"
        self.horizontalHeaderItem(_COLUMNS.index("heading")).setToolTip(f"Clockwise from {origin}.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text().isalpha():
            self.pressed.emit(event.text().upper())
        else:
            super().keyPressEvent(event)


def _cells(entry: Entry, scene: Scene | None) -> list[str]:
    def shown(value: float | None, form: str) -> str:
        return "" if value is None else form.format(value)

    wake, vessel, record, heading = entry.shown, entry.wake.vessel, entry.record, entry.shown.heading
    if wake.ahead and scene and scene.located_by:
        heading = true_bearing(*(np.array(scene.locate(*each)) for each in (wake.ship, np.add(wake.ship, wake.ahead))))
    return [
        str(entry.number),
        shown(vessel.length if vessel else None, "{:.0f} m"),
        shown(heading, "{:.0f}°"),
        shown(wake.speed, "{:.1f}") + shown(wake.speed_error, " ± {:.1f}") + ("" if wake.speed is None else " m/s"),
        record.name or record.mmsi if record else "none" * bool(entry.ais),
        shown(record.course if record else None, "{:.0f}°"),
        shown(record.speed if record else None, "{:.1f} m/s"),
        "" if wake.speed_note == NOT_SEARCHED or entry.review == "rejected" else str(len(wake.lines) or "no wake"),
        shown(vessel.confidence if vessel else None, "{:.0%}"),
        shown(wake.confidence, "{:.0%}"),
        ", ".join(filter(None, [entry.review, entry.wake_review and f"wake {entry.wake_review}"])),
    ]


def remark_on(entry: Entry) -> str:
    wake, record = entry.shown, entry.record
    if entry.is_due:
        remark = "It is being measured."
    elif wake.lines:
        remark = f"Speed {wake.speed_note}." if wake.speed else f"No speed: {wake.speed_note}."
    elif wake.speed_note == NOT_SEARCHED:
        remark = "Its wake was not sought."
    else:
        remark = "No wake" + (f". The best candidate failed: {wake.rejected[0].reason}." if wake.rejected else ".")
    ais = f" AIS: {record.name or 'no name'}, {record.mmsi}." if record else " It has no AIS." * bool(entry.ais)
    return f"Ship {entry.number}. {remark}{ais}"


class Chip(ThemedPlot):
    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("The selected ship, in dB.")
        self.picture = pyqtgraph.ImageItem(axisOrder="row-major")
        self.addItem(self.picture)
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.setAspectLocked()
        self.invertY()
        self.getViewBox().setDefaultPadding(0)

    def display(self, scene: Scene, wake: Wake) -> None:
        length = wake.vessel.length / min(scene.spacing) if wake.vessel and wake.vessel.length and scene.spacing else 0
        reach = max(_CHIP, round(length))
        window = tuple(slice(max(round(at) - reach, 0), max(round(at) + reach + 1, 0)) for at in wake.ship)
        amplitude = np.sqrt(np.maximum(np.nan_to_num(patiently(lambda: measured(scene)[window], "Reading")), 0))
        if not amplitude.any():
            self.picture.clear()
            return
        floor = np.quantile(amplitude[amplitude > 0], 0.1)
        decibels = 20 * np.log10(np.maximum(amplitude, floor))
        self.picture.setImage(decibels, levels=(decibels.min(), decibels.max() + 1e-3))

"""The tab of a mask's patches. A row goes to its patch."""

import weakref
import zlib
from typing import Any, NamedTuple

import numpy as np
from napari.layers import Layer, Shapes
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QWidget

from ....sar.image.scene import Scene
from ....sar.masks import Region, Regions, area_text, in_square_kilometres
from ...frame.controls import column_of
from ...frame.table import Table
from ...layers.metadata import AUXILIARY
from ...layers.outlines import to_world
from ...layers.results import Results

_MOST_ROWS = 2000
_FILLED = 0.5  # of the canvas, by the patch that is gone to
_CLOSEST = 12.0  # screen pixels for one of the mask's
_LINE = 2.0  # screen pixels
_COLUMNS = "patch", "kind", "area (km²)", "pixels", "level", "longitude", "latitude"


class Patches(NamedTuple):
    found: Regions
    mask: "weakref.ref[Layer]"
    corner: tuple[int, int]
    """Where the listed part of the mask starts."""
    image: Scene | None
    """Whose levels they have."""
    least_area: float | None = None
    checksum: int = 0
    """Of the mask as it was listed."""


def checksum_of(mask: Any) -> int:
    """A mask that cannot be painted has 0."""
    values = getattr(mask, "data", None)
    return zlib.crc32(np.ascontiguousarray(values).data) if isinstance(values, np.ndarray) else 0


class PatchesTab(QWidget):
    def __init__(self, viewer: Any, results: Results) -> None:
        super().__init__()
        self._viewer, self._results = viewer, results
        self.total, self.table = QLabel(textFormat=Qt.TextFormat.PlainText), Table(_COLUMNS)
        self.total.setStyleSheet("font-weight: bold")
        self.patches: Patches | None = None
        self.outline: Any = None
        self.table.setSortingEnabled(True)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.itemSelectionChanged.connect(self._go_to_selected)
        column_of(self, 0, self.total, self.table).setStretch(1, 1)

    def display(self, patches: Patches) -> None:
        self.unmark()
        self.patches, found = patches, patches.found
        listed, more = found[:_MOST_ROWS], f" The largest {_MOST_ROWS:,} are listed, and all are saved."
        self.total.setText(f"{area_text(found)}.{more if len(listed) < len(found) else ''}")
        places = np.full((len(listed), 2), np.nan)
        if listed and found.scene.located_by:
            places = np.transpose(found.scene.locate(*np.transpose([each.position for each in listed])))
        unit = ""
        if image := patches.image:
            unit = image.unit or ("dB" if image.kind == "backscatter" else "")
        self.table.horizontalHeaderItem(_COLUMNS.index("level")).setText(f"level ({unit})" if unit else "level")
        rows = [_cells(number, *each) for number, each in enumerate(zip(listed, places, strict=True), 1)]
        for column in range(1, len(_COLUMNS)):
            self.table.setColumnHidden(column, not any(row[column] for row in rows))
        self.table.fill((row, "Click to go to it.") for row in rows)
        self.show()

    def unmark(self) -> None:
        outline, self.outline = self.outline, None
        self._results.remove(outline)

    def _go_to_selected(self) -> None:
        place, patches = self.table.selected(), self.patches
        if place is None or patches is None or (mask := patches.mask()) is None or mask not in self._viewer.layers:
            return
        self.unmark()
        world, camera = to_world(mask, patches.found[place].outline + patches.corner)[:, -2:], self._viewer.scene.camera
        camera.center = tuple((world.min(0) + world.max(0)) / 2)
        fitting = _FILLED * np.min(np.divide(self._viewer.canvas.size, np.ptp(world, axis=0)))
        camera.zoom = float(min(fitting, _CLOSEST / mask.extent.step[-2:].max()))
        look = {"edge_color": "yellow", "edge_width": _LINE / camera.zoom, "units": mask.units[-2:]}
        outline = Shapes([world], shape_type="path", name=f"Patch {place + 1}", metadata={AUXILIARY: True}, **look)
        self.outline = self._results.add(outline, select=False)


def _cells(number: int, region: Region, place: Any) -> list[str]:
    return [
        str(number),
        region.kind or "",
        "" if region.area is None else in_square_kilometres(region.area),
        str(region.pixels),
        "" if region.level is None else f"{region.level:.4g}",
        *(f"{each:.5f}" if np.isfinite(each) else "" for each in place),
    ]

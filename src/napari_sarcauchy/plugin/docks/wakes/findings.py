"""Running a search, and showing what it found: in layers, in the Radon view and in the table."""

from typing import Any

import numpy as np
from napari.components import Camera
from napari.layers import Image, Layer, Points

from ....core.arrays import Array
from ....io.export.vectors import ship_features
from ....sar.jobs.progress import Job, Progress
from ....sar.wakes import Views, Wake, WakeSettings, detecting
from ...frame.controls import Rows
from ...frame.runner import Runner, Task
from ...frame.table import Table
from ...layers.metadata import AUXILIARY, FEATURES, SCENE
from ...layers.results import Results
from ...layers.source import Source
from ...layers.wake_overlays import wake_layers
from .radon_view import RadonView


class Search:
    """One run's input, and the layers that it adds."""

    def __init__(self, image: Layer, source: Source, ships: Array | None, results: Results) -> None:
        self.image, self.source, self.ships, self._results = image, source, ships, results
        self.wakes: list[Wake] = []
        self.rejected: Layer | None = None
        self._enhanced: Any = None

    def is_orphaned(self) -> bool:
        return self._results.has_lost(self.image, self._enhanced)

    def show_enhanced(self, views: Views) -> None:
        placement = self.source.moved_to(self.image, views.corner)
        limit = 3 * float(views.enhanced.std()) or 1.0
        if self._enhanced is None:
            about = {"name": f"{self.source.name} enhanced", "rgb": False, "metadata": {AUXILIARY: True}}
            self._enhanced = self._results.add(Image(views.enhanced, **about, **placement))
        else:
            self._enhanced.data, self._enhanced.translate = views.enhanced, placement["translate"]
        self._enhanced.contrast_limits = self._enhanced.contrast_limits_range = (-limit, limit)

    def add_layers(self, show_rejected: bool) -> None:
        wakes, name, placement = self.wakes, self.source.name, self.source.placement
        about = {SCENE: wakes[0].scene, FEATURES: list(ship_features(wakes))}
        if self._enhanced is not None:
            self._enhanced.visible = False
        if wakes[0].views and wakes[0].views.deviation is not None:
            self._results.add(Image(wakes[0].views.deviation, name=f"{name} Radon deviation, ship 1", visible=False))
        if self.ships is None:
            style = {"face_color": "transparent", "border_color": "cyan", "size": 16}
            ships = [wake.ship for wake in wakes]
            self._results.add(Points(ships, name=f"{name} ships", metadata=dict(about), **style, **placement))
        for data in wake_layers(wakes, name, placement | {"metadata": about}, show_rejected):
            layer = self._results.add(Layer.create(*data))
            self.rejected = layer if "reason" in data[1].get("features", ()) else self.rejected


class Findings:
    """The latest search's Radon image and table of ships."""

    def __init__(self, rows: Rows, runner: Runner, camera: Camera) -> None:
        self._runner, self._camera = runner, camera
        self.show_rejected = rows.add_tick("Show rejected", "Also draw the failed candidates. Their features say why.")
        self.radon, self.table = RadonView(), Table(("ship", "lines", "heading", "speed"), 100)
        runner.add_output(self.radon)
        runner.add_output(self.table)
        self._latest: Search | None = None
        self.table.itemSelectionChanged.connect(self._go_to_ship)
        self.show_rejected.changed.connect(self._show_rejected)
        runner.cleared.connect(self._clear)

    @property
    def wakes(self) -> list[Wake]:
        return self._latest.wakes if self._latest else []

    def _clear(self) -> None:
        self._latest = None
        self.table.fill([])
        self.radon.picture.clear()
        self.radon.marks.clear()

    def show_views(self, search: Search, views: Views | None, wake: Wake | None = None) -> None:
        if views:
            self.radon.display(views, wake)
            search.show_enhanced(views)

    def take(self, search: Search) -> None:
        self._latest = search
        self.table.fill(_row(number, wake) for number, wake in enumerate(search.wakes, 1))
        if search.wakes:
            self.show_views(search, search.wakes[0].views, search.wakes[0])
            search.add_layers(self.show_rejected.value)

    def _show_rejected(self, shown: bool) -> None:
        if self._latest and self._latest.rejected is not None:
            self._latest.rejected.visible = shown

    def _go_to_ship(self) -> None:
        if (search := self._latest) and (row := self.table.selected()) is not None:
            wake = search.wakes[row]
            self._camera.center = search.image.data_to_world(np.add(search.source.corner, wake.ship))
            self.show_views(search, wake.views, wake)
            self._runner.say([_row(row + 1, wake)[1]])


class WakeTask(Task):
    def __init__(self, search: Search, settings: WakeSettings, findings: Findings) -> None:
        self._search, self._findings, self.job = search, findings, self._detecting(settings)

    def show(self, picture: Views) -> None:
        self._findings.show_views(self._search, picture)

    def finish(self, result: list[Wake]) -> list[str]:
        self._search.wakes = result
        self._findings.take(self._search)
        if not result:
            return ["No ship was found. Mark the ships in a Points layer."]
        count = sum(bool(wake.lines) for wake in result)
        return [f"Wakes behind {count} of {len(result)} ships." if count else "No wake."]

    def is_orphaned(self) -> bool:
        return self._search.is_orphaned()

    def _detecting(self, settings: WakeSettings) -> Job[list[Wake]]:
        yield Progress("Reading", 0)
        return (yield from detecting(self._search.source.load(), self._search.ships, settings))


def _row(number: int, wake: Wake) -> tuple[list[str], str]:
    heading = "" if wake.heading is None else f"{wake.heading:.1f}°"
    speed = "" if wake.speed is None else f"{wake.speed:.1f} m/s"
    if wake.lines:
        remark = f"Speed {wake.speed_note}." if wake.speed else f"No speed: {wake.speed_note}."
    else:
        remark = "No wake" + (f". The best candidate failed: {wake.rejected[0].reason}." if wake.rejected else ".")
    return [str(number), str(len(wake.lines) or "no wake"), heading, speed], f"Ship {number}. {remark}"

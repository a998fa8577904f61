"""The Detect wakes dock."""

from typing import Any

import numpy as np
import pyqtgraph
from napari.layers import Image, Layer, Points

from ..io.vectors import ship_features
from ..sar.catalogue import as_python
from ..sar.job import Job, Progress
from ..sar.scene import Scene
from ..sar.wakes import Views, Wake, WakeSettings, detecting
from .dock import Task
from .image_dock import ImageDock
from .layers import AUXILIARY, FEATURES, SCENE
from .plot import ThemedPlot
from .source import in_pixels
from .table import Table
from .wake_layers import COLOURS, wake_layers


class RadonView(ThemedPlot):
    """The Radon image, with the candidates marked. It is not a layer, since its axes are not the image's."""

    def __init__(self) -> None:
        super().__init__(120)
        self.setToolTip("The Radon image: angle across, offset up. Circles are confirmed lines, crosses rejected.")
        self.picture, self.marks = (
            pyqtgraph.ImageItem(axisOrder="col-major"),
            pyqtgraph.ScatterPlotItem(size=9, brush=None),
        )
        for item in (self.picture, self.marks):
            self.addItem(item)
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.getViewBox().setDefaultPadding(0)

    def display(self, views: Views, wake: Wake | None = None) -> None:
        limit = 0.6 * float(np.abs(views.radon).max()) or 1.0
        self.picture.setImage(views.radon, levels=(-limit, limit), autoDownsample=True)
        lines = (*wake.lines, *wake.rejected) if wake else ()
        self.marks.setData(
            [
                {"pos": np.add(mark, 0.5), "pen": COLOURS[line.kind], "symbol": "x" if line.reason else "o"}
                for mark, line in zip(views.marks, lines, strict=False)
            ]
        )


class WakeDock(ImageDock):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.region = self.add_region_box()
        self.ships = self.add_layer_box(
            "Ships", "A Points layer with a point on each ship.", lambda layer: isinstance(layer, Points), "find them"
        )
        self.form = self.add_form(WakeSettings)
        self.show_rejected = self.main.add_tick(
            "Show rejected", "Also draw the failed candidates. Their features say why."
        )
        self.radon, self.table = RadonView(), Table(("ship", "lines", "heading", "speed"), 100)
        self.add_output(self.radon)
        self.add_output(self.table)
        self.latest: _WakeTask | None = None
        self.table.itemSelectionChanged.connect(self._go_to_ship)
        self.show_rejected.changed.connect(self._show_rejected)
        self.form.controls["method"].changed.connect(self._show_plot)
        self._show_plot()
        self.image.changed.connect(self._take_geometry)
        self._take_geometry()

    def as_python(self) -> str:
        task = _WakeTask(self)
        ships = {} if task.ships is None else {"ships": task.ships}
        return as_python(self.settings(), self.source(self.region.value).as_python(), **ships)

    def _take_geometry(self) -> None:
        scene = self.image.value and self.image.value.metadata.get(SCENE)
        known = {"spacing": scene.spacing} if isinstance(scene, Scene) and scene.spacing else {}
        if isinstance(scene, Scene) and scene.viewing:
            self.form.set("azimuth_axis", scene.viewing.azimuth_axis)
            known |= scene.viewing._asdict()
        self.form.show_chosen(known)

    def prepare(self) -> Task:
        return _WakeTask(self)

    def _show_plot(self) -> None:
        self.plot.setVisible(self.form.controls["method"].value == "published")  # only that one iterates

    def _show_rejected(self, shown: bool) -> None:
        if self.latest and self.latest.rejected is not None:
            self.latest.rejected.visible = shown

    def _go_to_ship(self) -> None:
        if self.latest and (row := self.table.selected()) is not None:
            self.latest.go_to(row)


class _WakeTask(Task):
    def __init__(self, dock: WakeDock) -> None:
        self._dock, self._input, self._source = dock, dock.image.value, dock.source(dock.region.value)
        self._corner = np.array([axis.start for axis in self._source.window])
        self._enhanced: Any = None
        self.rejected: Any = None
        self._wakes: list[Wake] = []
        self.ships = None if dock.ships.value is None else self._ships_in(dock.ships.value)
        self.job = self._detecting(dock.form.read())

    def show(self, picture: Views, wake: Wake | None = None) -> None:
        self._dock.radon.display(picture, wake)
        placement = self._source.moved_to(self._input, picture.corner)
        limit = 3 * float(picture.enhanced.std()) or 1.0
        if self._enhanced is None:
            self._enhanced = self._dock.add_result(
                Image(
                    picture.enhanced,
                    name=f"{self._source.name} enhanced",
                    rgb=False,
                    metadata={AUXILIARY: True},
                    **placement,
                )
            )
        else:
            self._enhanced.data, self._enhanced.translate = picture.enhanced, placement["translate"]
        self._enhanced.contrast_limits = self._enhanced.contrast_limits_range = (-limit, limit)

    def finish(self, result: list[Wake]) -> list[str]:
        dock, name, placement = self._dock, self._source.name, self._source.placement
        self._wakes, dock.latest = result, self
        dock.table.fill(_row(number, wake) for number, wake in enumerate(result, 1))
        if not result:
            return ["No ship was found. Mark the ships in a Points layer."]
        self._show_ship(0)
        about = {SCENE: result[0].scene, FEATURES: list(ship_features(result))}
        if self._enhanced is not None:
            self._enhanced.visible = False
        if result[0].views and result[0].views.deviation is not None:
            dock.add_result(Image(result[0].views.deviation, name=f"{name} Radon deviation, ship 1", visible=False))
        if self.ships is None:
            style = {"face_color": "transparent", "border_color": "cyan", "size": 16}
            ships = [wake.ship for wake in result]
            dock.add_result(Points(ships, name=f"{name} ships", metadata=dict(about), **style, **placement))
        for data in wake_layers(result, name, placement | {"metadata": about}, dock.show_rejected.value):
            layer = dock.add_result(Layer.create(*data))
            self.rejected = layer if "reason" in data[1].get("features", ()) else self.rejected
        count = sum(bool(wake.lines) for wake in result)
        return [f"Wakes behind {count} of {len(result)} ships." if count else "No wake."]

    def is_orphaned(self) -> bool:
        return self._dock.has_lost(self._input, self._enhanced)

    def go_to(self, number: int) -> None:
        self._dock.viewer.scene.camera.center = self._input.data_to_world(self._corner + self._wakes[number].ship)
        self._show_ship(number)
        self._dock.say([_row(number + 1, self._wakes[number])[1]])

    def _show_ship(self, number: int) -> None:
        if (wake := self._wakes[number]).views:
            self.show(wake.views, wake)

    def _ships_in(self, points: Any) -> Any:
        places = in_pixels(self._input, points, points.data) - self._corner
        size = [axis.stop - axis.start for axis in self._source.window]
        places = places[((places >= -0.5) & (places <= np.subtract(size, 0.5))).all(1)]
        if not len(places):
            raise ValueError(f"{points.name} has no point on the image. Click on each ship, or let the dock find them.")
        return places

    def _detecting(self, settings: WakeSettings) -> Job[list[Wake]]:
        yield Progress("Reading", 0)
        return (yield from detecting(self._source.load(), self.ships, settings))


def _row(number: int, wake: Wake) -> tuple[list[str], str]:
    heading = "" if wake.heading is None else f"{wake.heading:.1f}°"
    speed = "" if wake.speed is None else f"{wake.speed:.1f} m/s"
    if wake.lines:
        remark = f"Speed {wake.speed_note}." if wake.speed else f"No speed: {wake.speed_note}."
    else:
        remark = "No wake" + (f". The best candidate failed: {wake.rejected[0].reason}." if wake.rejected else ".")
    return [str(number), str(len(wake.lines) or "no wake"), heading, speed], f"Ship {number}. {remark}"

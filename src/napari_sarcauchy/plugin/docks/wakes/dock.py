"""The dock's controls."""

from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Points, Shapes

from .... import io
from ....core.arrays import Array
from ....sar.geometry.ground import flight_in
from ....sar.jobs.catalogue import as_python
from ....sar.wakes import WakeSettings
from ...frame.job_dock import JobDock
from ...frame.runner import Task
from ...frame.saving import Saveable, saveable_vectors
from ...layers.source import Source, in_pixels
from ...tools.stated_values import StatedValues
from .findings import Findings, Search, WakeTask


class WakeDock(JobDock):
    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, WakeSettings)
        self.image, self.region = self.add_input(), self.pickers.add_region()
        self.ships = self.pickers.add_drawing(
            "Ships", "A Points layer with a point on each ship.", lambda layer: isinstance(layer, Points), "find them"
        )
        self.form = self.add_form(WakeSettings)
        self.values = StatedValues(self.panel, self.image, self.runner, self.viewer.layers)
        self.findings = Findings(self.panel.main, self.runner, self.viewer.scene.camera)
        self.form.controls["method"].changed.connect(self._show_plot)
        self._show_plot()
        self.image.changed.connect(self._take_geometry)
        self._take_geometry()

    def prepare(self) -> Task:
        source = self.image.source(self.region.drawn)
        search = Search(self.image.value, source, self._ships_in(source), self.results)
        return WakeTask(search, self.settings(), self.findings)

    def result_to_save(self) -> Saveable:
        layers = [
            each for each in self.results.to_save if isinstance(each, Points | Shapes) and "reason" not in each.features
        ]
        if layers or not (wakes := self.findings.wakes):
            return saveable_vectors(layers)
        return Saveable("wakes.geojson", "GeoJSON (*.geojson);;Table (*.csv)", lambda path: io.write(path, wakes))

    def as_python(self) -> str:
        source = self.image.source(self.region.drawn)
        ships = {} if (places := self._ships_in(source)) is None else {"ships": places}
        return as_python(self.settings(), source.as_python(), **ships)

    def _ships_in(self, source: Source) -> Array | None:
        if (points := self.ships.drawn) is None:
            return None
        places = in_pixels(self.image.value, points, points.data) - source.corner
        places = places[((places >= -0.5) & (places <= np.subtract(source.shape, 0.5))).all(1)]
        if not len(places):
            raise ValueError(f"{points.name} has no point on the image. Click on each ship, or let the dock find them.")
        return places

    def _take_geometry(self) -> None:
        scene = self.image.scene
        known: dict[str, Any] = {"spacing": scene.spacing} if scene and scene.spacing else {}
        if scene and scene.viewing:
            known |= scene.viewing._asdict()
        if (
            scene
            and (flight := flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing)) is not None
            and flight % 90
        ):
            known["azimuth_axis"] = f"{flight % 180:.0f}° from up"
        self.form.show_chosen(known)

    def _show_plot(self) -> None:
        self.runner.plot.setVisible(self.form.controls["method"].value == "published")  # only that one iterates

"""The dock's controls."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Labels, Layer, Points, Shapes

from ....core.arrays import Array
from ....core.settings import with_values
from ....jobs.as_python import as_python
from ....jobs.detect_wakes import DETECT_WAKES
from ....sar.geometry.ground import flight_in
from ....sar.image.scene import Scene
from ....sar.ships.land import CoarseLand
from ....sar.wakes import WakeSettings
from ...frame.chain_view import ChainView
from ...frame.controls import add_browsing
from ...frame.saving import Saveable, saveable_vectors
from ...frame.task import Task
from ...layers.metadata import ALL_LAND, is_region, scene_of
from ...layers.source import Source, in_pixels
from ...tools.stated_values import StatedValues
from ...workbench.job_dock import JobDock
from .findings import Findings
from .land import covers, land_in, land_layer
from .recomputing import PairingTask
from .search import Search
from .stored import record_of, search_from
from .task import Request, SurveyTask


class WakeDock(JobDock):
    TITLE = "Detect wakes"

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(napari_viewer, DETECT_WAKES)
        self.image, self.region = self.add_input(), self.pickers.add_region()
        self.ships = self.pickers.add_drawing(
            "Ships",
            "A Points layer with a point on each ship.",
            lambda layer: isinstance(layer, Points),
            "find them",
            lambda layer: "ship" not in layer.features,
        )
        self.land = self.pickers.add(
            "Land",
            "A Labels layer that is painted on land, or polygons. The land that a run found can be repainted.",
            lambda layer: is_region(layer, Shapes | Labels) and layer.ndim == 2 and "ship" not in layer.features,
            "from the image",
        )
        self.land.changed.connect(self._release_region)
        self.ships_only = self.panel.main.add_tick("Ships only", "Do not seek their wakes.")
        self.ais, self.time = widgets.LineEdit(), widgets.LineEdit()
        add_browsing(self.ais.native, "AIS reports")
        self.panel.main.add("AIS", self.ais, "A CSV or NMEA file of reports, to pair the ships with.")
        help = "Pair the list that is shown with that file, without a new run. Your verdicts and edits stay."
        (self.pair_button,) = self.panel.main.add_buttons(("Pair the list with AIS", help, self.pair))
        self.form = self.add_form(WakeSettings, ("method", "sensitivity", "penalty", "coastline"))
        self.panel.folded.add(
            "Time (UTC)", self.time, "Of the image, as 2024-05-31 17:45:10, if its file does not tell."
        )
        self.panel.tools.add_buttons(
            ("Paint land", "Add an empty layer to paint the land in.", lambda: self.runner.attempt(self.paint_land))
        )
        self.values = StatedValues(self.panel, self.image, self.runner, self.viewer.layers)
        self.findings = Findings(self.panel.folded, self.runner, self.viewer, self.subscriptions)
        self.chain = ChainView(self.runner)
        self.subscriptions.listen(self.viewer.layers.events.inserted, self._watch_land)
        self.image.changed.connect(self._take_geometry)
        self._take_geometry()

    def prepare(self) -> Task:
        source = self.image.source(self.region.drawn)
        request = self._request(source)
        return SurveyTask(Search(self.image.value, source, self.results, self.findings.follow), request, self.findings)

    def result_to_save(self) -> Saveable:
        layers = [
            each for each in self.results.to_save if isinstance(each, Points | Shapes) and "reason" not in each.features
        ]
        if (search := self.findings.latest) and search.marks.layer in self.results.to_save:
            layers = sorted(layers, key=lambda each: each is not search.marks.layer)
        return saveable_vectors(layers)

    def show_kept(self, kept: Search) -> None:
        self.findings.take(kept)
        if kept.review.entries and self.findings.table.selected() is None:
            self.findings.show_ship(0)

    def stored(self, kept: Search, layers: Sequence[Layer]) -> dict[str, Any] | None:
        return record_of(kept, layers)

    def restored(self, work: dict[str, Any], layers: Sequence[Layer | None]) -> Search:
        return search_from(work, layers, self.results, self.findings.follow)

    def as_command(self) -> str:
        if self._other_polarisation() or self.ais.value.strip() or self.ships_only.value:
            raise ValueError("It reads more than one band, or does not seek wakes.")
        return super().as_command()

    def as_python(self) -> str:
        request, layer = self._request(source := self.image.source(self.region.drawn)), self.land.value
        images = [each.as_python() for each in request.bands]
        inputs = [f"[{', '.join(images)}]" if images[1:] else images[0]]
        extras = {} if request.ships is None else {"ships": request.ships}
        if isinstance(layer, Shapes):
            extras["land"] = request.land
        elif layer is not None:
            if layer.data.shape != source.shape:
                raise ValueError(f"{layer.name} is on another grid than the image, so no short call would match Run.")
            inputs.append(f"land=viewer.layers[{layer.name!r}].data")
        call = as_python(request.settings, *inputs, **extras, **request.options.changed())
        time = f", time={str(request.time)!r}" if request.time else ""
        return f"sc.match_ais({call}, {str(request.ais)!r}{time})" if request.ais else call

    def pair(self) -> None:
        def task() -> Task:
            search, path = self.findings.latest, self._ais_file()
            if not (search and search.survey and path):
                raise ValueError("That needs a list of ships, and a file in the AIS box.")
            return PairingTask(search.review, search.survey, path, self._time())

        self.runner.start(task)

    def _ais_file(self) -> Path | None:
        return Path(name).expanduser() if (name := self.ais.value.strip()) else None

    def _time(self) -> datetime | None:
        try:
            return datetime.fromisoformat(text) if (text := self.time.value.strip()) else None
        except ValueError:
            raise ValueError(f"Write the time as 2024-05-31 17:45:10, not as {text!r}.") from None

    def paint_land(self) -> None:
        source = self.image.source(self.region.drawn)
        self.viewer.layers.append(layer := land_layer(CoarseLand.empty(source.shape), source))
        self.land.value, layer.mode = layer, "paint"

    def _request(self, source: Source) -> Request:
        if self.image.value.ndim > 2:
            raise ValueError(f"Ships are sought in one image, and {source.name} is a stack. Open one date's file.")
        settings, layer, ships = self.settings(), self.land.value, self._ships_in(source)
        land = None if layer is None else land_in(layer, self.image.value, source)
        is_repainted = (
            layer is not None and bool(layer.metadata.get(ALL_LAND)) and covers(layer, self.image.value, source)
        )
        if is_repainted:  # it holds all the land, so what the user has rubbed out is sea
            settings = with_values(settings, {"find_land": False, "coastline": False, "buffer": 0})
        if self.ships_only.value and ships is not None:
            raise ValueError(
                "The ships are given, so there is nothing to find. Untick Ships only, or let it find them."
            )
        return Request(
            [source, *(Source.of(each, self.region.drawn) for each in self._other_polarisation())],
            ships,
            land,
            settings.of_ships if self.ships_only.value else settings,
            self.options(),
            self._ais_file(),
            self._time(),
            not is_repainted,
        )

    def _other_polarisation(self) -> list[Layer]:
        """Ships are sought in a like-polarised layer and its cross-polarised twin together."""
        own = self.image.scene
        if not own or own.polarisation not in ("VV", "HH") or own.ndim != 2 or not own.sources:
            return []

        def is_twin(other: Scene | None) -> bool:
            same = ("shape", "date", "domain", "georeference", "provenance", "in_source")
            is_cross = (
                other
                and other.polarisation in ("VH", "HV")
                and {each.parent for each in own.sources} & {each.parent for each in other.sources}
            )
            return bool(is_cross) and all(getattr(own, name) == getattr(other, name) for name in same)

        return [each for each in self.image.choices if is_twin(scene_of(each))][:1]

    def _watch_land(self, event: Any) -> None:
        if isinstance(layer := event.value, Labels) and (layer in self.results or layer.metadata.get(ALL_LAND)):
            layer.events.paint.connect(self._take_painted)

    def _release_region(self) -> None:
        """New polygons are taken up as the region, which the user cannot mean if they are land."""
        if self.region.value is self.land.value:
            self.region.recall(None)

    def _take_painted(self, event: Any) -> None:
        self.land.value = event.source

    def _ships_in(self, source: Source) -> Array | None:
        if (points := self.ships.drawn) is None:
            return None
        # A saved list also holds the AIS tracks that had no ship.
        is_ship = np.asarray(points.features["kind"] != "ais") if "kind" in points.features else slice(None)
        places = in_pixels(self.image.value, points, points.data[is_ship]) - source.corner
        places = places[((places >= -0.5) & (places <= np.subtract(source.shape, 0.5))).all(1)]
        if not len(places):
            raise ValueError(f"{points.name} has no point on the image. Click on each ship, or let the dock find them.")
        return places

    def _take_geometry(self) -> None:
        scene, self.time.value = self.image.scene, ""
        known: dict[str, Any] = {"spacing": scene.spacing} if scene and scene.spacing else {}
        if scene and scene.viewing:
            known |= scene.viewing._asdict()
        if (
            scene
            and (flight := flight_in(scene.georeference, scene.shape, scene.spacing, scene.viewing)) is not None
            and flight % 90
        ):
            known["azimuth_axis"] = f"{flight % 180:.0f}° from up"
        self.form.show_known(known)

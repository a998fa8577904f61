"""One run of the dock: its input, and the layers that it makes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Image, Layer, Points, Shapes, Vectors

from ....sar.geometry.bearings import Point, bearing_of, direction, ray_within
from ....sar.ships import Matches
from ....sar.ships.land import CoarseLand
from ....sar.wakes.results import Survey, Views
from ...layers.metadata import ALL_LAND, AUXILIARY, CASED, CORNER, FEATURES, RUN, SCENE
from ...layers.names import SEPARATOR
from ...layers.results import Results
from ...layers.source import Source
from ...layers.wake_overlays import label_lines, wake_layer
from .land import land_layer
from .radon_view import CURSOR_COLOUR
from .ship_marks import Entry, ShipMarks, unseen_layer

_CURSOR_WIDTH = 2  # pixels of the image


class Search:
    def __init__(
        self, image: Layer, source: Source, results: Results, edited: Callable[[], None], marks: Points | None = None
    ) -> None:
        self.image, self.source, self._results = image, source, results
        self.marks = ShipMarks(source.name, source.placement, edited, marks)
        self.survey: Survey | None = None
        self.lines: list[Layer] = []
        """Those of the confirmed lines, and if they were asked for of the rejected ones and the headings."""
        self.found_land: CoarseLand | None = None
        self.land: Any = None
        """The layer of that, once it has been asked for."""
        self.is_current = True
        """Whether it is the one of its image's searches that is shown."""
        self._others: list[Layer] = []
        self._enhanced: Any = None
        self._cursor: Any = None
        self._line_count = 0
        self._hidden: list[Layer] = []
        image.events.visible.connect(self._follow_image)

    def is_orphaned(self) -> bool:
        return self._results.has_lost(self.image, self._enhanced, *self._others)

    def set_visible(self, is_visible: bool) -> None:
        """Hide all that it has drawn, or show again what that hid."""
        if is_visible:
            layers, self._hidden = self._hidden, []
        else:
            layers = [each for each in (self.land, *self.lines, *self._others) if each is not None and each.visible]
            self._hidden += layers
        for layer in layers:
            layer.visible = is_visible

    def show_enhanced(self, views: Views) -> None:
        placement = self.source.moved_to(self.image, views.corner)
        limit = 3 * float(views.enhanced.std()) or 1.0
        if self._enhanced is None:
            about = {"name": f"Enhanced{SEPARATOR}{self.source.name}", "rgb": False, "metadata": {AUXILIARY: True}}
            self._enhanced = self._results.add(Image(views.enhanced, **about, **placement), select=False)
        else:
            self._enhanced.data, self._enhanced.translate = views.enhanced, placement["translate"]
        self._enhanced.contrast_limits = self._enhanced.contrast_limits_range = (-limit, limit)

    def show_cursor(self, point: Point, step: Point) -> None:
        """Draw the whole line through a point, as far as it lies on the image."""
        shape, bearing = self.source.shape, bearing_of(np.array(step))
        ends = ray_within(shape, np.array(point) - sum(shape) * np.array(direction(bearing)), bearing)
        if self._cursor is None or self._results.has_lost(self._cursor):
            about = {"name": f"Radon cursor{SEPARATOR}{self.source.name}", "metadata": {AUXILIARY: True}}
            self._cursor = self._results.add(Shapes(ndim=2, opacity=1, **about, **self.source.placement), select=False)
        self._cursor.data = []
        if ends:
            self._cursor.add_lines([np.array(ends)], edge_color=CURSOR_COLOUR, edge_width=_CURSOR_WIDTH)

    def remove_cursor(self) -> None:
        layer, self._cursor = self._cursor, None
        self._results.remove(layer)

    def raise_ships(self) -> None:
        """On top and selected, their layer takes the keys of the review."""
        self._results.raise_up(self.marks.layer)

    def remove_enhanced(self) -> None:
        layer, self._enhanced = self._enhanced, None
        self._results.remove(layer)

    def show_part(self, part: str, is_shown: bool) -> None:
        """Show or hide the "rejected" lines or the "headings". The layer is made when it is first wanted."""
        self.lines = [each for each in self.lines if not self._results.has_lost(each)]
        if (layer := next((each for each in self.lines if _part_of(each) == part), None)) is not None:
            layer.visible = is_shown
        elif is_shown:
            self._add_part(part, select=False)

    def show_land(self, is_shown: bool) -> None:
        """Show or hide the land that was left out. Its layer is made when it is first wanted."""
        if self.land is not None and not self._results.has_lost(self.land):
            self.land.visible = is_shown
        elif is_shown and self.found_land is not None:
            self.land = land_layer(self.found_land, self.source)
            self.land.metadata[ALL_LAND] = True
            self._add_to_own_run(self.land, select=False)

    def show(self, survey: Survey) -> None:
        """Draw the ships and the wakes so far."""
        self.survey, marks = survey, self.marks
        if len(survey.wakes) != len(marks.entries):
            self._draw_ships(None)
        if sum(len(wake.lines) for wake in survey.wakes) != self._line_count:
            self._draw_lines()

    def finish(self, survey: Survey, matches: Matches | None, adds_land: bool) -> None:
        self.survey, name = survey, self.source.name
        if adds_land and survey.fleet and survey.fleet.land.mask.any():
            self.found_land = survey.fleet.land
        if survey.wakes and (views := survey.wakes[0].views) and views.deviation is not None:
            self._add(Image(views.deviation, name=f"Radon deviation, ship 1{SEPARATOR}{name}", visible=False))
        if matches is not None and matches.unseen:
            self._add(
                unseen_layer(matches.unseen, name, metadata=self._about() | {CASED: True}, **self.source.placement)
            )
        self._draw_ships(matches)
        self._draw_lines()

    def resume(self, survey: Survey, entries: list[Entry], lines: list[Layer]) -> None:
        """Take up a search whose layers a project has put back."""
        self.survey, self.marks.entries, self.lines, self._others = survey, entries, lines, [self.marks.layer]
        for layer in (*lines, self.marks.layer):
            layer.metadata.update(self._about())
        self._results.adopt([*lines, self.marks.layer])
        self.marks.draw()

    def label_lines(self, ship: int | None) -> None:
        for layer in self.lines:
            if "kind" in layer.features:
                label_lines(layer, ship)

    def add_ships(self) -> None:
        if self.marks.layer not in self._others:
            self.marks.layer.metadata.update(self._about())
            self._add(self.marks.layer)

    def _add(self, layer: Layer) -> None:
        self._others.append(self._results.add(layer))

    def _about(self) -> dict[str, Any]:
        scene = self.survey and self.survey.scene
        return {SCENE: scene, FEATURES: self.marks.features, CORNER: self.source.corner}

    def _draw_ships(self, matches: Matches | None) -> None:
        assert self.survey
        self.marks.entries = [Entry(number, wake) for number, wake in enumerate(self.survey.wakes, 1)]
        for entry, (_, record) in zip(self.marks.entries, matches or (), strict=False):
            entry.record, entry.ais = record, "matched" if record else "dark"
        self.marks.draw()
        if self.marks.entries:
            self.add_ships()

    def _draw_lines(self) -> None:
        assert self.survey
        for layer in self.lines:
            self._results.remove(layer)
        self.lines, self._line_count = [], sum(len(wake.lines) for wake in self.survey.wakes)
        self._add_part("wakes", select=True)

    def _add_part(self, part: str, select: bool) -> None:
        wakes = self.survey.wakes if self.survey else []
        if made := wake_layer(wakes, part, self.source.name, self.source.placement):
            data, arguments, kind = made
            metadata = arguments.get("metadata", {}) | self._about()
            self.lines.append(Layer.create(data, arguments | {"metadata": metadata}, kind))
            self._add_to_own_run(self.lines[-1], select)

    def _add_to_own_run(self, layer: Layer, select: bool) -> None:
        """The dock may have made other runs since."""
        self._results.add(layer, select)
        layer.metadata[RUN] = self.marks.layer.metadata.get(RUN, layer.metadata[RUN])

    def _follow_image(self, _: Any) -> None:
        if self.is_current:
            self.set_visible(self.image.visible)


def _part_of(layer: Layer) -> str:
    if isinstance(layer, Vectors):
        return "headings"
    return "rejected" if "reason" in layer.features else "wakes"

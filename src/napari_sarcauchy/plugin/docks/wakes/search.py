"""One run of the dock: its input, and the layers that it makes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from napari.layers import Image, Layer, Points, Shapes, Vectors

from ....jobs.match_ais import Traffic
from ....sar.geometry.bearings import Point, as_point, bearing_of, direction, ray_within
from ....sar.ships.land import CoarseLand
from ....sar.wakes.results import Survey, Views
from ...layers.metadata import ALL_LAND, AUXILIARY, CASED, CORNER, FEATURES, RUN, SCENE, LayerData
from ...layers.names import SEPARATOR
from ...layers.outlines import LINES
from ...layers.results import Results
from ...layers.source import Source
from ...layers.wake_overlays import LINE_WIDTH, label_lines, wake_layer
from .land import land_layer
from .radon_view import CURSOR_COLOUR
from .review import Entry, Review
from .ship_marks import ShipMarks, unseen_layer

_SHORTEST_LINE = 5  # pixels; a shorter one was a click
_GRIP = 6  # pixels of the image across a line, while a tool can drag it
_CURSOR_WIDTH = 2  # pixels of the image


class Search:
    def __init__(
        self,
        image: Layer,
        source: Source,
        results: Results,
        edited: Callable[["Search"], None],
        marks: Points | None = None,
    ) -> None:
        self.image, self.source, self._results = image, source, results
        self.review = Review()
        self.marks = ShipMarks(source.name, source.placement, self.review, marks)
        self._edited = edited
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
        self._unseen: Any = None
        self._drawn: object = None
        """What the layers of lines now show."""
        self._is_drawing = False
        self._hidden: list[Layer] = []
        image.events.visible.connect(self._follow_image)
        self.review.changed.connect(self._follow_review)

    def is_orphaned(self) -> bool:
        return self._results.has_lost(self.image, self._enhanced, *self._others)

    def set_visible(self, is_visible: bool) -> None:
        """Hide all that it has drawn, or show again what that hid."""
        if is_visible:
            layers, self._hidden = self._hidden, []
        else:
            layers = [
                each
                for each in (self.land, *self.lines, self._unseen, *self._others)
                if each is not None and each.visible
            ]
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
            about = {"name": f"Radon cursor{SEPARATOR}{self.source.name}", "metadata": {AUXILIARY: True, CASED: True}}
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

    def show(self, survey: Survey, traffic: Traffic | None = None) -> None:
        """Draw the ships and the wakes so far."""
        self.survey = survey
        self.review.begin([Entry(number, wake) for number, wake in enumerate(survey.wakes, 1)], traffic)
        self.draw_lines()

    def finish(self, survey: Survey, traffic: Traffic | None, adds_land: bool) -> None:
        if adds_land and survey.fleet and survey.fleet.land.mask.any():
            self.found_land = survey.fleet.land
        if survey.wakes and (views := survey.wakes[0].views) and views.deviation is not None:
            name = f"Radon deviation, ship 1{SEPARATOR}{self.source.name}"
            self._add(Image(views.deviation, name=name, visible=False))
        self.show(survey, traffic)

    def resume(self, survey: Survey, review: Sequence[Entry], traffic: Traffic | None, drawn: list[Layer]) -> None:
        """Take up a search whose layers a project has put back. ``drawn`` are those beside the ships'."""
        self.survey, self._others = survey, [self.marks.layer]
        self.lines = [each for each in drawn if not isinstance(each, Points)]
        self._unseen = next((each for each in drawn if isinstance(each, Points)), None)
        for layer in (*drawn, self.marks.layer):
            layer.metadata.update(self._about())
        for layer in (each for each in self.lines if _part_of(each) == "wakes"):
            self._watch(layer)
        self._results.adopt([*drawn, self.marks.layer])
        self.review.begin(review, traffic)
        self._drawn = self._to_draw()

    @property
    def drawn_layers(self) -> list[Layer]:
        return [*self.lines, *filter(None, [self._unseen])]

    def draw_lines(self) -> None:
        """Bring the lines, the headings and the tracks with no ship up to date. Each layer stays, with its look."""
        if self._to_draw() == self._drawn:
            return
        self._drawn, self._is_drawing = self._to_draw(), True
        try:
            self.lines = [each for each in self.lines if not self._results.has_lost(each)]
            for layer in self.lines:
                _refill(layer, self._layer_data(_part_of(layer)))
            if "wakes" not in map(_part_of, self.lines):
                self._add_part("wakes", select=False)
            self._draw_unseen()
        finally:
            self._is_drawing = False

    def start_drawing(self) -> None:
        """Give the user the tool that draws a line of a wake."""
        self.lines = [each for each in self.lines if not self._results.has_lost(each)]
        if (layer := next((each for each in self.lines if _part_of(each) == "wakes"), None)) is None:
            features = {"ship": np.zeros(0, int), "kind": np.zeros(0, str), "bearing": np.zeros(0)}
            about = {"name": f"Wakes{SEPARATOR}{self.source.name}", "metadata": self._about() | {CASED: True}}
            layer = Shapes(ndim=2, features=features, **about, **self.source.placement)
            self._add_lines(layer, select=True)
        layer.visible = True
        self._results.raise_up(layer)
        layer.mode = "add_line"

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

    def _follow_review(self) -> None:
        """The lines are drawn a moment later, since one of them may still be under the mouse."""
        self.marks.draw()
        if self.review.entries:
            self.add_ships()
        self._edited(self)

    def _follow_lines(self, event: Any) -> None:
        action, layer = str(event.action), event.source
        if self._is_drawing or action not in ("added", "removed", "changed"):
            return
        numbers = list(layer.features["ship"])
        for index in event.data_indices if action == "added" else ():
            numbers[index] = None  # napari gives a new shape the features of an old one
        shapes = zip(numbers, layer.data, layer.shape_type, strict=True)
        self._drawn = None
        self.review.trace(
            [
                (number, as_point(ends[0]), as_point(ends[-1]))
                for number, ends, kind in shapes
                if kind in LINES and math.dist(ends[0], ends[-1]) >= _SHORTEST_LINE
            ]
        )

    def _to_draw(self) -> object:
        return [(each.number, each.shown.lines, each.shown.ahead) for each in self.review.entries], self.review.unseen

    def _layer_data(self, part: str) -> LayerData | None:
        wakes = {each.number: each.shown for each in self.review.entries if each.review != "rejected"}
        return wake_layer(wakes, part, self.source.name, self.source.placement)

    def _draw_unseen(self) -> None:
        """A project from before the reports were kept has only this layer to tell of them."""
        if self.review.traffic is None:
            return
        layer, self._unseen = self._unseen, None
        self._results.remove(layer)
        if self.review.unseen:
            about = {"metadata": self._about() | {CASED: True}, **self.source.placement}
            self._unseen = unseen_layer(self.review.unseen, self.source.name, **about)
            self._add_to_own_run(self._unseen, select=False)

    def _add_part(self, part: str, select: bool) -> None:
        if made := self._layer_data(part):
            data, arguments, kind = made
            metadata = arguments.get("metadata", {}) | self._about()
            self._add_lines(Layer.create(data, arguments | {"metadata": metadata}, kind), select)

    def _add_lines(self, layer: Layer, select: bool) -> None:
        self.lines.append(layer)
        self._add_to_own_run(layer, select)
        if _part_of(layer) == "wakes":
            self._watch(layer)
        else:
            layer.editable = False

    def _watch(self, lines: Layer) -> None:
        lines.events.data.connect(self._follow_lines)
        lines.events.mode.connect(lambda event: _fit_width(event.source))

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


def _refill(layer: Layer, made: LayerData | None) -> None:
    if isinstance(layer, Vectors):
        layer.data = made[0] if made else np.zeros((0, 2, 2))
        return
    layer.selected_data, layer.text = set(), None
    layer.data = []
    layer.features = layer.features.iloc[:0]
    if made:
        ends, look, _ = made
        layer.add_lines(ends, edge_color=look["edge_color"], edge_width=look["edge_width"])
        layer.features = look["features"]
        _fit_width(layer)


def _fit_width(layer: Layer) -> None:
    """napari picks a line only within its own width, which is otherwise kept thin to show the sea."""
    if len(layer.data):
        layer.edge_width = _GRIP if str(layer.mode) in ("select", "direct") else LINE_WIDTH

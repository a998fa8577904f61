"""The ships on the canvas: their marks, their numbers, and what the user has said of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Points
from scipy.spatial import KDTree

from ....io.export.vectors import Feature, ship_feature, unseen_feature
from ....sar.geometry.bearings import Point, as_point
from ....sar.ships import AisRecord, Match
from ....sar.wakes.detection import NOT_SEARCHED
from ....sar.wakes.results import Wake
from ...layers.metadata import CASED
from ...layers.names import SEPARATOR

# Okabe and Ito's green, orange, sky blue and purple, which the colour-blind can tell apart.
_COLOURS = {"rejected": "grey", "accepted": "white", "matched": "#009e73", "dark": "#e69f00", "": "#56b4e9"}
_UNSEEN = "#cc79a7"
_LABEL = 16, 34  # screen pixels down and across that a number needs
_LOOK = {"face_color": "transparent", "size": 16, "canvas_size_limits": (18, 18)}


@dataclass
class Entry:
    number: int
    wake: Wake
    record: AisRecord | None = None
    ais: str = ""
    """Once AIS is read, "matched" or "dark"."""
    review: str = ""
    """Once the user has seen it, "accepted", "rejected" or "added"."""

    def feature(self) -> Feature:
        feature = ship_feature(self.number, Match(self.wake, self.record) if self.ais else self.wake)
        return feature._replace(properties={**feature.properties, **({"review": self.review} if self.review else {})})


class ShipMarks:
    """Keeps a list of entries and a Points layer in step, whichever is changed."""

    def __init__(
        self, name: str, placement: dict[str, Any], changed: Callable[[], None], layer: Points | None = None
    ) -> None:
        if layer is None:
            layer = Points(ndim=2, name=f"Ships{SEPARATOR}{name}", metadata={CASED: True}, **_LOOK, **placement)
        self.layer = layer
        self._changed = changed
        self.entries: list[Entry] = []
        self.features: list[Feature] = []
        """What is saved of them. It is the same list for good, which the layers of their wakes share."""
        self.is_edited = False
        self._is_drawing, self._labelled = False, np.zeros(0, int)
        self.layer.events.data.connect(self._follow_layer)

    def draw(self) -> None:
        entries, self._is_drawing = self.entries, True
        self.features[:] = [each.feature() for each in entries]
        self.layer.data = np.reshape([each.wake.ship for each in entries], (-1, 2))
        self.layer.features = {"ship": np.array([each.number for each in entries], int)}
        if entries:
            self.layer.border_color = [_COLOURS.get(each.review or each.ais, "white") for each in entries]
        self.layer.selected_data, self._is_drawing, self._labelled = set(), False, np.array([-1])

    def add(self, place: Point) -> None:
        self.entries.append(self._added(place, 0))
        self.draw()

    def label(self, zoom: float, first: int | None) -> None:
        """Number as many ships as have room on the screen: the ``first``, and then the surest."""
        if not self.entries:
            return
        origin, down, across = (np.array(self.layer.data_to_world(each)) for each in ((0, 0), (1, 0), (0, 1)))
        places = self.layer.data @ [down - origin, across - origin] * zoom / _LABEL
        tree, is_free, shown = KDTree(places), np.ones(len(places), bool), []
        for index in ([] if first is None else [first]) + list(range(len(places))):
            if is_free[index]:
                shown.append(index)
                is_free[tree.query_ball_point(places[index], 1, np.inf)] = False
        if not np.array_equal(np.sort(shown), self._labelled):
            self._labelled, labels = np.sort(shown), [""] * len(places)
            for index in shown:
                labels[index] = f"   {self.entries[index].number}"
            self.layer.text = {"string": labels, "size": 10, "color": "white", "anchor": "lower_left"}

    def _added(self, place: Any, later: int) -> Entry:
        number = max((each.number for each in self.entries), default=0) + 1 + later
        return Entry(number, Wake(as_point(place), speed_note=NOT_SEARCHED), review="added")

    def _follow_layer(self, event: Any) -> None:
        """napari's own tools add, move and delete points too."""
        if self._is_drawing or str(event.action) not in ("added", "removed", "changed"):
            return
        known, entries, count = {each.number: each for each in self.entries}, [], 0
        for place, number in zip(self.layer.data, self.layer.features["ship"], strict=True):
            if (entry := known.pop(number, None)) is None:
                entry, count = self._added(place, count), count + 1
            entries.append(replace(entry, wake=replace(entry.wake, ship=as_point(place))))
        self.entries, self.is_edited = entries, True
        self.draw()
        self._changed()


def unseen_layer(records: Sequence[AisRecord], name: str, **arguments: Any) -> Points:
    """Mark the tracks that no ship was found for."""
    rows = [unseen_feature(each).properties for each in records]
    features = {column: [row[column] for row in rows] for column in rows[0]}
    look = _LOOK | {"symbol": "square", "border_color": _UNSEEN}
    return Points(
        [each.position for each in records],
        name=f"AIS with no ship{SEPARATOR}{name}",
        features=features,
        **look,
        **arguments,
    )

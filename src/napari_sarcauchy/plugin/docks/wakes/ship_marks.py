"""The ships on the canvas: their marks and their numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from napari.layers import Points
from scipy.spatial import KDTree

from ....io.export.vectors import Feature, unseen_feature
from ....sar.geometry.bearings import as_point
from ....sar.ships import AisRecord
from ...layers.metadata import CASED
from ...layers.names import SEPARATOR
from .review import Entry, Review

# Okabe and Ito's green, orange, sky blue and purple, which the colour-blind can tell apart.
_COLOURS = {"matched": "#009e73", "dark": "#e69f00", "": "#56b4e9"}
_REJECTED = "grey"
_SYMBOLS = {"rejected": "x", "accepted": "diamond"}
_UNSEEN = "#cc79a7"
_LABEL = 16, 34  # screen pixels down and across that a number needs
_LOOK = {"face_color": "transparent", "size": 16, "canvas_size_limits": (18, 18)}


class ShipMarks:
    """A Points layer that shows a review's ships. What napari's own tools do to it goes back to the review."""

    def __init__(self, name: str, placement: dict[str, Any], review: Review, layer: Points | None = None) -> None:
        if layer is None:
            layer = Points(ndim=2, name=f"Ships{SEPARATOR}{name}", metadata={CASED: True}, **_LOOK, **placement)
        self.layer, self._review = layer, review
        self.features: list[Feature] = []
        """What is saved of them. It is the same list for good, which the layers of their wakes share."""
        self._is_drawing, self._labelled = False, np.zeros(0, int)
        self.layer.events.data.connect(self._follow_layer)

    @property
    def entries(self) -> list[Entry]:
        return self._review.entries

    def draw(self) -> None:
        entries, self._is_drawing = self.entries, True
        self.features[:] = [each.feature() for each in entries]
        self.layer.data = np.reshape([each.wake.ship for each in entries], (-1, 2))
        self.layer.features = {"ship": np.array([each.number for each in entries], int)}
        if entries:  # the colours come last, since they have the casing drawn again
            self.layer.symbol = [_SYMBOLS.get(each.review, "disc") for each in entries]
            self.layer.border_color = [
                _REJECTED if each.review == "rejected" else _COLOURS[each.ais] for each in entries
            ]
        self.layer.selected_data, self._is_drawing, self._labelled = set(), False, np.array([-1])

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

    def _follow_layer(self, event: Any) -> None:
        if not self._is_drawing and str(event.action) in ("added", "removed", "changed"):
            self._review.place(list(zip(self.layer.features["ship"], map(as_point, self.layer.data), strict=True)))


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

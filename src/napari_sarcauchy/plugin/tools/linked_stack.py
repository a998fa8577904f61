"""A stack of results on napari's slider, tied to a cursor in a plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from napari.components import Dims
from napari.layers import Image
from pyqtgraph import InfiniteLine

from ...core.arrays import Array
from ...sar.image.scene import Scene
from ..frame.subscriptions import Subscriptions
from ..layers.metadata import AUXILIARY, FRAME
from ..layers.results import Results
from .bound_job import BoundJob


class LinkedStack:
    """Moving either the slider or the cursor moves the other. Only the latest stack is tied."""

    def __init__(self, dims: Dims, results: Results, subscriptions: Subscriptions, cursor: InfiniteLine) -> None:
        self._dims, self._results, self._cursor, self._places = dims, results, cursor, np.zeros(1)
        self.layer: Any = None
        self._labels: list[str] = []
        subscriptions.listen(dims.events.current_step, self._follow_slider)
        cursor.sigDragged.connect(lambda line: self.go_to(line.value()))

    @property
    def index(self) -> int | None:
        """The frame that is shown, or None if the stack is gone."""
        if self.layer is None or self._results.has_lost(self.layer):
            return None
        return int(np.clip(round(self._dims.point[-self.layer.ndim]), 0, len(self._places) - 1))

    def show(
        self,
        bound: BoundJob,
        like: Scene,
        frames: Sequence[Array],
        places: Any,
        name: str,
        axis: str,
        values: Sequence[float],
    ) -> None:
        """``places`` are where in the plot the frames belong, and ``values`` what the slider says of each."""
        place, look = dict(bound.placement(like)), bound.look(like) | {"metadata": {AUXILIARY: True}}
        if place.pop("metadata", None) and (frame := bound.inputs[0].metadata.get(FRAME)):
            place = {"translate": (0, 0), "axis_labels": ("y", "x")} | frame.placement(like)
        # napari fits the remaining transforms, which are for fewer axes, to the last ones.
        for key, first in (("scale", 1), ("translate", 0), ("units", "pixel"), ("axis_labels", axis)):
            place[key] = (first, *place[key])
        self.layer = None  # adding a layer moves the slider
        self.tie(
            self._results.add(Image(np.stack(frames), name=name, rgb=False, **look, **place)), places, axis, values
        )

    def tie(self, layer: Any, places: Any, axis: str, values: Sequence[float]) -> None:
        """Follow a stack that is in the viewer already."""
        self.layer, self._places = layer, np.asarray(places, float)
        self._labels = [f"{axis} {value:g}" for value in values]
        self._cursor.show()
        self._follow_slider()

    def go_to(self, place: float) -> None:
        """Show the frame that is nearest to a place in the plot."""
        if self.index is not None:
            self._dims.set_point(self._dims.ndim - self.layer.ndim, int(np.abs(self._places - place).argmin()))
            self._follow_slider()

    def _follow_slider(self, _: Any = None) -> None:
        if (index := self.index) is not None:
            self._cursor.setValue(self._places[index])
            if self.layer.visible:
                self._dims.set_axis_label(self._dims.ndim - self.layer.ndim, self._labels[index])

"""A stack of results on napari's slider, tied to a cursor in a plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from napari.layers import Image

from ..core.arrays import Array
from ..sar.scene import Scene
from .layers import AUXILIARY
from .trial import Trial


class LinkedStack:
    """Moving either the slider or the cursor moves the other. Only the latest stack is tied."""

    def __init__(self, dock: Any, cursor: Any) -> None:
        self._dock, self._cursor, self._places = dock, cursor, np.zeros(1)
        self.layer: Any = None
        dock.listen(dock.viewer.dims.events.current_step, self._follow_slider)
        cursor.sigDragged.connect(lambda line: self.go_to(line.value()))

    @property
    def index(self) -> int | None:
        """The frame that is shown, or None if the stack is gone."""
        if self.layer is None or self._dock.has_lost(self.layer):
            return None
        return int(np.clip(round(self._dock.viewer.dims.point[-self.layer.ndim]), 0, len(self._places) - 1))

    def show(self, trial: Trial, like: Scene, frames: Sequence[Array], places: Any, name: str, axis: str) -> None:
        """``places`` are where in the plot the frames belong."""
        place, look = trial.placement(like), trial.look(like) | {"metadata": {AUXILIARY: True}}
        # napari fits the remaining transforms, which are for fewer axes, to the last ones.
        for key, first in (("scale", 1), ("translate", 0), ("units", "pixel"), ("axis_labels", axis)):
            place[key] = (first, *place[key])
        self.layer, self._places = None, np.asarray(places, float)
        self.layer = self._dock.add_result(Image(np.stack(frames), name=name, rgb=False, **look, **place))
        self._cursor.show()

    def go_to(self, place: float) -> None:
        """Show the frame that is nearest to a place in the plot."""
        if self.index is not None:
            dims = self._dock.viewer.dims
            dims.set_point(dims.ndim - self.layer.ndim, int(np.abs(self._places - place).argmin()))
            self._follow_slider()

    def _follow_slider(self, _: Any = None) -> None:
        if (index := self.index) is not None:
            self._cursor.setValue(self._places[index])

"""A layer that follows a dock's controls, and goes when the user runs the job or leaves the dock."""

from typing import Any

from napari.layers import Layer

from ..frame.runner import Runner
from ..layers.metadata import LayerData
from ..layers.results import Results


class PassingLayer:
    def __init__(self, results: Results, runner: Runner) -> None:
        self._results, self.is_wanted = results, False
        self._layer: Any = None
        runner.ended.connect(lambda _: self.end())

    @property
    def layer(self) -> Any:
        """It is None once the user has deleted it."""
        return None if self._results.has_lost(self._layer) else self._layer

    def show(self, data: LayerData) -> None:
        self._results.remove(self._layer)
        self._layer = self._results.add(Layer.create(*data), select=False)

    def end(self) -> None:
        layer, self._layer, self.is_wanted = self._layer, None, False
        self._results.remove(layer)

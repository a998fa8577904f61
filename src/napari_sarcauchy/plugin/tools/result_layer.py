"""The layer that a job's estimates stream into."""

from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Image, Layer

from ...sar.image.scene import Scene
from ..frame.task import Task
from ..layers.images import contrast
from ..layers.metadata import FRAME, SCENE, UNSETTLED
from ..layers.results import Results
from .bound_job import BoundJob


class ResultLayer:
    """One layer, made when there is first something to show."""

    def __init__(self, results: Results, name: str, select: bool = True, **metadata: Any) -> None:
        self._results, self._name, self._select, self._metadata = results, name, select, metadata
        self.layer: Any = None

    def display(self, bound: BoundJob, scene: Scene, **look: Any) -> Layer:
        look, place = look or bound.look(scene), dict(bound.placement(scene))
        metadata = (
            place.pop("metadata", {})
            | look.pop("metadata", {})
            | self._metadata
            | {SCENE: replace(scene, name=self._name)}
        )
        picture = bound.picture(scene) if "picture" not in look else look.pop("picture")
        if self.layer is None:
            layer = Image(picture, name=self._name, rgb=False, metadata=metadata, **look, **place)
            self.layer = self._results.add(layer, self._select)
        else:
            self.layer.metadata.update({key: each for key, each in metadata.items() if key not in (FRAME, UNSETTLED)})
            self.layer.data = picture
            if metadata.get(UNSETTLED) and (frame := self.layer.metadata[FRAME]):
                place = frame.placement(scene)
                self.layer.affine = place["affine"]
            for name in place.keys() & {"scale", "translate"}:
                if list(getattr(self.layer, name)) != list(place[name]):
                    setattr(self.layer, name, place[name])
        return self.layer


def mark_unfinished(layer: Layer | None, ending: str) -> None:
    """The word goes first, where the layer list always shows it."""
    if layer is not None:
        layer.name = f"({ending}) {layer.name}"


class StreamingTask(Task):
    """A task whose pictures go into one layer."""

    def __init__(self, bound: BoundJob, results: Results, layer: ResultLayer) -> None:
        self.bound, self.results, self.target = bound, results, layer

    def show(self, picture: Scene) -> None:
        self.target.display(self.bound, picture)

    def abandon(self, ending: str) -> None:
        if not self.is_live:
            mark_unfinished(self.target.layer, ending)

    def is_orphaned(self) -> bool:
        return self.results.has_lost(*self.bound.inputs, self.target.layer)

    def add_beside(self, scene: Scene, name: str, **style: Any) -> None:
        """Add an image on the result's grid that is not to be looked at as the result is."""
        look = contrast(np.asarray(scene), scene.domain) | {"picture": scene.data} | style
        ResultLayer(self.results, name, select=False).display(self.bound, scene, **look)

"""A job that makes an image, bound to a snapshot of its input; and the layer that its results stream into."""

from dataclasses import replace
from typing import Any, ClassVar

from napari.layers import Image

from ..core.arrays import Array
from ..sar.job import Job
from ..sar.scene import Scene
from ..sar.uncertainty import Posterior
from .layers import SCENE


class Trial:
    """Run, preview, sweep, compare and sample all go through one of these. Its jobs touch nothing of the window."""

    YARDSTICK: ClassVar[tuple[str, dict[str, Any]]]
    """The name of the classical method, and the settings that choose it."""
    name: str
    inputs: tuple[Any, ...]
    """The layers that it was made from."""
    measure: str
    """What ``quality`` gives."""

    def running(self, settings: Any) -> Job[Scene]:
        """Its pictures are scenes."""
        raise NotImplementedError

    def sampling(self, settings: Any, samples: int) -> Job[Posterior]:
        raise NotImplementedError

    def quality(self, result: Scene) -> float:
        raise NotImplementedError

    def assessing(self, result: Scene) -> Job[tuple[list[str], list[Scene]]]:
        """Return the lines of a report, and any further images on the result's grid."""
        raise NotImplementedError

    def title(self, settings: Any) -> str:
        raise NotImplementedError

    def picture(self, scene: Scene) -> Array:
        raise NotImplementedError

    def placement(self, scene: Scene) -> dict[str, Any]:
        raise NotImplementedError

    def look(self, scene: Scene) -> dict[str, Any]:
        """Return the contrast, and any metadata that the picture needs. They are the source's where they can be."""
        raise NotImplementedError


class Output:
    """One layer, made when there is first something to show."""

    def __init__(self, dock: Any, name: str, select: bool = True, **metadata: Any) -> None:
        self._dock, self._name, self._select, self._metadata = dock, name, select, metadata
        self.layer: Any = None

    def display(self, trial: Trial, scene: Scene, **look: Any) -> Any:
        look, place = look or trial.look(scene), trial.placement(scene)
        metadata = look.pop("metadata", {}) | self._metadata | {SCENE: replace(scene, name=self._name)}
        picture = trial.picture(scene) if "picture" not in look else look.pop("picture")
        if self.layer is None:
            layer = Image(picture, name=self._name, rgb=False, metadata=metadata, **look, **place)
            self.layer = self._dock.add_result(layer, self._select)
        else:
            self.layer.metadata.update(metadata)
            self.layer.data = picture
            for name in ("scale", "translate"):
                if list(getattr(self.layer, name)) != list(place[name]):
                    setattr(self.layer, name, place[name])
        return self.layer

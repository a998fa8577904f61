"""A job that makes an image, bound to a snapshot of its input and its settings."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

from napari.layers import Layer

from ...core.arrays import Array
from ...core.progress import Work
from ...core.sampling import ChainSettings
from ...sar.image.scene import Scene
from ..frame.task import Score


class Assessment(NamedTuple):
    scores: list[Score]
    """The one that tells most comes first."""
    report: list[str]
    extras: Sequence[Scene] = ()
    """Further images on the result's grid."""


class BoundJob:
    """Run, preview, sweep, compare and sample all go through one of these. Its jobs touch nothing of the window."""

    YARDSTICK: ClassVar[tuple[str, dict[str, object]] | None] = None
    """The name of the classical method, if there is one, and the settings that choose it."""
    ON_STOPPING: ClassVar[str] = ""
    """Why the default method takes no more iterations on auto, though it has not converged."""
    name: str
    settings: Any
    """As the controls stood."""
    inputs: tuple[Layer, ...]
    """The layers that it was made from."""
    measure: str
    """What ``quality`` gives."""

    def running(self, settings: Any) -> Work[Scene]:
        """Its pictures are scenes."""
        raise NotImplementedError

    def sampling(self, samples: int, chain: ChainSettings) -> Work[tuple[Scene, Scene]]:
        """Return the posterior's mean and standard deviation."""
        raise NotImplementedError

    def quality(self, result: Scene) -> float:
        raise NotImplementedError

    def assessing(self, result: Scene) -> Work[Assessment]:
        raise NotImplementedError

    def original(self) -> Layer | None:
        """Return the layer that shows the input as an image, if it is one."""
        return None

    def title(self) -> str:
        """Return the name of the result's layer."""
        raise NotImplementedError

    def picture(self, scene: Scene) -> Array:
        raise NotImplementedError

    def placement(self, scene: Scene) -> dict[str, Any]:
        raise NotImplementedError

    def look(self, scene: Scene) -> dict[str, Any]:
        """Return the contrast, and any metadata that the picture needs. They are the source's where they can be."""
        raise NotImplementedError


Bind = Callable[[], BoundJob]
"""Reads a dock's controls, or raises a ``ValueError`` that says what is wrong with them."""

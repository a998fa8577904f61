"""A visible image as something to measure."""

import weakref
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Array
from ....core.lazy import LazyImage
from ....sar.image.radiometry import PLAIN
from ....sar.image.scene import Scene
from ...layers.display import domain_held
from ...layers.metadata import AUXILIARY, scene_behind, scene_of
from ...view import GroundView

_MOST = 6  # images that are measured, from the top down
_guesses: "weakref.WeakKeyDictionary[Any, str]" = weakref.WeakKeyDictionary()


class Probe(NamedTuple):
    """It is a snapshot, safe to use from another thread."""

    name: str
    scene: Scene
    """The plane that is shown."""
    to_pixels: Array
    """From the canvas's (down, across, 1)."""

    def pixels_at(self, world: Array) -> Array:
        return np.column_stack([world, np.ones(len(world))]) @ self.to_pixels.T

    def covers(self, world: Array) -> bool:
        pixels = self.pixels_at(world)
        return bool(((pixels >= -0.5) & (pixels < np.subtract(self.scene.shape, 0.5))).all(1).any())

    @property
    def unit(self) -> str:
        return (self.scene.unit or "") if self.scene.domain == PLAIN else "dB"


def probes_of(view: GroundView) -> list[Probe]:
    layers = [each for each in view.images if not each.rgb and (scene_of(each) or not each.metadata.get(AUXILIARY))]
    return [_probe(layer, view.viewer.dims.point) for layer in layers[:_MOST]]


def _probe(layer: Any, point: tuple[float, ...]) -> Probe:
    data = layer.data[0] if layer.multiscale else layer.data
    lead = tuple(point[-layer.ndim : -2])
    origin, down, across = (np.array(layer.world_to_data((*lead, *each))) for each in ((0, 0), (1, 0), (0, 1)))
    if (scene := scene_behind(data, layer.metadata)) is None:
        if layer not in _guesses:
            _guesses[layer] = domain_held(layer)
        scene = Scene(data, _guesses[layer], domain_guessed=True)
    if scene.ndim > 2:
        index, stack = (
            tuple(np.clip(np.rint(origin[:-2]), 0, np.subtract(scene.shape[:-2], 1)).astype(int).tolist()),
            scene.data,
        )
        plane = LazyImage((stack.shape[-2], stack.shape[-1]), stack.dtype, lambda *window: stack[*index, *window])
        scene = replace(scene, data=stack[index] if isinstance(stack, np.ndarray) else plane)
    return Probe(
        layer.name, replace(scene, name=layer.name), np.column_stack([down - origin, across - origin, origin])[-2:]
    )

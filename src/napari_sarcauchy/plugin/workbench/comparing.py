"""Setting runs' images against each other on the canvas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from napari.layers import Image, Layer

from ...sar.image.metrics import intensity_of
from ...sar.image.radiometry import PLAIN
from ..layers.display import DIVERGING
from ..layers.metadata import SCENE, scene_of
from ..layers.source import Source
from ..view import GroundView
from ..view.swipe import Swipe

_SAME_PLACE = 0.01  # pixels


class Comparing:
    def __init__(self, view: GroundView, swipe: Swipe) -> None:
        self._view, self.swipe = view, swipe
        self.is_swiping = False
        """Whether it began the swipe. One that was begun in Inspect goes on from run to run."""
        self.difference: Layer | None = None
        """The latest, which is hidden when the comparison ends."""

    def swipe_between(self, left: Layer, right: Layer) -> None:
        self.end()
        for layer in (left, right):
            self.bring_up(layer)
        self.swipe.start()
        self.is_swiping = True

    def in_grid(self, layers: Sequence[Layer]) -> None:
        self.end()
        self.swipe.stop()
        self._view.grid.show(layers)

    def bring_up(self, layer: Layer) -> None:
        """Show a layer over all the other images, and under what is drawn on them."""
        layers = self._view.viewer.layers
        layer.visible = True
        above = max(index for index, each in enumerate(layers) if isinstance(each, Image)) + 1
        drawn = [each for each in layers[layers.index(layer) : above] if not isinstance(each, Image)]
        for each in (layer, *drawn):
            layers.move(layers.index(each), above)

    def end(self) -> None:
        if self.is_swiping:
            self.swipe.stop()
        self.is_swiping = False
        self._view.grid.end()
        if self.difference is not None:
            self.difference.visible, self.difference = False, None


def difference_layer(first: Layer, second: Layer, name: str) -> Image:
    """Return the second image over the first, in dB."""
    scenes = [scene for scene in map(scene_of, (first, second)) if scene and scene.domain != PLAIN]
    if len(scenes) < 2 or not all(isinstance(each.data, np.ndarray) for each in scenes):
        raise ValueError("A difference is taken of two images of backscatter that are in memory.")
    ends = np.zeros(first.ndim), np.array(scenes[0].shape)
    if scenes[0].shape != scenes[1].shape or not all(
        np.allclose(second.world_to_data(first.data_to_world(each)), each, rtol=0, atol=_SAME_PLACE) for each in ends
    ):
        raise ValueError("These two results are on different grids, so they have no difference. Use Swipe.")
    with np.errstate(all="ignore"):
        decibels = (10 * np.log10(intensity_of(scenes[1]) / intensity_of(scenes[0]))).astype(np.float32)
    decibels[~np.isfinite(decibels)] = np.nan
    reach = max(float(np.quantile(np.abs(np.nan_to_num(decibels)), 0.99)), 1e-3)
    about = {"domain": PLAIN, "kind": "other", "unit": "dB", "name": name, "nodata": None, "provenance": ()}
    look = {"colormap": DIVERGING, "contrast_limits": (-reach, reach), "rgb": False}
    metadata = {SCENE: replace(scenes[1], data=decibels, **about)}  # type: ignore[arg-type]
    layer = Image(decibels, name=name, metadata=metadata, **look, **Source.of(second).placement)
    layer.colorbar.visible = True
    return layer

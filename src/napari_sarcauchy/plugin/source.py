"""From a layer, and a region drawn on it, to a job's input; and where that job's results belong."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..io.arrays import is_grey
from ..sar.scene import Scene
from .layers import SCENE


@dataclass(frozen=True, eq=False)
class Source:
    """A snapshot of a layer, safe to use from another thread and after the layer is gone."""

    name: str
    whole: Any
    """A scene, or an array if the layer came from elsewhere. It may be lazy."""
    rgb: bool
    window: tuple[slice, slice]
    placement: dict[str, Any]
    """The layer arguments that put an image of the window in register."""

    @classmethod
    def of(cls, layer: Any, region: Any = None) -> Self:
        data = layer.data[0] if layer.multiscale else layer.data
        shape = data.shape[:-1] if layer.rgb else data.shape
        scene = layer.metadata.get(SCENE)
        if isinstance(scene, Scene) and scene.shape == shape:
            data = scene if scene.domain == "complex" else replace(scene, data=data)
        window = (slice(0, shape[-2]), slice(0, shape[-1])) if region is None else _window(layer, region, shape)
        corner = [0] * (len(shape) - 2) + [window[0].start, window[1].start]
        placement = {name: getattr(layer, name) for name in ("scale", "rotate", "shear", "units", "axis_labels")}
        placement["affine"] = layer.affine.affine_matrix.copy()
        placement["translate"] = layer.affine.inverse(layer.data_to_world(corner))
        return cls(layer.name, data, layer.rgb, window, placement)

    def load(self) -> Any:
        """Return the window, as a scene or an array."""
        if isinstance(self.whole, Scene):
            return self.whole.crop(*self.window)
        if not self.rgb:
            return self.whole[..., *self.window]
        channels = np.moveaxis(np.asarray(self.whole[..., *self.window, :]), -1, 0)
        if not is_grey(channels, 6 * (channels.dtype == np.uint8)):
            raise ValueError(f"{self.name} is a colour picture. Split it into channels, and choose one.")
        return channels[1]

    def moved_to(self, layer: Any, corner: tuple[float, float]) -> dict[str, Any]:
        """Return the placement of an image whose first pixel is at ``corner`` in the window."""
        place = np.add(corner, [axis.start for axis in self.window])
        return self.placement | {"translate": layer.affine.inverse(layer.data_to_world(place))}

    def finer(self, factor: int) -> dict[str, Any]:
        """Return the placement of a grid ``factor`` times as fine, whose first pixel has the same centre."""
        scale = np.array(self.placement["scale"], float)
        scale[-2:] /= factor
        return self.placement | {"scale": scale}


def in_pixels(layer: Any, other: Any, positions: Any) -> Any:
    """Return positions on ``other`` as [position, (row, column)] of ``layer``."""
    world = [np.pad(other.data_to_world(position), (max(layer.ndim - other.ndim, 0), 0)) for position in positions]
    return np.array([layer.world_to_data(position)[-2:] for position in world]).reshape(-1, 2)


def _window(layer: Any, region: Any, shape: tuple[int, ...]) -> tuple[slice, slice]:
    """Return the pixels within the bounds of the selected shape, or else of the newest."""
    if not len(region.data):
        raise ValueError(f"{region.name} has no shape. Draw a rectangle in it, or choose the whole image.")
    corners = in_pixels(layer, region, region.data[max(region.selected_data, default=-1)])
    first = np.maximum(np.ceil(corners.min(0) - 1e-4), 0).astype(int)
    last = np.minimum(np.ceil(corners.max(0) - 1e-4), shape[-2:]).astype(int)
    if (last <= first).any():
        raise ValueError(f"The region in {region.name} holds no pixel of {layer.name}. Draw it on the image.")
    return slice(int(first[0]), int(last[0])), slice(int(first[1]), int(last[1]))

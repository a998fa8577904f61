"""From a layer, and a region drawn on it, to a job's input; and where that job's results belong."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...core.arrays import Array
from ...io.bands.arrays import GREY_TOLERANCE, is_grey
from ...sar.image.patches import survey
from ...sar.image.radiometry import guess_domain
from ...sar.image.scene import Scene
from .metadata import OPENED, SCENE, scene_behind
from .outlines import areas_in, to_pixels, to_world

_ROUNDING = 0.01  # pixels by which a shape's single precision may move it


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
    data_code: str = "data"

    @classmethod
    def of(cls, layer: Any, region: Any = None) -> Self:
        """``region`` is a Shapes layer, or corners as [corner, (row, column)] of the layer, or None for all of it."""
        data = layer.data[0] if layer.multiscale else layer.data
        shape = data.shape[:-1] if layer.rgb else data.shape
        data = data if layer.rgb else scene_behind(data, layer.metadata) or data
        window = (slice(0, shape[-2]), slice(0, shape[-1])) if region is None else _window(layer, region, shape)
        corner = [0] * (len(shape) - 2) + [window[0].start, window[1].start]
        placement = {name: getattr(layer, name) for name in ("scale", "rotate", "shear", "units", "axis_labels")}
        placement["affine"] = layer.affine.affine_matrix.copy()
        placement["translate"] = layer.affine.inverse(layer.data_to_world(corner))
        return cls(layer.name, data, layer.rgb, window, placement, "data[0]" if layer.multiscale else "data")

    @property
    def full_shape(self) -> tuple[int, ...]:
        return tuple(self.whole.shape[: -1 if self.rgb else None][-2:])

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.stop - axis.start for axis in self.window)

    @property
    def corner(self) -> tuple[int, int]:
        return self.window[0].start, self.window[1].start

    def as_python(self, bare: bool = False) -> str:
        """Return code that gives what ``load`` does, or if ``bare`` what ``pixels`` does, in napari's console."""
        is_scene, (rows, columns) = isinstance(self.whole, Scene), self.window
        code = f"viewer.layers[{self.name!r}]." + (f"metadata[{SCENE!r}]" if is_scene else self.data_code)
        if self.rgb:
            code += "[..., 1]"
        if self.shape == self.full_shape:
            return code
        if bare and not is_scene:
            return f"{code}[..., {rows.start}:{rows.stop}, {columns.start}:{columns.stop}]"
        if not is_scene:
            code = f"sc.Scene({code}, {self._scene.domain!r}, domain_guessed=True)"
        return f"{code}.crop(slice({rows.start}, {rows.stop}), slice({columns.start}, {columns.stop}))"

    def as_flags(self, layer: Any) -> tuple[str, list[str]]:
        """Return the file and the flags that give a command this window of a layer."""
        if OPENED not in layer.metadata:
            raise ValueError(f"{self.name} is in no file.")
        path, band, stated = layer.metadata[OPENED]
        flags = ["--bands", str(band + 1)]
        flags += [f"--{name}={value}" for name, value in stated.items() if value is not None]
        if self.shape != self.full_shape:
            flags += ["--region", *map(str, (*self.corner, *self.shape))]
        return str(path), flags

    def pixels(self) -> Any:
        """Return the window as a scene if the layer has one, and else as an array with no domain."""
        return self.load() if isinstance(self.whole, Scene) else self._values[..., *self.window]

    def load(self) -> Any:
        """Return the window, which knows its whole image. What is on disk stays there until a job has room for it."""
        if self.shape == self.full_shape and not isinstance(self.whole, Scene):
            return self._values
        return self._scene.crop(*self.window, lazy=not isinstance(self._scene.data, np.ndarray))

    @cached_property
    def _scene(self) -> Scene:
        if isinstance(self.whole, Scene):
            return self.whole
        sample = self._values if isinstance(self._values, np.ndarray) else self._values[..., *self.window]
        return Scene(self._values, guess_domain(survey(sample)), name=self.name, domain_guessed=True)

    @cached_property
    def _values(self) -> Any:
        if not self.rgb:
            return self.whole
        channels = np.stack([survey(self.whole[..., channel]) for channel in range(3)])
        if not is_grey(channels, GREY_TOLERANCE * (channels.dtype == np.uint8)):
            raise ValueError(f"{self.name} is a colour picture. Split it into channels, and choose one.")
        return self.whole[..., 1]

    def moved_to(self, layer: Any, corner: tuple[float, float]) -> dict[str, Any]:
        """Return the placement of an image whose first pixel is at ``corner`` in the window."""
        place = np.add(corner, self.corner)
        return self.placement | {"translate": layer.affine.inverse(layer.data_to_world(place))}

    def finer(self, factor: float) -> dict[str, Any]:
        """Return the placement of a grid ``factor`` times as fine, whose first pixel has the same centre."""
        scale = np.array(self.placement["scale"], float)
        scale[-2:] /= factor
        return self.placement | {"scale": scale}


def in_pixels(layer: Any, other: Any, positions: Any) -> Any:
    """Return positions on ``other`` as [position, (row, column)] of ``layer``."""
    return to_pixels(layer, to_world(other, positions))


def _window(layer: Any, region: Any, shape: tuple[int, ...]) -> tuple[slice, slice]:
    """Return the pixels within the bounds of the selected shape, or else of the newest."""
    corners, place = region, "The region"
    if not isinstance(region, np.ndarray):
        if not (areas := areas_in(region)):
            raise ValueError(f"{region.name} has no shape. Draw a rectangle in it, or choose the whole image.")
        corners = in_pixels(layer, region, region.data[max(set(areas) & set(region.selected_data), default=areas[-1])])
        place = f"The region in {region.name}"
    first = np.maximum(np.ceil(corners.min(0) - _ROUNDING), 0).astype(int)
    last = np.minimum(np.ceil(corners.max(0) - _ROUNDING), shape[-2:]).astype(int)
    if (last <= first).any():
        raise ValueError(f"{place} holds no pixel of {layer.name}. Move it onto the image.")
    return slice(int(first[0]), int(last[0])), slice(int(first[1]), int(last[1]))


def in_view(viewer: Any, layer: Any, side: int) -> Array:
    """Return the corners, in a layer's pixels, of what the canvas shows of it, cut to a middle square of ``side``."""
    camera, shape = viewer.scene.camera, Source.of(layer).full_shape
    reach = np.divide(viewer.canvas.size, 2 * camera.zoom)
    world = [np.add(camera.center[-2:], reach * signs) for signs in ((-1, -1), (-1, 1), (1, -1), (1, 1))]
    pixels = np.array([layer.world_to_data(np.pad(each, (layer.ndim - 2, 0)))[-2:] for each in world])
    first, last = np.clip(pixels.min(0) - 1, 0, shape), np.clip(pixels.max(0) + 1, 0, shape)
    spare = np.maximum(last - first - side, 0) / 2
    return np.array([first + spare, last - spare])

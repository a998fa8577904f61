"""From a layer, and a region drawn on it, to a job's input; and where that job's results belong."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np
from napari.layers import Labels

from ...core.arrays import Array
from ...core.tiling import shape_of
from ...io.bands.arrays import GREY_TOLERANCE, is_grey
from ...sar.image.patches import survey
from ...sar.image.radiometry import guess_domain
from ...sar.image.scene import Scene
from ...sar.masks import bounds_of, within
from .aligning import scene_beside
from .metadata import OPENED, SCENE, scene_behind
from .outlines import areas_in, to_pixels, to_world
from .stacks import plane_shown, without_dates_axis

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
    mask: Scene | None = None
    """Outside this there is taken to be no data."""
    plane: int | None = None
    """Which of a stack's it is."""
    layer: Any = None
    """The one that it was taken from. Only the window's thread may use it."""

    @classmethod
    def of(cls, layer: Any, region: Any = None) -> Self:
        """``region`` is a Shapes or Labels layer, the layer's pixels as [corner, (row, column)], or None for all."""
        data = layer.data[0] if layer.multiscale else layer.data
        is_rgb = getattr(layer, "rgb", False)
        shape = data.shape[:-1] if is_rgb else data.shape
        data = data if is_rgb else scene_behind(data, layer.metadata) or data
        mask = scene_beside(region, layer) if isinstance(region, Labels) else None
        window = (slice(0, shape[-2]), slice(0, shape[-1])) if region is None else _window(layer, region, shape)
        corner = [0] * (len(shape) - 2) + [window[0].start, window[1].start]
        placement = {name: getattr(layer, name) for name in ("scale", "rotate", "shear", "units", "axis_labels")}
        placement["affine"] = layer.affine.affine_matrix.copy()
        placement["translate"] = layer.affine.inverse(layer.data_to_world(corner))
        return cls(
            layer.name, data, is_rgb, window, placement, "data[0]" if layer.multiscale else "data", mask, None, layer
        )

    @classmethod
    def beside(cls, layer: Any, base: Any, region: Any = None) -> Self:
        """Return an image or labels as a scene, which a job can align with that of ``base``."""
        return replace(cls.of(layer, region), whole=scene_beside(layer, base), rgb=False)

    @property
    def planes(self) -> int:
        return 1 if self.rgb else math.prod(self.whole.shape[:-2])

    @property
    def flat_placement(self) -> dict[str, Any]:
        """That of one plane."""
        return without_dates_axis(self.placement)

    def at(self, plane: int) -> Self:
        """Return one plane of a stack."""
        return (
            self
            if self.planes == 1 and len(self.whole.shape) == 2
            else replace(self, whole=self._scene.planes[plane], plane=plane)
        )

    def at_slider(self, dims: Any) -> Self:
        return self if self.rgb or self.whole.ndim == 2 else self.at(plane_shown(self.layer, dims))

    def three_dates(self, dims: Any) -> list[Self]:
        """Return the first plane, the slider's and the last."""
        shown, last = plane_shown(self.layer, dims), self.planes - 1
        return [self.at(each) for each in dict.fromkeys((0, shown if 0 < shown < last else self.planes // 2, last))]

    def scene(self) -> Scene:
        """Return what ``load`` does, as a scene even if the layer has none."""
        loaded = self.load()
        return loaded if isinstance(loaded, Scene) else self._scene

    def is_grid_of(self, result: Scene) -> bool:
        place = self._scene.georeference
        return result.shape[-2:] == self.shape and (
            not place or result.georeference in (place, place.regridded(self.corner))
        )

    @property
    def full_shape(self) -> tuple[int, ...]:
        return tuple(self.whole.shape[: -1 if self.rgb else None][-2:])

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of(self.window)

    @property
    def corner(self) -> tuple[int, int]:
        return self.window[0].start, self.window[1].start

    def as_python(self, bare: bool = False) -> str:
        """Return code that gives what ``load`` does, or if ``bare`` what ``pixels`` does, in napari's console."""
        code = self._code_of_window(bare)
        return f"sc.within({code}, viewer.layers[{self.mask.name!r}].metadata[{SCENE!r}])" if self.mask else code

    def _code_of_window(self, bare: bool) -> str:
        is_scene, (rows, columns) = isinstance(self.whole, Scene) and SCENE in self.layer.metadata, self.window
        code = f"viewer.layers[{self.name!r}]." + (f"metadata[{SCENE!r}]" if is_scene else self.data_code)
        if self.rgb:
            code += "[..., 1]"
        if self.plane is not None:
            code += f".planes[{self.plane}]" if is_scene else f"[{self.plane}]"
        if self.shape == self.full_shape:
            return code
        if bare and not is_scene:
            return f"{code}[..., {rows.start}:{rows.stop}, {columns.start}:{columns.stop}]"
        if not is_scene:
            code = f"sc.Scene({code}, {self._scene.domain!r}, domain_guessed=True)"
        return f"{code}.crop(slice({rows.start}, {rows.stop}), slice({columns.start}, {columns.stop}))"

    def as_flags(self) -> tuple[str, list[str]]:
        """Return the file and the flags that give a command this window of a layer."""
        if OPENED not in self.layer.metadata or self.mask:
            raise ValueError(f"{self.name} is in no file, or is limited by a layer.")
        path, band, stated = self.layer.metadata[OPENED]
        flags = ["--bands", str(band + 1)]
        flags += [f"--{name}={value}" for name, value in stated.items() if value is not None]
        if self.shape != self.full_shape:
            flags += ["--region", *map(str, (*self.corner, *self.shape))]
        return str(path), flags

    def pixels(self) -> Any:
        """Return the window as a scene if the layer has one, and else as an array with no domain."""
        return self.load() if isinstance(self.whole, Scene) or self.mask else self._values[..., *self.window]

    def load(self) -> Any:
        """Return the window, which knows its whole image. What is on disk stays there until a job has room for it."""
        if self.shape == self.full_shape and not isinstance(self.whole, Scene) and not self.mask:
            return self._values
        crop = self._scene.crop(*self.window, lazy=not isinstance(self._scene.data, np.ndarray))
        return within(crop, self.mask) if self.mask else crop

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
    if isinstance(region, Labels):
        if (bounds := bounds_of(region.data[-1] if region.multiscale else region.data)) is None:
            raise ValueError(f"{region.name} marks nothing. Paint in it, or choose the whole image.")
        # The top of a pyramid is all that is quick to read, so its bounds are widened by one of its pixels.
        step = region.downsample_factors[-1][-2:] if region.multiscale else np.ones(2)
        spans = [
            (step[n] * (axis.start - region.multiscale), step[n] * (axis.stop + region.multiscale))
            for n, axis in enumerate(bounds)
        ]
        corners, place = in_pixels(layer, region, np.array(list(product(*spans))) - 0.5), region.name
    elif not isinstance(region, np.ndarray):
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

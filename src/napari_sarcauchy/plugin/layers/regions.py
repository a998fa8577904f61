"""From a Shapes or a Labels layer to the samples in each of its regions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from napari.layers import Labels
from scipy import ndimage
from skimage import draw

from ...core.arrays import Array
from ...sar.image.nodata import find_missing
from ...sar.image.patches import thinning
from ...sar.image.radiometry import floating
from ...sar.image.scene import Scene
from .outlines import LINES, as_meant, outline_of
from .source import Source, in_pixels

MOST_REGIONS = 12


class Region(NamedTuple):
    name: str
    source: Source
    """Its bounding box."""
    mask: Callable[[int], Array] | None
    """Gives the pixels of the box that are inside, taking every nth on each axis."""

    def samples(self) -> Any:
        """Return the region's pixels, as a scene or an array. It may read from disk."""
        loaded, stride = self.source.pixels(), thinning(np.prod(self.source.shape, dtype=float))
        values = floating(np.asarray(loaded[..., ::stride, ::stride]))
        if self.mask is not None:
            domain = loaded.domain if isinstance(loaded, Scene) else "amplitude"
            usable = ~find_missing(values, domain) if values.ndim == 2 else True
            values = values[..., self.mask(stride) & usable].reshape(1, -1)
        return replace(loaded, data=values) if isinstance(loaded, Scene) else values


def regions_of(image: Any, layer: Any) -> list[Region]:
    if layer is None:
        return [Region("all", Source.of(image), None)]
    regions = list(_labelled(image, layer) if isinstance(layer, Labels) else _drawn(image, layer))
    if not regions:
        raise ValueError(f"{layer.name} has no region on the image. Draw a rectangle, an ellipse or a polygon in it.")
    return regions


def _drawn(image: Any, shapes: Any) -> Iterator[Region]:
    return filter(None, (region_of(image, shapes, index) for index in range(min(len(shapes.data), MOST_REGIONS))))


def region_of(image: Any, shapes: Any, index: int) -> Region | None:
    """Return None for a line, or for a shape that is off the image."""
    vertices, kind = as_meant(shapes.data[index], shapes.shape_type[index])
    outline = outline_of(in_pixels(image, shapes, vertices), kind)
    if kind in LINES:
        return None
    try:
        source = Source.of(image, outline)
    except ValueError:
        return None
    is_box = kind == "rectangle" and np.isclose(np.abs(np.diff(outline, axis=0)).min(1), 0, atol=1e-2).all()
    return Region(str(index + 1), source, None if is_box else _inside(outline, source))


def _inside(outline: Array, source: Source) -> Callable[[int], Array]:
    within = outline - source.corner
    return lambda stride: draw.polygon2mask([-(-side // stride) for side in source.shape], within / stride)


def _labelled(image: Any, layer: Any) -> Iterator[Region]:
    labels, shape = layer.data, Source.of(image).full_shape
    if layer.multiscale or labels.shape != shape:
        raise ValueError(f"{layer.name} must be one plane of {shape[0]}×{shape[1]} pixels, as the image is.")
    labels = np.array(labels)
    values = np.unique(labels[labels > 0])[:MOST_REGIONS]
    for value in values:
        ((rows, columns),) = ndimage.find_objects((labels == value).view(np.uint8))
        inside = labels[rows, columns] == value
        source = Source.of(image, np.array([(rows.start, columns.start), (rows.stop, columns.stop)]))
        yield Region(str(value), source, lambda stride, inside=inside: inside[::stride, ::stride])  # type: ignore[misc]

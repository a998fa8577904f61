"""Putting one scene on the grid of another, and joining maps side by side. Nothing is resampled until it is read."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, blank, view
from ...core.tiling import shape_of
from ..image.measured import lazy_as, measured
from ..image.radiometry import from_intensity
from ..image.scene import Scene, moved
from .mesh import Mesh, Nodes

_NODES = 32  # pixels between the places at which two grids are related exactly
_BAND = 512  # rows that are worked out at once
_WIDEST = 500_000  # pixels a side, of a mosaic

_UNMOVED = 0, 0, 1, 1  # the ``in_source`` of an image that was not cut from another

Warp = Callable[[Array, Array], tuple[Array, Array]]


def on_grid_of(grid: Scene, plane: Scene, nearest: bool = True) -> Scene:
    """Return ``plane`` on that grid, with NaN where it does not reach."""
    return resampled(plane, grid, partial(pixel_in, plane, grid), nearest)


def aligned_to(grid: Scene, plane: Scene) -> Scene:
    """Return a plane on the grid of a scene or a stack, by their places, or else by the image they were cut from.

    Masks and phases take the nearest pixel, and other values are averaged.
    """
    grid = replace(grid, data=blank(grid.shape[-2:], float))
    is_sampled = plane.kind in ("mask", "phase", "colour") or plane.dtype == bool
    if grid.located_by and plane.located_by:
        if (plane.shape, plane.georeference) == (grid.shape, grid.georeference) or is_on(plane, grid):
            return plane
    elif plane.shape == grid.shape and len({plane.in_source, grid.in_source} - {_UNMOVED}) < 2:
        return plane
    elif plane.in_source == grid.in_source:
        sizes = " and ".join("×".join(map(str, each.shape)) for each in (plane, grid))
        raise ValueError(f"{plane.name} and {grid.name} have {sizes} pixels, and no place to match them by.")
    if not _overlaps(plane, grid, mapping := warp_between(grid, plane)):
        raise ValueError(f"{plane.name} does not overlap {grid.name}.")
    return resampled(plane, grid, mapping, is_sampled)


def warp_between(grid: Scene, plane: Scene) -> Warp:
    """Return the function from the rows and columns of a grid to those of a plane."""
    return partial(pixel_in if grid.located_by and plane.located_by else _through_source, plane, grid)


def _overlaps(plane: Scene, grid: Scene, mapping: Warp) -> bool:
    """Tell whether the box around the grid, in the plane's pixels, meets the plane."""
    pixels = np.array(mapping(*spread_over(grid)))
    pixels = pixels[:, np.isfinite(pixels).all(0)]
    return bool(pixels.size and (pixels.max(1) > -1).all() and (pixels.min(1) < plane.shape).all())


def _through_source(plane: Scene, grid: Scene, rows: Array, columns: Array) -> tuple[Array, Array]:
    (top, left, down, across), (own_top, own_left, own_down, own_across) = grid.in_source, plane.in_source
    return (top + down * rows - own_top) / own_down, (left + across * columns - own_left) / own_across


def pixel_in(plane: Scene, grid: Scene, rows: Array, columns: Array) -> tuple[Array, Array]:
    return plane.pixel_at(*grid.locate(rows, columns))


def spread_over(scene: Scene) -> tuple[Array, ...]:
    return tuple(each.ravel() for each in np.meshgrid(*(np.linspace(0, side - 1, 33) for side in scene.shape)))


def is_on(plane: Scene, grid: Scene) -> bool:
    pixels = spread_over(grid)
    return plane.shape == grid.shape and np.allclose(pixel_in(plane, grid, *pixels), pixels, 0, 0.01)


def widened(grid: Scene, low: Array, high: Array) -> Scene:
    """Return an empty map that runs from one pixel of the ``grid`` to another, which may lie outside it."""
    assert grid.georeference
    empty = np.broadcast_to(np.float32(0), (high - low + 1).astype(int))
    place, in_source = grid.georeference.regridded(low.tolist()), moved(grid, low.tolist(), (1, 1))
    return replace(grid, data=empty, georeference=place, in_source=in_source, _part=None, _product=None)


def mosaic_of(maps: Sequence[Scene]) -> Scene:
    """Join maps on the grid of the first, by their nearest pixels. Where they overlap, the first with data counts."""
    first = maps[0]
    outlines = np.array([pixel_in(first, each, *spread_over(each)) for each in maps])
    low, high = np.floor(outlines.min(2) + 0.5), np.floor(outlines.max(2) + 0.5)
    if not (high.max(0) - low.min(0) < _WIDEST).all():
        raise ValueError(f"{first.name} and the others lie too far apart to be joined. Give those of one place.")
    grid, boxes = widened(first, low.min(0), high.max(0)), np.stack([low - 2, high + 2], 2) - low.min(0)[:, None]
    # Each is made lazy, so that it is not spread over the whole grid at once.
    lazy = (replace(each, data=view(each.data, slice(None), slice(None))) for each in maps)
    parts = [measured(on_grid_of(grid, each)) for each in lazy]
    domain = "intensity" if first.domain == "complex" else first.domain

    def read(*window: slice) -> Array:
        out = np.full(shape_of(window), np.nan, np.float32)
        for part, box in zip(parts, boxes, strict=True):
            if all(start < axis.stop and axis.start <= end for axis, (start, end) in zip(window, box, strict=True)):
                np.copyto(out, part[window], where=np.isnan(out))
        return from_intensity(out, domain)

    data = LazyImage((grid.shape[0], grid.shape[1]), np.float32, read)
    sources = tuple(dict.fromkeys(path for each in maps for path in each.sources))
    return replace(grid, data=data, domain=domain, nodata=None, sources=sources)


def resampled(plane: Scene, grid: Scene, mapping: Warp, nearest: bool) -> Scene:
    intensity, domain = measured(plane), "intensity" if plane.domain == "complex" else plane.domain

    def read(*window: slice) -> Array:
        nodes = Nodes(tuple(slice(axis.start, axis.stop) for axis in window), _NODES)
        mesh = Mesh.of(nodes, [np.array(mapping(*nodes.pixels()), float)], plane.shape)
        values = mesh.resampled(intensity[mesh.source], nearest=nearest) if mesh else np.full(nodes.shape, np.nan, "f")
        return from_intensity(values[:: window[0].step, :: window[1].step], domain)

    def in_bands(rows: slice, columns: slice) -> Array:
        """An overview of a large scene must not hold all of it at once."""
        step = rows.step * max(_BAND // rows.step, 1)
        return np.concatenate(
            [
                read(slice(top, min(top + step, rows.stop), rows.step), columns)
                for top in range(rows.start, rows.stop, step)
            ]
        )

    result = replace(
        plane,
        data=LazyImage((grid.shape[0], grid.shape[1]), np.float32, in_bands, intensity.is_costly),
        domain=domain,
        georeference=grid.georeference,
        spacing=grid.spacing,
        in_source=grid.in_source,
        looks=1 if plane.domain == "complex" else plane.looks,
        nodata=None,
        _part=None,
        _product=None,
    )
    return lazy_as(plane, result)

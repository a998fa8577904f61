"""The kinds of shape, and how a polygon of very many vertices is held.

napari triangulates a polygon's face, even a transparent one, in a time that grows with the square of its vertices.
So a long one is held as a path that goes all the way round and on over its first edge, as no line does.
"""

from typing import Any

import numpy as np

from ...core.arrays import Array

LINES = "line", "path"
_MOST_FILLED = 1000  # vertices, which napari fills in a few thousandths of a second
_OVERLAP = 2  # vertices that a long polygon's path has twice


def as_held(vertices: Array, kind: str) -> tuple[Array, str]:
    """Return a shape's vertices and its type as a layer should hold them."""
    if kind == "polygon" and len(vertices) > _MOST_FILLED:
        return np.concatenate([vertices, vertices[:_OVERLAP]]), "path"
    return vertices, kind


def as_meant(vertices: Array, kind: str) -> tuple[Array, str]:
    """Undo ``as_held``."""
    if kind == "path" and len(vertices) > 2 * _OVERLAP and np.array_equal(vertices[:_OVERLAP], vertices[-_OVERLAP:]):
        return vertices[:-_OVERLAP], "polygon"
    return vertices, kind


def shapes_in(layer: Any) -> list[tuple[Array, str]]:
    """Return the vertices and the kind of each of a layer's shapes."""
    return list(map(as_meant, layer.data, layer.shape_type))


def areas_in(layer: Any) -> list[int]:
    return [index for index, (_, kind) in enumerate(shapes_in(layer)) if kind not in LINES]


def outline_of(vertices: Array, kind: str) -> Array:
    """An ellipse's vertices are the corners of its box."""
    if kind != "ellipse":
        return vertices
    turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
    across, down = vertices[1] - vertices[0], vertices[3] - vertices[0]
    return vertices.mean(0) + (np.cos(turn) * across + np.sin(turn) * down) / 2


def to_world(layer: Any, positions: Any) -> Array:
    """Return what ``data_to_world`` gives for each of [position, axis], all at once."""
    origin = np.array(layer.data_to_world(np.zeros(layer.ndim)))
    steps = np.array([layer.data_to_world(each) for each in np.eye(layer.ndim)]) - origin
    return origin + _padded(positions, layer.ndim) @ steps


def to_pixels(layer: Any, world: Any) -> Array:
    """Undo ``to_world``, and keep the last two axes."""
    origin, *ends = to_world(layer, np.vstack([np.zeros(layer.ndim), np.eye(layer.ndim)]))
    return np.linalg.solve((ends - origin).T, (_padded(world, layer.ndim) - origin).T).T[:, -2:]


def _padded(positions: Any, axes: int) -> Array:
    """Axes count from the last, as napari's do."""
    given = np.asarray(positions, float)[:, -axes:] if len(positions) else np.zeros((0, axes))
    return np.pad(given, ((0, 0), (axes - given.shape[1], 0)))

"""The histogram and the fits as shapes on the canvas, beside their region.

napari's text keeps its size on the screen, so the inset is laid out in screen pixels, and drawn again on zooming.
"""

from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Shapes

from ....core.arrays import Array
from ....sar.statistics import Fitted
from ....sar.statistics.fitting import distribution_of
from ...layers.metadata import AUXILIARY, FRAME
from ...layers.results import Results
from .curves import curves, histogram

_SIZE, _GAP = np.array([204.0, 330.0]), 10  # down and across, and the distance from the region
_TOP, _LEFT, _BOTTOM, _RIGHT = 24, 14, 122, 316  # of the axes


class Inset:
    def __init__(self, viewer: Viewer, results: Results) -> None:
        self._viewer, self._results = viewer, results
        self.layer: Any = None

    def remove(self) -> None:
        self._results.remove(self.layer)
        self.layer = None

    def draw(self, title: str, fitted: Fitted, model: str | None, bounds: Array, units: Any) -> None:
        """``bounds`` are the region's least and greatest world coordinates."""
        viewer = self._viewer
        if self.layer is None or self._results.has_lost(self.layer):
            layer = Shapes(ndim=2, name="fits", opacity=1, units=units, metadata={AUXILIARY: True, FRAME: None})
            self.layer = self._results.add(layer, select=False)
        elif (index := viewer.layers.index(self.layer)) < len(viewer.layers) - 1:
            selected = set(viewer.layers.selection)
            viewer.layers.move(index, len(viewer.layers))
            viewer.layers.selection = selected
        corner, pixel = self._corner(bounds), 1 / viewer.scene.camera.zoom
        outlines, kinds, edges, faces, widths, texts, inks = zip(*_parts(title, fitted, model), strict=True)
        self.layer.data = []
        self.layer.add(
            [corner + pixel * np.array(each, float) for each in outlines],
            shape_type=list(kinds),
            edge_color=list(edges),
            face_color=list(faces),
            edge_width=[pixel * width for width in widths],
        )
        self.layer.text = {"string": list(texts), "color": list(inks), "size": 8, "anchor": "center"}
        self.layer.editable = False

    def _corner(self, bounds: Array) -> Array:
        """Go to the right of the region, or to its left if there is more room there, and stay in view while it is."""
        camera = self._viewer.scene.camera
        size, gap = _SIZE / camera.zoom, _GAP / camera.zoom
        reach = np.divide(self._viewer.canvas.size, 2 * camera.zoom)
        first, last = camera.center[-2:] - reach, camera.center[-2:] + reach
        on_right = last[1] - bounds[1, 1] >= min(size[1] + gap, bounds[0, 1] - first[1])
        corner = np.array([bounds[0, 0], bounds[1, 1] + gap if on_right else bounds[0, 1] - gap - size[1]])
        in_view = (bounds[0] < last).all() and (bounds[1] > first).all()
        return np.clip(corner, first + gap, np.maximum(last - size - gap, first + gap)) if in_view else corner


def _ticks(low: float, high: float) -> Array:
    """Return up to five round values."""
    unit = 10 ** np.floor(np.log10((high - low) / 5))
    step = next(unit * each for each in (1, 2, 5, 10) if (high - low) / (unit * each) <= 5)
    return np.arange(np.floor(low / step) + 1, high / step) * step


def _parts(title: str, fitted: Fitted, model: str | None) -> list[tuple[Any, ...]]:
    """Return each shape as its outline in screen pixels, kind, edge, face, width, text and the text's colour."""
    (edges, density), lines = histogram(fitted), curves(fitted.fits, model)

    def placed(x: Array, y: Array) -> Array:
        height = np.minimum(y / (1.15 * density.max()), 1) * (_BOTTOM - _TOP)
        return np.column_stack([_BOTTOM - height, np.interp(x, edges[[0, -1]], (_LEFT, _RIGHT))])

    def path(points: Any, colour: str, width: float) -> tuple[Any, ...]:
        return points, "path", colour, "transparent", width, "", "white"

    def label(row: float, column: float, text: str, colour: str = "white") -> tuple[Any, ...]:
        return [(row, column - 1), (row, column + 1)], "line", "transparent", "transparent", 0.1, text, colour

    parts: list[tuple[Any, ...]] = [([(0, 0), _SIZE], "rectangle", "#c8c8c8", "#14161cf0", 1, "", "white")]
    tops, feet = placed(edges[1:], density), placed(edges[:-1], 0 * density)
    parts += [
        ([a, b], "rectangle", "transparent", "#777777", 0.01, "", "white")
        for a, b in zip(feet, tops, strict=True)
        if a[0] - b[0] > 0.3
    ]
    parts += [path([(_TOP, _LEFT), (_BOTTOM, _LEFT), (_BOTTOM, _RIGHT)], "white", 1), label(11, _SIZE[1] / 2, title)]
    for tick in _ticks(edges[0], edges[-1]):
        column = placed(np.array([tick]), np.zeros(1))[0, 1]
        parts += [
            path([(_BOTTOM, column), (_BOTTOM + 4, column)], "white", 1),
            label(_BOTTOM + 12, column, f"{tick:.6g}"),
        ]
    parts.append(label(_BOTTOM + 26, _SIZE[1] / 2, "density against amplitude", "#c8c8c8"))
    x = np.linspace(edges[0], edges[-1], 61)[1:]
    for row, (name, colour, fit) in enumerate(lines):
        rank = fitted.fits.index(fit) + 1
        parts += [
            path(placed(x, distribution_of(fit).pdf(x)), colour, 1.8),
            label(_BOTTOM + 43 + 14 * (row // 2), _SIZE[1] * (0.26 + 0.48 * (row % 2)), f"{rank}. {name}", colour),
        ]
    return parts

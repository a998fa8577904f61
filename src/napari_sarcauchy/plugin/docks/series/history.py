"""The plot of one place's history, or of a polygon's, on an axis of time."""

import html
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pyqtgraph
from napari.layers import Layer, Points, Shapes
from skimage import measure

from ....core.arrays import Array
from ....sar.image.measured import measured
from ....sar.image.patches import thinning
from ...dialogs import patiently
from ...frame.plot import COLOURS, ThemedPlot
from ...layers.metadata import AUXILIARY, is_region, scene_of
from ...layers.outlines import areas_in, outline_of, shapes_in, to_pixels, to_world
from ...layers.results import Results
from ...layers.source import Source

_MARK, _LINE = 14.0, 3.0  # screen pixels


class History(ThemedPlot):
    def __init__(self, viewer: Any, results: Results) -> None:
        super().__init__()
        self._viewer, self._results = viewer, results
        self.setToolTip(
            "The place that was clicked, or the mean of the polygon there. Dots are raw, and lines restored."
        )
        self.setLabel("left", "dB")
        self.curves: dict[str, Array] = {}
        """Levels in dB, by the layer's name."""
        self.dates: list[datetime | None] = []
        self._place: dict[str, float] = {}
        self.mark: Any = None
        """The layer that shows the place."""

    def display(self, pairs: Sequence[tuple[Layer, Layer | None]], world: Sequence[float]) -> None:
        """``pairs`` are each raw layer with its restored one, if it has one."""
        self.clear()
        self.curves, outline = {}, self._outline_around(np.array(world[-2:], float))
        for colour, (raw, restored) in zip(COLOURS, pairs, strict=False):
            dots = {"pen": None, "symbol": "o", "symbolSize": 5, "symbolBrush": colour, "symbolPen": None}
            for layer, style in ((raw, dots), (restored, {"pen": pyqtgraph.mkPen(colour, width=2)})):
                if layer is not None and (found := _history(layer, outline)) is not None:
                    self.dates, self.curves[layer.name] = found
                    scene = scene_of(layer)
                    label = html.escape(scene.polarisation) if scene and scene.polarisation and layer is raw else None
                    self.plot(self._times(), self.curves[layer.name], name=label, connect="finite", **style)
        self._place = _place_of(pairs[0][0], outline)
        axis = pyqtgraph.DateAxisItem(utcOffset=0) if all(self.dates) else pyqtgraph.AxisItem("bottom")
        self.setAxisItems({"bottom": axis})
        self.set_theme(self._viewer.theme)
        self._mark(outline, pairs[0][0].units[-2:])

    def as_rows(self) -> list[dict[str, Any]]:
        return [
            {"date": f"{date:%Y-%m-%d %H:%M:%S}" if date else number + 1}
            | self._place
            | {
                f"{name} (dB)": float(levels[number]) if np.isfinite(levels[number]) else None
                for name, levels in self.curves.items()
            }
            for number, date in enumerate(self.dates)
        ]

    def unmark(self) -> None:
        mark, self.mark = self.mark, None
        self._results.remove(mark)

    def _times(self) -> list[float]:
        return [date.timestamp() if date and all(self.dates) else number for number, date in enumerate(self.dates, 1)]

    def _outline_around(self, point: Array) -> Array:
        """Return the top polygon that holds a point of the canvas, or else the point alone."""
        for layer in (each for each in reversed(self._viewer.layers) if each.visible and is_region(each, Shapes)):
            shapes = shapes_in(layer)
            for index in reversed(areas_in(layer)):
                if measure.points_in_poly([point], outline := to_world(layer, outline_of(*shapes[index]))[:, -2:])[0]:
                    return outline
        return point[None]

    def _mark(self, outline: Array, units: Any) -> None:
        self.unmark()
        if not self.curves:
            return
        zoom, about = self._viewer.scene.camera.zoom, {"name": "History", "metadata": {AUXILIARY: True}, "units": units}
        if len(outline) == 1:
            mark = Points(
                outline, size=_MARK / zoom, face_color="transparent", border_color="yellow", border_width=0.2, **about
            )
        else:
            mark = Shapes(
                [[*outline, outline[0]]], shape_type="path", edge_color="yellow", edge_width=_LINE / zoom, **about
            )
        self.mark = self._results.add(mark, select=False)


def _place_of(layer: Layer, outline: Array) -> dict[str, float]:
    """Return the middle of the place, in degrees if the layer has them."""
    (row, column), scene = to_pixels(layer, outline).mean(0).tolist(), scene_of(layer)
    if scene and scene.located_by:
        return dict(zip(("longitude", "latitude"), map(float, scene.locate(row, column)), strict=True))
    return {"row": round(row), "column": round(column)}


def _history(layer: Layer, outline: Array) -> tuple[list[Any], Array] | None:
    """Return the dates, and the level of the mean intensity on each."""
    source, pixels = Source.of(layer), to_pixels(layer, outline)
    first = np.maximum(np.floor(pixels.min(0) + 0.5), 0).astype(int)
    last = np.minimum(np.floor(pixels.max(0) + 0.5) + 1, source.shape).astype(int)
    if (last <= first).any():
        return None
    step = thinning(source.planes * np.prod(last - first, dtype=float))
    inside = (
        measure.grid_points_in_poly(-((first - last) // step), (pixels - first) / step) if len(pixels) > 2 else None
    )

    def read() -> tuple[list[Any], Array]:
        rows, columns = map(slice, first.tolist(), last.tolist())
        planes = replace(source, window=(rows, columns)).scene().planes
        values = (measured(each)[::step, ::step] for each in planes)
        known = (each[np.isfinite(each) & (inside if inside is not None and inside.any() else True)] for each in values)
        means = np.array([each.mean(dtype=float) if each.size else np.nan for each in known])
        return [each.date for each in planes], 10 * np.log10(np.where(means > 0, means, np.nan))

    return patiently(read, "Reading")

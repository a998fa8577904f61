"""The plot of one place's history."""

import html
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph
from napari.layers import Layer

from ....core.arrays import Array
from ....sar.image.radiometry import to_intensity
from ....sar.image.scene import Scene, planes_of
from ...dialogs import patiently
from ...frame.plot import COLOURS, ThemedPlot
from ...layers.metadata import scene_of
from ...layers.source import Source


class History(ThemedPlot):
    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("The place that was clicked, with its dates evenly spaced. Dots are raw, and lines restored.")
        self.setLabel("left", "dB")
        self.curves: dict[str, Array] = {}
        """Levels in dB, by the layer's name."""

    def display(self, pairs: Sequence[tuple[Layer, Layer | None]], world: Sequence[float]) -> None:
        """``pairs`` are each raw layer with its restored one, if it has one."""
        self.clear()
        self.curves = {}
        for colour, pair in zip(COLOURS, pairs, strict=False):
            for layer, style in zip(
                pair,
                (
                    {"pen": None, "symbol": "o", "symbolSize": 5, "symbolBrush": colour, "symbolPen": None},
                    {"pen": pyqtgraph.mkPen(colour, width=2)},
                ),
                strict=True,
            ):
                if layer is None or (found := _history(layer, world)) is None:
                    continue
                dates, self.curves[layer.name] = found
                scene, count = scene_of(layer), len(dates)
                label = html.escape(scene.polarisation) if scene and scene.polarisation and layer is pair[0] else None
                self.plot(self.curves[layer.name], name=label, connect="finite", **style)
                marked = dict.fromkeys((count // 5, count - 1 - count // 5))
                self.getAxis("bottom").setTicks([[(n, f"{dates[n]:%Y-%m-%d}" if dates[n] else str(n)) for n in marked]])


def _history(layer: Layer, world: Sequence[float]) -> tuple[list[Any], Array] | None:
    source = Source.of(layer)
    row, column = np.rint(layer.world_to_data(np.pad(world[-2:], (layer.ndim - 2, 0)))[-2:]).astype(int)
    if not (0 <= row < source.shape[0] and 0 <= column < source.shape[1]):
        return None

    def read() -> tuple[list[Any], Array]:
        stack = replace(source, window=(slice(row, row + 1), slice(column, column + 1))).load()
        stack = stack if isinstance(stack, Scene) else Scene(stack, "intensity")
        intensity = to_intensity(np.asarray(stack), stack.domain).ravel()
        return [each.date for each in planes_of(stack)], 10 * np.log10(np.where(intensity > 0, intensity, np.nan))

    return patiently(read, "Reading")

"""The viewer, set up for SAR work."""

import gc
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from napari.layers import Layer

from .layers.metadata import PLUGIN, LayerData
from .workbench.bench import bench_of

_WIDTH, _HEIGHT = 1366, 768  # screen pixels


def make_room(viewer: Any) -> None:
    """napari's first window is too small for a canvas between two docks."""
    from qtpy.QtGui import QGuiApplication

    screen, (_, _, width, height) = QGuiApplication.primaryScreen().availableSize(), viewer.window.geometry()
    viewer.window.resize(max(width, min(_WIDTH, screen.width())), max(height, min(_HEIGHT, screen.height())))


def spare_the_collector() -> None:
    """Keep what is loaded so far out of garbage collections, each of which would hold the window for 0.3 s.

    None of it is ever freed, so this is for a process that ends with its window, before any layer is added.
    """
    gc.freeze()


def set_up(viewer: Any, layers: Sequence[LayerData], project: Path | None = None, owns_process: bool = False) -> None:
    """Add the job dock and the results panel; and these layers or a project, or else a sample."""
    bench_of(viewer).show("Despeckle")
    if owns_process:
        spare_the_collector()
    for data in layers:
        viewer.add_layer(Layer.create(*data))
    if project:
        from .projects import open_dropped  # it loads every job, which the window does not need to open

        open_dropped(project)
    elif not layers:
        viewer.open_sample(PLUGIN, "urban")

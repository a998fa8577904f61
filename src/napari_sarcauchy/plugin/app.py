"""The viewer, set up for SAR work."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from napari.layers import Layer
from npe2 import PluginManager
from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QTabWidget

from .layers.metadata import HISTORY, PLUGIN, LayerData
from .projects import open_dropped
from .view import view_of


def set_up(viewer: Any, layers: Sequence[LayerData], project: Path | None = None) -> None:
    """Add these layers or a project, or else a sample, and every dock as a tab."""
    view_of(viewer)
    for data in layers:
        viewer.add_layer(Layer.create(*data))
    if not (layers or project):
        viewer.open_sample(PLUGIN, "urban")
    names = [
        widget.display_name for widget in PluginManager.instance().get_manifest(PLUGIN).contributions.widgets or ()
    ]
    docks = [viewer.window.add_plugin_dock_widget(PLUGIN, name, tabify=True)[0] for name in names]
    for dock, name in zip(docks, names, strict=True):
        dock.setWindowTitle(name)  # the tab's text, where the plugin's name would crowd out the job's
    # So many tabs side by side would each show two letters.
    docks[0].parent().setTabPosition(Qt.DockWidgetArea.RightDockWidgetArea, QTabWidget.TabPosition.East)
    if project:
        return open_dropped(project)
    first = names.index("Form image") if any(HISTORY in layer.metadata for layer in viewer.layers) else 0
    QTimer.singleShot(0, docks[first].raise_)  # the tabs exist only once the window has been laid out

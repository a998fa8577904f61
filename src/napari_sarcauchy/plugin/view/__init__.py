"""What a viewer gains from the plugin as a whole: one ground frame, a compass, and reading off the window's thread."""

from .ground_view import GroundView, current_viewer, view_of, watch_current_viewer

__all__ = ["GroundView", "current_viewer", "view_of", "watch_current_viewer"]

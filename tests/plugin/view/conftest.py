import pytest

from napari_sarcauchy.io.bands import scenes
from napari_sarcauchy.plugin.layers import kinds
from napari_sarcauchy.plugin.view import view_of


@pytest.fixture
def small_limits(tmp_path, monkeypatch):
    """A million pixels count as too many to hold."""
    monkeypatch.setattr(scenes, "_LARGEST_LOADED", 1_000_000)
    monkeypatch.setattr(kinds, "LARGEST_PAINTED", 1_000_000)
    monkeypatch.setenv("SARCAUCHY_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def look(viewer, until, lay_out):
    """Return a function that shows a place at a zoom, and waits until all of it is there."""

    def show(centre, zoom=1.5):
        reader = view_of(viewer)._reader
        viewer.scene.camera.update({"center": (0, *centre), "zoom": zoom})
        viewer.screenshot(flash=False)
        lay_out()
        until(lambda: not reader.is_busy and not reader.building.is_busy)
        return viewer.screenshot(flash=False)[200:-200, 200:-200, 0]

    return show

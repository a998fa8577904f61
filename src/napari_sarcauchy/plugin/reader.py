"""The reader that napari calls when a file or a folder is opened or dropped."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from .. import io
from ..io.deliveries import delivered_in
from ..io.export.project_file import SUFFIX
from ..io.formats.vectors import is_vectors
from .dialogs import patiently
from .layers.metadata import LayerData
from .layers.opening import layers_of
from .view import current_viewer, view_of

Paths = str | list[str]


def get_reader(path: Paths) -> Callable[[Paths], list[Any]] | None:
    """Take any local file that the manifest's patterns let through, so that a bad one gets its message."""
    paths = _listed(path)
    if any(each.suffix.lower() in (".csv", ".json") and not is_vectors(each) for each in paths):
        return None  # napari's own tables, and other plugins' files
    if [each.suffix.lower() for each in paths] == [SUFFIX]:
        return _read_project
    if not all(each.is_file() or (each.is_dir() and (io.is_product(each) or delivered_in(each))) for each in paths):
        return None
    return partial(read_layers, as_stack=True) if isinstance(path, list) else read_layers  # a list is Open as Stack


def read_layers(path: Paths, as_stack: bool = False) -> list[LayerData]:
    frames = [] if (viewer := current_viewer()) is None else view_of(viewer).frames
    return patiently(lambda: layers_of(_listed(path), as_stack, frames), "Reading")


def _read_project(path: Paths) -> list[tuple[None]]:
    from .projects import open_dropped

    open_dropped(_listed(path)[0])
    return [(None,)]  # napari's sign that there is no layer to add


def _listed(path: Paths) -> list[Path]:
    return [Path(each) for each in (path if isinstance(path, list) else [path])]

"""The reader that napari calls when a file is opened or dropped."""

from collections.abc import Callable
from pathlib import Path

from .. import io
from .layers import LayerData, image_layer

Paths = str | list[str]


def get_reader(path: Paths) -> Callable[[Paths], list[LayerData]] | None:
    return read_layers if all(Path(each).suffix.lower() in io.READERS for each in _listed(path)) else None


def read_layers(path: Paths) -> list[LayerData]:
    return [image_layer(scene) for each in _listed(path) for scene in io.read(each)]


def _listed(path: Paths) -> list[str]:
    return path if isinstance(path, list) else [path]

"""The reader that napari calls when a file or a folder is opened or dropped."""

from collections.abc import Callable
from pathlib import Path

from .. import io
from ..io.formats.phase_history import is_phase_history, read_channels
from .frame.dialogs import patiently
from .layers.images import band_layers, quick_look_layer
from .layers.metadata import LayerData

Paths = str | list[str]


def get_reader(path: Paths) -> Callable[[Paths], list[LayerData]] | None:
    """Take any local file that the manifest's patterns let through, so that a bad one gets its message."""
    taken = all(each.is_file() or (each.is_dir() and io.is_product(each)) for each in _listed(path))
    return read_layers if taken else None


def read_layers(path: Paths) -> list[LayerData]:
    """Files of phase history that are opened together make one layer for each polarisation."""
    return patiently(lambda: _layers(_listed(path)), "Reading")


def _layers(paths: list[Path]) -> list[LayerData]:
    echoes = [path for path in paths if is_phase_history(path)]
    layers = [layer for path in paths if path not in echoes for layer in band_layers(io.read(path))]
    histories = list(read_channels(echoes).values()) if echoes else []
    alone = len(echoes) == len(histories) == 1 and echoes[0].is_file()
    return layers + [quick_look_layer(each, echoes[0].stem if alone else each.name) for each in histories]


def _listed(path: Paths) -> list[Path]:
    return [Path(each) for each in (path if isinstance(path, list) else [path])]

"""From files to layers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ... import io
from ...io.formats.phase_history import is_phase_history, read_channels
from ...io.formats.vectors import is_vectors, read_vectors
from .images import band_layers, distinct_first, quick_look_layer
from .metadata import OPENED, LayerData
from .vectors import vector_layers


def layers_of(paths: Sequence[Path]) -> list[LayerData]:
    """Files of phase history that are opened together make one layer for each polarisation."""
    drawings = [path for path in paths if is_vectors(path)]
    echoes = [path for path in paths if path not in drawings and is_phase_history(path)]
    layers = [layer for path in paths if path not in (*drawings, *echoes) for layer in bands_of(path)]
    for (_, arguments, _), name in zip(layers, distinct_first([each[1]["name"] for each in layers]), strict=True):
        arguments["name"] = name
    histories = list(read_channels(echoes).values()) if echoes else []
    alone = len(echoes) == len(histories) == 1 and echoes[0].is_file()
    layers += [quick_look_layer(each, echoes[0].stem if alone else each.name) for each in histories]
    return layers + [layer for path in drawings for layer in vector_layers(read_vectors(path), path.stem)]


def bands_of(path: Path, stated: Mapping[str, Any] | None = None) -> list[LayerData]:
    layers = band_layers(io.read(path, **stated or {}))
    for index, (_, arguments, _) in enumerate(layers):
        arguments["metadata"][OPENED] = path.absolute(), index, dict(stated or {})
    return layers

"""From files to layers."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ... import io
from ...io.deliveries import is_series_folder
from ...io.formats.phase_history import is_phase_history, read_channels
from ...io.formats.vectors import is_vectors, read_vectors
from ...sar.image.colours import with_pictures_joined
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene
from .ground_frame import GroundFrame
from .images import distinct_first, quick_look_layer
from .kinds import band_layers
from .metadata import OPENED, SCENE, LayerData
from .stacks import stack_layers
from .vectors import vector_layers

_FEW = 4  # layers, that the list shows at once


def layers_of(paths: Sequence[Path], as_stack: bool = False, frames: Sequence[GroundFrame] = ()) -> list[LayerData]:
    """A series makes one layer for each polarisation, as do files of phase history that are opened together."""
    if as_stack and len(paths) > 1 and not any(is_vectors(path) or is_phase_history(path) for path in paths):
        return stack_layers(paths)
    drawings = [path for path in paths if is_vectors(path)]
    echoes = [path for path in paths if path not in drawings and is_phase_history(path)]
    layers = [layer for path in paths if path not in (*drawings, *echoes) for layer in _images_in(path)]
    for (_, arguments, _), name in zip(layers, distinct_first([each[1]["name"] for each in layers]), strict=True):
        arguments["name"] = name
    histories = list(read_channels(echoes).values()) if echoes else []
    alone = len(echoes) == len(histories) == 1 and echoes[0].is_file()
    layers += [quick_look_layer(each, echoes[0].stem if alone else each.name) for each in histories]
    return layers + [layer for path in drawings for layer in vector_layers(read_vectors(path), path.stem, frames)]


def _images_in(path: Path) -> list[LayerData]:
    if is_series_folder(path):
        return stack_layers([path])
    scenes = io.read(path)
    dated = [each for each in scenes if each.domain != PLAIN]
    if (
        len({each.date for each in dated}) < 2
        or len({each.shape for each in dated}) > 1
        or not all(each.date for each in dated)
    ):
        return _coarse_under(bands_of(path, scenes=scenes))
    plain = (
        [layer for layer in bands_of(path, scenes=scenes) if layer[1]["metadata"][SCENE].domain == PLAIN]
        if len(dated) < len(scenes)
        else []
    )
    return plain + stack_layers([path], dated)


def _coarse_under(layers: list[LayerData]) -> list[LayerData]:
    """A band with far fewer pixels, such as NISAR's second frequency, must not cover the main one.

    A delivery's side layers go under its radar too, which is then the one that is selected.
    """
    sizes = [math.prod(arguments["metadata"][SCENE].shape) for _, arguments, _ in layers]
    is_side = [
        len(layers) > _FEW and not arguments["visible"] and arguments["metadata"][SCENE].domain == PLAIN
        for _, arguments, _ in layers
    ]
    order = sorted(range(len(layers)), key=lambda index: (not is_side[index], 2 * sizes[index] > max(sizes)))
    return [layers[index] for index in order]


def bands_of(path: Path, stated: Mapping[str, Any] | None = None, scenes: list[Scene] | None = None) -> list[LayerData]:
    layers = band_layers(with_pictures_joined(scenes or io.read(path, **stated or {}), path.stem))
    for index, (_, arguments, _) in enumerate(layers):
        arguments["metadata"][OPENED] = path.absolute(), index, dict(stated or {})
    return layers

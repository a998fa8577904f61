"""A series as one layer for each polarisation, with its dates on the slider."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg

from ...core.lazy import LazyStack, changed, is_costly
from ...core.progress import Progress, relayed, silently
from ...io.series import read_series
from ...sar.image.scene import Scene
from ...sar.series import series_of
from .images import contrast, merged, placement_of
from .metadata import SCENE, STACKED, LayerData, scene_of
from .pyramid import Pyramid, StackLevel, overviews_for, viewable

_WHOLE = 4_000_000  # pixels of a plane, up to which it is shown with no pyramid


def stack_layers(paths: Sequence[Path], scenes: list[Scene] | None = None) -> list[LayerData]:
    """``scenes`` are the files' own, if they have been read."""
    notes: list[str] = []

    def keep(progress: Progress) -> Progress:
        notes.extend(
            [progress.note]
            if progress.note and "guess" not in progress.note and "moved by" not in progress.note
            else []
        )
        return progress

    series = silently(relayed(series_of(scenes or read_series(paths), None, True), keep))
    stacks = [replace(each, notes=tuple(dict.fromkeys((*notes, *each.notes)))) for each in series.stacks()]
    origin = tuple(path.absolute() for path in paths)
    return [
        stack_layer(stack, visible=stack is stacks[-1], metadata={STACKED: (origin, index)})
        for index, stack in enumerate(stacks)
    ]


def stack_layer(stack: Scene, **arguments: Any) -> LayerData:
    assert isinstance(stack.data, LazyStack)
    planes = stack.data.planes
    is_multiscale = math.prod(stack.shape[1:]) > _WHOLE or is_costly(stack.data)
    if is_multiscale:
        pyramids = [Pyramid(each.data, partial(overviews_for, each, n)) for n, each in enumerate(stack.planes)]
        data: Any = [StackLevel(level) for level in zip(*(each.levels for each in pyramids), strict=True)]
    else:
        data = changed(stack.data, viewable) if stack.domain == "complex" else stack.data
    own = {"name": stack.name, "rgb": False, "metadata": {SCENE: stack}, "multiscale": is_multiscale}
    place = with_dates_axis(placement_of(replace(stack, data=planes[0])))
    look = contrast((data[-1] if is_multiscale else data)[:: max(len(planes) // 3, 1)], stack.domain)
    return data, merged(own, place, look, arguments), "image"


def with_dates_axis(place: dict[str, Any], label: str = "date") -> dict[str, Any]:
    place = {"translate": (0, 0), "units": ("pixel", "pixel"), "axis_labels": ("y", "x")} | place
    firsts = {"scale": 1, "translate": 0, "units": "pixel", "axis_labels": label}
    for key in place.keys() & {"affine", "rotate"}:
        place[key] = linalg.block_diag(1, place[key])
    return place | {key: (first, *place[key]) for key, first in firsts.items()}


def without_dates_axis(place: dict[str, Any]) -> dict[str, Any]:
    """Return the placement of one plane of a stack."""
    own = {key: tuple(place[key][-2:]) for key in ("scale", "translate", "units", "axis_labels")}
    return own | {"affine": place["affine"][-3:, -3:], "rotate": np.asarray(place["rotate"])[-2:, -2:]}


def plane_shown(layer: Any, dims: Any) -> int:
    """Return the number of the plane that the sliders show."""
    if layer.ndim == 2:
        return 0
    place = np.rint(layer.world_to_data(dims.point)[:-2]).astype(int)
    return int(np.ravel_multi_index(tuple(place), layer.level_shapes[0][: layer.ndim - 2], mode="clip"))


def label_slider(viewer: Any) -> None:
    """Name the slider for the date that the top stack shows."""
    dated = (
        each for each in reversed(viewer.layers) if each.ndim == 3 and (scene := scene_of(each)) and any(scene.dates)
    )
    if (layer := max(dated, key=lambda each: each.visible, default=None)) is not None and viewer.dims.ndim >= 3:
        dates, index = layer.metadata[SCENE].dates, plane_shown(layer, viewer.dims)
        if index < len(dates) and dates[index]:
            viewer.dims.set_axis_label(viewer.dims.ndim - 3, f"{dates[index]:%Y-%m-%d}")

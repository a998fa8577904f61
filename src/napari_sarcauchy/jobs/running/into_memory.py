"""Carrying out plans into arrays."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Work, part, share
from ...io.access.workspace import workspace
from ...sar.image.scene import Scene
from . import kept
from .computing import computing
from .plan import Plan
from .workers import Workers

_COPIES = 3  # of the results that must fit: they themselves, a picture of them, and a stack of them
_CURE = "Work on a smaller region, or into a file: with output=, the dock's Run to a file button, or the command line."


def into_memory(plans: list[Plan], workers: Workers) -> Work[list[Scene]]:
    """Return all the plans' results. Its pictures are the same, with NaN for what is not done."""
    rows, columns = plans[0].results[0].shape
    require_memory(_COPIES * sum(plan.size for plan in plans), f"A result of {rows}×{columns}", _CURE)
    done: list[Scene] = []

    def picture(number: int, bands: list[Array]) -> list[Scene]:
        waiting = [scene for plan in plans[number + 1 :] for scene in plan.results]
        return [*done, *_with_values(plans[number], bands), *waiting]

    for number, plan in enumerate(plans):
        with ExitStack() as stack:
            folder = None
            if any(earlier.size > kept.BUDGET for earlier in plan.before):
                folder = stack.enter_context(workspace(Path(tempfile.gettempdir(), "sarcauchy")))
            work = holding(plan, workers, folder)
            bands = yield from part(work, share(number, len(plans)), partial(picture, number))
        done += _with_values(plan, bands)
    return done


def holding(plan: Plan, workers: Workers, folder: Path | None) -> Work[list[Array]]:
    """Return the values of one plan's results."""
    is_one_piece = len(plan.windows) == 1
    held = [np.asarray(each) if is_one_piece else np.array(each.data, order="C") for each in plan.results]

    def take(tile: int, bands: list[Array]) -> None:
        for number, values in enumerate(bands):
            if is_one_piece:  # no copy is needed
                held[number] = values
            else:
                held[number][plan.windows[tile]] = values

    yield from computing(plan, take, workers, folder, lambda: [each.copy() for each in held])
    return held


def _with_values(plan: Plan, bands: list[Array]) -> list[Scene]:
    pairs = zip(plan.results, bands, strict=True)
    return [replace(scene, data=values.astype(scene.dtype, copy=False)) for scene, values in pairs]

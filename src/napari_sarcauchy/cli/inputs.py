"""The bands and the region that a command's flags choose."""

import math
from argparse import Namespace
from pathlib import Path

from .. import io
from ..io.bands.scenes import Stated
from ..sar.image.nodata import find_missing
from ..sar.image.patches import survey
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .flags import with_flags
from .running import tell


def read_stated(path: Path, options: Namespace) -> list[Scene]:
    return io.read(path, **with_flags(Stated(), options).as_plain())


def chosen_backscatter(path: Path, options: Namespace) -> list[Scene]:
    """Return the chosen bands, without any that are plain or empty, unless there are no others."""
    scenes = chosen_scenes(path, options)
    scenes = [scene for scene in scenes if scene.domain != PLAIN] or scenes
    empty = [each for each in scenes if len(scenes) > 1 and find_missing(survey(each.data), each.domain).all()]
    for scene in empty:
        tell(f"{scene.name} has no valid pixel, and is left out.")
    return [scene for scene in scenes if scene not in empty] or scenes


def chosen_bands(path: Path, options: Namespace) -> list[Scene]:
    scenes = read_stated(path, options)
    if not all(1 <= band <= len(scenes) for band in options.bands or ()):
        raise ValueError(f"{path.name} has {len(scenes)} band(s). See them with: sarcauchy info")
    return [scenes[band - 1] for band in options.bands] if options.bands else scenes


def chosen_region(path: Path, scenes: list[Scene], options: Namespace) -> tuple[slice, slice] | None:
    if not options.region:
        return None
    top, left, rows, columns = options.region
    if min(top, left, rows - 1, columns - 1) < 0 or any(top >= s.shape[0] or left >= s.shape[1] for s in scenes):
        raise ValueError(f"The region holds no pixel of {path.name}, which has {scenes[0].shape} rows and columns.")
    return slice(top, top + rows), slice(left, left + columns)


def chosen_scenes(path: Path, options: Namespace) -> list[Scene]:
    scenes = chosen_bands(path, options)
    region = chosen_region(path, scenes, options)
    return [scene.crop(*region, lazy=math.prod(options.region[2:]) > 1e7) for scene in scenes] if region else scenes

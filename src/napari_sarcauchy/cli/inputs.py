"""The bands and the region that a command's flags choose."""

import math
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io.bands.scenes import Stated
from ..io.reading import read_scenes
from ..sar.image.nodata import find_missing
from ..sar.image.patches import survey
from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .flags import with_flags
from .running import tell


def read_stated(path: Path, flags: Namespace) -> list[Scene]:
    return read_scenes(path, with_flags(Stated(), flags))


def chosen_backscatter(path: Path, flags: Namespace) -> list[Scene]:
    """Return the chosen bands, without any that are plain or empty, unless there are no others."""
    scenes = chosen_scenes(path, flags)
    scenes = [scene for scene in scenes if scene.domain != PLAIN] or scenes
    empty = [each for each in scenes if len(scenes) > 1 and find_missing(survey(each.data), each.domain).all()]
    for scene in empty:
        tell(f"{scene.name} has no valid pixel, and is left out.")
    return [scene for scene in scenes if scene not in empty] or scenes


def chosen_bands(path: Path, flags: Namespace) -> list[Scene]:
    return chosen_among(read_stated(path, flags), flags, f"{path.name} has")


def chosen_among(scenes: list[Scene], flags: Namespace, holder: str = "The inputs have") -> list[Scene]:
    if not all(1 <= band <= len(scenes) for band in flags.bands or ()):
        raise ValueError(f"{holder} {len(scenes)} band(s). See them with: sarcauchy info")
    return limited([scenes[band - 1] for band in flags.bands] if flags.bands else scenes, flags)


def limited(scenes: list[Scene], flags: Namespace) -> list[Scene]:
    if not getattr(flags, "within", None):
        return scenes
    from ..sar.masks import within  # which the command info should not wait for

    mask = read_scenes(flags.within, Stated())[0]
    return [replace(within(each, mask), sources=(*each.sources, *mask.sources)) for each in scenes]


def region_in(flags: Namespace) -> tuple[slice, slice] | None:
    if not flags.region:
        return None
    top, left, rows, columns = flags.region
    if min(top, left, rows - 1, columns - 1) < 0:
        raise ValueError("The region holds no pixel. Its corner must not be negative, and its sides must be positive.")
    return slice(top, top + rows), slice(left, left + columns)


def chosen_region(path: Path, scenes: list[Scene], flags: Namespace) -> tuple[slice, slice] | None:
    region = region_in(flags)
    for scene in scenes:
        if region and (region[0].start >= scene.shape[0] or region[1].start >= scene.shape[1]):
            raise ValueError(f"The region holds no pixel of {path.name}, which has {scene.shape} rows and columns.")
    return region


def chosen_scenes(path: Path, flags: Namespace) -> list[Scene]:
    scenes = chosen_bands(path, flags)
    region = chosen_region(path, scenes, flags)
    return [scene.crop(*region, lazy=math.prod(flags.region[2:]) > 1e7) for scene in scenes] if region else scenes

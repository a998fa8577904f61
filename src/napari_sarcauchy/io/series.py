"""Reading a series from files and folders."""

from collections.abc import Sequence
from pathlib import Path

from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .bands.scenes import Stated
from .reading import dated_files, is_series_folder, read_scenes

_LARGEST_LOADED = 1_100_000  # pixels of a plane


def read_series(paths: Sequence[Path], stated: Stated | None = None) -> list[Scene]:
    """Return the backscatter in files, and in folders of dated files, in the order of its dates if all have one."""
    files = [file for path in paths for file in (dated_files(path) if is_series_folder(path) else [path])]
    scenes = [
        scene
        for file in dict.fromkeys(files)
        for scene in read_scenes(file, stated or Stated(), largest=_LARGEST_LOADED)
        if scene.domain != PLAIN
    ]
    dated = [each for each in scenes if each.date]
    if dated and len(dated) < len(scenes):
        undated = next(each for each in scenes if not each.date)
        raise ValueError(
            f"{undated.name} has no date, and the others have. Put one in its name, as 20240531, or leave it out."
        )
    return sorted(scenes, key=lambda each: each.date or 0)

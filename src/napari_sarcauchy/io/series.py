"""Finding a series among files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..sar.image.radiometry import PLAIN
from ..sar.image.scene import Scene
from .bands.scenes import Stated
from .reading import READERS, is_product, read_scenes

_DATED = re.compile(r"(?<!\d)(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d")
_LARGEST_LOADED = 1_100_000  # pixels of a plane
_IMAGES = {".tif", ".tiff", ".nc", ".img", ".vrt", ".jp2", ".png", *READERS} - {".xml"}


def dated_files(folder: Path) -> list[Path]:
    """Return the images and the products in a folder that have a date in their names."""
    entries = (each for each in sorted(folder.iterdir()) if _DATED.search(each.name) and not each.name.startswith("."))
    files = [
        each
        for each in entries
        if (each.suffix.lower() in _IMAGES if each.is_file() else is_product(each) and each.suffix != ".data")
    ]
    # Beside others, these are quick looks and earlier results.
    return [each for each in files if not each.name.lower().endswith((".png", "_despeckled.tif"))] or files


def is_series_folder(path: Path) -> bool:
    return path.is_dir() and not is_product(path) and len(dated_files(path)) > 1


def read_series(paths: Sequence[Path], **stated: Any) -> list[Scene]:
    """Return the backscatter in files, and in folders of dated files, in the order of its dates if all have one."""
    files = [file for path in paths for file in (dated_files(path) if is_series_folder(path) else [path])]
    scenes = [
        scene
        for file in dict.fromkeys(files)
        for scene in read_scenes(file, Stated(**stated), largest=_LARGEST_LOADED)
        if scene.domain != PLAIN
    ]
    dated = [each for each in scenes if each.date]
    if dated and len(dated) < len(scenes):
        undated = next(each for each in scenes if not each.date)
        raise ValueError(
            f"{undated.name} has no date, and the others have. Put one in its name, as 20240531, or leave it out."
        )
    return sorted(scenes, key=lambda each: each.date or 0)

"""Reading a series from files and folders."""

from collections.abc import Sequence
from pathlib import Path

from ..sar.image.scene import Scene
from .bands.scenes import Stated
from .bands.side_layers import radar_among
from .deliveries import delivered_in, left_out_of
from .reading import read_together, told_of

_LARGEST_LOADED = 1_100_000  # pixels of a plane


def read_series(paths: Sequence[Path], stated: Stated | None = None) -> list[Scene]:
    """Return the backscatter in files, and in folders of dated files, in the order of its dates if all have one."""
    delivered = {path: delivered_in(path) for path in paths}
    files = list(dict.fromkeys(file for path, own in delivered.items() for file in own or [path]))
    scenes = read_together(files, stated or Stated(), largest=_LARGEST_LOADED)
    for folder in filter(delivered.get, delivered):
        scenes = told_of(left_out_of(folder, files), scenes)
    scenes = radar_among(scenes)
    dated = [each for each in scenes if each.date]
    if dated and len(dated) < len(scenes):
        undated = next(each for each in scenes if not each.date)
        raise ValueError(
            f"{undated.name} has no date, and the others have. Put one in its name, as 20240531, or leave it out."
        )
    return sorted(scenes, key=lambda each: each.date or 0)

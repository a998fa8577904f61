"""How and where a job is run. Unlike its settings, these do not decide what the result is."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.settings import Settings, argument, setting
from ...sar.image.scene import Scene


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    region: tuple[slice, slice] | None = argument(
        None, "The rows and the columns of the source to work on. What is estimated still comes from all of it."
    )
    lazy: bool | None = argument(
        None, "Whether to return at once, with a scene that works out only the tiles that are sliced from it."
    )
    output: str | os.PathLike[str] | None = argument(
        None,
        "A GeoTIFF to work into, in a fixed amount of memory. The result is then read from it. "
        "A run that was killed goes on from its finished tiles.",
    )
    tile: int | None = setting(
        None,
        "Tile",
        "The side of a tile, in pixels of the input. Auto works in one piece where that fits.",
        kind=int,
        limits=(32, 16_384),
        unit="px",
        advanced=True,
    )
    scheduler: str | None = setting(
        None,
        "Cluster",
        "The address of a dask.distributed scheduler. Auto works on this machine.",
        kind=str,
        advanced=True,
    )
    protected: tuple[Path, ...] = ()
    """Files and folders, besides the source's own, that the output must not replace."""
    file_for_each: bool = False
    """Whether the output is a folder, which takes a file for each band."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lazy and self.output is not None:
            raise ValueError("A lazy result is worked out later, so it cannot be saved now. Give lazy or output.")
        is_window = isinstance(self.region, tuple | list) and [type(each) for each in self.region] == [slice, slice]
        if self.region is not None and not is_window:
            raise ValueError(f"region must be two slices, such as np.s_[:500, 200:700], not {self.region!r}.")

    def cropped(self, scene: Scene) -> Scene:
        """Return the region of a scene. What is on disk stays there."""
        if self.region is None:
            return scene
        crop = scene.crop(*self.region, lazy=not isinstance(scene.data, np.ndarray))
        if 0 in crop.shape:
            raise ValueError(f"The region holds no pixel of {scene.name}, which has {scene.shape} rows and columns.")
        return crop

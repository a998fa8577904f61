"""Any job on images, from a file to a file."""

import os
from collections.abc import Sequence

from ..core.progress import complete
from ..io.reading import read
from ..sar.image.checking import is_scene_list
from ..sar.image.scene import Scene
from .catalogue import JOBS
from .declaring import ImageJob
from .running import Options


def process_scene(
    job: str,
    source: Scene | Sequence[Scene] | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    scheduler: str | None = None,
    tile: int | None = None,
    **settings: object,
) -> None:
    """Run a job on a file or on scenes of any size, and save the result as a GeoTIFF, in a fixed amount of memory.

    Parameters
    ----------
    job : the name of a function that makes images, such as "despeckle" or "super_resolve".
    source : a path, or scenes as ``read`` gives them.
    output : the file to write.
    scheduler : the address of a ``dask.distributed`` cluster.
    tile : the side of a tile, in pixels.
    settings : that function's own.
    """
    if not isinstance(declared := JOBS.get(job), ImageJob):
        names = (name for name, each in JOBS.items() if isinstance(each, ImageJob))
        raise ValueError(f"job must be one of {', '.join(map(repr, names))}, not {job!r}.")
    scenes = read(source) if isinstance(source, str | os.PathLike) else source
    if not (isinstance(scenes, Scene) or is_scene_list(scenes)):
        raise ValueError("A whole scene is a path, or scenes of one plane each, as read() gives them.")
    options = Options(output=output, scheduler=scheduler, tile=tile)
    complete(declared.running(scenes, declared.settings.from_plain(settings), options))

"""Applying the chain of jobs that made one result to another source."""

import math
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.progress import Progress, Work, complete, part, share
from ..core.settings import values_of
from ..io.access.atomic import check_suffix, check_target
from ..io.access.workspace import workspace
from ..io.formats.phase_history import is_phase_history, read_phase_history
from ..io.reading import read
from ..io.writing import write
from ..sar.formation import PhaseHistory
from ..sar.image.checking import checked, is_scene_list, planes_first
from ..sar.image.scene import Scene
from .chains import Link, Recipe, chain_of
from .declaring import ImageJob, Labels, ViewJob
from .declaring.images import scenes_in
from .form_image import FORM_IMAGE
from .running import Options

_LARGEST_HELD = 32_000_000  # pixels, up to which what one job hands to the next stays in memory


def repeat(
    recipe: Recipe,
    source: np.ndarray | Scene | Sequence[Scene] | PhaseHistory | str | os.PathLike[str],
    *,
    output: str | os.PathLike[str] | None = None,
    tile: int | None = None,
    scheduler: str | None = None,
) -> object:
    """Apply all the jobs that made a result to another source, with the same settings.

    A setting that was on auto is worked out anew. A crop is no job, so all of the source is used.

    Parameters
    ----------
    recipe : a scene that jobs made, or the path of a saved result or of saved settings.
    source : a path, or whatever the first of those jobs takes. A simulation or a formation at the start of the chain
        is left out if the source is an image already.
    output : a file to save the result in. Memory then does not grow with the scene.
    tile : the side of a tile, in pixels.
    scheduler : the address of a ``dask.distributed`` cluster.

    Returns
    -------
    result : what the last job gives. A scene gives a scene, and a path a list of scenes.
    """
    chain, is_path = chain_of(recipe), isinstance(source, str | os.PathLike)
    protected = (Path(recipe),) if isinstance(recipe, str | os.PathLike) else ()
    options = Options(output=output, tile=tile, scheduler=scheduler, protected=protected)
    opened: Any = opened_for(chain, Path(source)) if isinstance(source, str | os.PathLike) else source
    labels = Labels(opened, all(link.job.is_grid_kept for link in chain))
    result, _ = complete(repeating(chain, labels.source, options))
    if labels.source is not opened:
        return labels.put_on(result)
    if is_path or is_scene_list(source) or isinstance(source, PhaseHistory):
        return result
    if is_scene_list(result) and len(result) == 1:  # Prepare always gives a list
        (result,) = result
    return result.data if isinstance(result, Scene) and not isinstance(source, Scene) and output is None else result


def opened_for(chain: list[Link], path: Path) -> PhaseHistory | list[Scene]:
    if chain[0].job is FORM_IMAGE and path.exists() and is_phase_history(path):
        return read_phase_history(path)
    return read(path)


def repeating(chain: list[Link], source: Any, options: Options) -> Work[tuple[Any, tuple[Path, ...]]]:
    """Return the last job's result, and the files that it was saved in."""
    if chain[0].job is FORM_IMAGE and len(chain) > 1 and not isinstance(source, PhaseHistory):
        yield Progress("Checking", 0, note="The source is an image already, so the chain's formation is left out.")
        chain = chain[1:]
    if isinstance(source, np.ndarray):  # only now can its domain be guessed, since a filter leaves no clue to it
        source = yield from checked(planes_first(source), values_of(chain[0].settings).get("domain"))
    inputs = source.sources if isinstance(source, PhaseHistory) else [p for s in scenes_in(source) for p in s.sources]
    options, output = replace(options, protected=(*options.protected, *inputs)), options.output
    if output is not None:
        check_suffix(Path(output), chain[-1].job.suffixes, "These results")
        check_target(Path(output), options.protected)
    for link in chain:
        for name in link.given:
            yield Progress("Checking", 0, note=f"The first result was given its {name}, which this one goes without.")
    with ExitStack() as between:
        for number, (job, settings, _) in enumerate(chain):
            own = replace(options, output=None)
            if isinstance(job, ImageJob) and output is not None:
                if number == len(chain) - 1:
                    own = options
                elif _is_large(source) and not isinstance(job, ViewJob):
                    folder = between.enter_context(workspace(Path(f"{output}.step{number + 1}")))
                    own = replace(options, output=folder / "step.tif")
            run = yield from part(job.running(source, settings, own), share(number, len(chain)), None)
            source = job.returned(run.result, source, own)
        if output is None or run.files:
            return source, run.files
        write(output, source, source=getattr(run.result, "scene", None))
    return source, (Path(output),)


def _is_large(source: object) -> bool:
    return sum(math.prod(each.shape) for each in scenes_in(source)) > _LARGEST_HELD

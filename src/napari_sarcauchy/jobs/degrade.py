"""Spoiling a clean image or a phase history on purpose."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.progress import Progress, Work
from ..sar.damage import DegradeSettings, degraded
from ..sar.formation import PhaseHistory
from ..sar.image.checking import is_scene_list
from ..sar.image.provenance import recorded
from ..sar.image.radiometry import as_image
from ..sar.image.scene import Scene
from .declaring import Argument, Job, function_of
from .running import Options, Outcome

Spoilable = np.ndarray | Scene | PhaseHistory


class Degrade(Job[DegradeSettings]):
    """Spoil a clean image or a phase history, so that a job can be scored against the original.

    By default it blurs the values as they are, keeps every nth pixel from the first, and adds white noise, as Karakuş
    and Achim do. Borders are mirrored, where the paper wraps them. Speckle multiplies the intensity, which is what a
    bare array is taken for.
    """

    name, settings, positional = "degrade", DegradeSettings, ("factor",)
    takes = (Argument("image", Spoilable, "A real array or ``Scene``, or a ``PhaseHistory``."),)
    gives = Argument("spoilt", Spoilable, "The same kind of thing.")
    is_grid_kept = True
    command, purpose, tag, suffixes = (
        "degrade",
        "spoil a clean image or phase history",
        "degraded",
        (".tif", ".tiff", ".mat"),
    )

    def work(self, source: Any, settings: DegradeSettings, options: Options, **others: Any) -> Work[Outcome]:
        seed = secrets.randbelow(2**31) if settings.seed is None else settings.seed
        yield Progress("Degrading", 0, chosen={"seed": seed})
        if isinstance(source, PhaseHistory):
            return Outcome(degraded(source, settings, seed))
        if is_scene_list(source) and len(source) == 1:
            (source,) = source
        scene = source if isinstance(source, Scene) else Scene(as_image(source), "intensity")
        if settings.damage == "speckle" and scene.domain_guessed:
            yield Progress("Degrading", 0, note=f"The domain is a guess: {scene.domain}. The speckle suits that.")
        result = degraded(replace(scene, data=np.asarray(scene)), settings, seed)
        assert isinstance(result, Scene)
        return Outcome(recorded(result, self.name, settings, seed=seed))

    def returned(self, result: Any, source: Any, options: Options) -> Any:
        if is_scene_list(source) and len(source) == 1:
            return [result]
        return result if isinstance(source, Scene | PhaseHistory) else result.data


DEGRADE = Degrade()
degrade: Callable[..., Any] = function_of(DEGRADE)

"""From what a caller gives, an array or a scene, to the scene that a job works on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..image.radiometry import as_image, domain_note, guess_domain
from ..image.scene import Scene
from .progress import Job, Progress


def as_scene(image: Any, domain: str | None = None, looks: float | None = None) -> Job[Scene]:
    """Return an array or a scene as a scene in memory, after stating a guessed domain or checking a given one."""
    scene = image if isinstance(image, Scene) else None
    data = as_image(scene.data if scene else image)
    if domain is None and (scene is None or scene.domain_guessed):
        found = scene.domain if scene else guess_domain(data, looks)
        guessed = found != "complex"
        note = f"The domain is a guess: {found}. Set the domain if that is wrong." if guessed else None
    else:
        found, guessed = domain or image.domain, False
        note = domain_note(data, found)
    yield Progress("Preparing", 0, chosen={"domain": found}, note=note)
    return replace(scene or Scene(data, found), data=data, domain=found, domain_guessed=guessed)


def has_bands_last(array: Array) -> bool:
    """A last axis of up to four, after two longer ones, is taken for bands."""
    return array.ndim == 3 and array.shape[2] <= 4 < min(array.shape[:2])


def planes_first(image: Any) -> tuple[Any, Callable[[Scene], Any]]:
    """Return an image as jobs take it, and the function that gives a result back in the caller's form."""
    if isinstance(image, Scene):
        return image, lambda result: result
    data = as_image(image)
    if has_bands_last(data):
        return np.moveaxis(data, 2, 0), lambda result: np.moveaxis(result.data, 0, 2)
    return data, lambda result: result.data

"""From what a caller gives, an array or a scene, to the scene that a job works on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..image.patches import survey
from ..image.plausibility import decibel_scale, fill_note, implausible, undeclared_fills, without
from ..image.radiometry import PLAIN, as_image, domain_note, guess_domain
from ..image.scene import Scene, part_of, whole_of
from .progress import Job, Progress


def as_scene(image: Any, domain: str | None = None, looks: float | None = None) -> Job[Scene]:
    """Return an array or a scene as a scene in memory, after stating a guessed domain or checking a given one."""
    given = image if isinstance(image, Scene) else None
    if given and given.domain == PLAIN and domain is None:
        raise ValueError(f"{not_backscatter(given)} Choose another band, or set the domain to use this one.")
    scene = yield from made_plausible(given or Scene(as_image(image), "intensity"))
    data, (whole, corner) = as_image(scene.data), whole_of(scene)
    if domain is None and (given is None or given.domain_guessed):
        # A guess that was made with a fill among the values is made again.
        found = given.domain if given is scene else guess_domain(data, looks)
        guessed = found != "complex"
        note = f"The domain is a guess: {found}. Set the domain if that is wrong." if guessed else None
    else:
        found, guessed = domain or image.domain, False
        note = domain_note(data, found)
    yield Progress("Preparing", 0, chosen={"domain": found}, note=note)
    return part_of(replace(scene, data=data, domain=found, domain_guessed=guessed, kind="backscatter"), whole, corner)


def made_plausible(scene: Scene) -> Job[Scene]:
    """Return a scene without any undeclared fill, or refuse one whose values no radar gives."""
    whole, corner = whole_of(scene)
    sample = survey(whole)
    sample = sample.reshape(-1, sample.shape[-1]) if sample.ndim > 2 else sample
    if fills := undeclared_fills(sample):
        yield Progress("Preparing", 0, note=fill_note(fills))
        data, sample = without(scene.data, fills), without(sample, fills)
        blanked = replace(scene, data=data, nodata=fills[0])
        scene = part_of(blanked, data if whole is scene.data else without(whole, fills), corner)
    if (scale := decibel_scale(sample)) != 1:
        raise ValueError(implausible(sample, scale))
    return scene


def not_backscatter(scene: Scene) -> str:
    held = {"angle": "an angle", "other": "something else"}.get(scene.kind, f"a {scene.kind}")
    return f"{scene.name} holds {held}, and not backscatter."


def has_bands_last(array: Array) -> bool:
    """A last axis of up to four, after two longer ones, is taken for bands."""
    return array.ndim == 3 and array.shape[2] <= 4 < min(array.shape[:2])


def is_scene_list(given: Any) -> bool:
    return isinstance(given, list | tuple) and bool(given) and all(isinstance(each, Scene) for each in given)


def planes_first(image: Any) -> tuple[Any, Callable[[Scene], Any]]:
    """Return an image as jobs take it, and the function that gives a result back in the caller's form."""
    if isinstance(image, Scene):
        return image, lambda result: result
    if is_scene_list(image) and image[0].ndim == 2 and not any(each.domain_guessed for each in image):
        if len({(each.domain, each.shape) for each in image}) > 1:
            raise ValueError("The scenes differ in domain or in size, so they make no stack. Give one at a time.")
        return Scene(as_image(image), image[0].domain, kind=image[0].kind), lambda result: result.data
    data = as_image(image)
    if has_bands_last(data):
        return np.moveaxis(data, 2, 0), lambda result: np.moveaxis(result.data, 0, 2)
    return data, lambda result: result.data


def require_scene(given: Any, function: str) -> Scene:
    if not isinstance(given, Scene):
        raise ValueError(
            f"{function} needs one scene with its metadata, such as read(path)[0], not {type(given).__name__}."
        )
    if given.ndim != 2 or 0 in given.shape:
        raise ValueError(f"{function} needs one plane with pixels in it, and {given.name} has shape {given.shape}.")
    return given


def left_on_disk(image: Any, domain: str | None) -> Job[Scene]:
    """As ``as_scene``, but a scene that is on disk stays there, and its domain is checked on a survey of it."""
    if not isinstance(image, Scene) or isinstance(image.data, np.ndarray):
        return (yield from as_scene(image, domain))
    if image.domain != PLAIN or domain:
        image = yield from made_plausible(image)
    checked = yield from as_scene(replace(image, data=survey(image.data)), domain)
    return replace(image, domain=checked.domain, domain_guessed=checked.domain_guessed, kind=checked.kind)

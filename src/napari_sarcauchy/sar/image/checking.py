"""From what a caller gives, an array or a scene, to a scene whose domain and values can be trusted."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.lazy import LazyImage, changed, view
from ...core.progress import Progress, Work
from ...core.settings import Settings, setting
from .nodata import has_dark_zeros
from .patches import SURVEY_SIDE, survey
from .plausibility import decibel_scale, fill_note, implausible, undeclared_fills, without
from .radiometry import DOMAINS, PLAIN, as_image, domain_note, floating, guess_domain
from .scene import Scene, in_memory, part_of, whole_of
from .thermal_noise import removed_noise

Image = Scene | ArrayLike

_ROUNDED_AWAY = 0.3  # of the first level: about the mean of what rounds to zero
_DARK_ZEROS = "The values fade into the areas that are 0, so those are taken for dark ground. If not, state no-data 0."


def domain_setting() -> Any:
    return setting(None, "Domain", "What the values are. Auto takes the file's word, or else guesses.", choices=DOMAINS)


@dataclass(frozen=True, kw_only=True)
class BandSettings(Settings):
    """What every job on one band of backscatter can be told."""

    domain: str | None = domain_setting()


def checked(image: Image, domain: str | None = None, looks: float | None = None) -> Work[Scene]:
    """Return an array or a scene as a scene, after stating a guessed domain or checking a given one.

    A large scene that is on disk stays there, and only its survey is read.
    """
    given = image if isinstance(image, Scene) else None
    if given and given.domain == PLAIN and domain is None:
        raise ValueError(f"{not_backscatter(given)} Choose another band, or set the domain to use this one.")
    scene = _ready_to_survey(given or Scene(as_image(image), "intensity"))
    if removed_noise(scene) and domain in (None, "intensity"):  # its negative values are of our own making
        return scene
    plausible = yield from _made_plausible(scene)
    sample = as_image(survey(plausible.data))
    if domain is None and (given is None or given.domain_guessed):
        # A guess that was made with a fill among the values is made again.
        domain = given.domain if given and plausible is scene else guess_domain(sample, looks)
        is_guess = domain != "complex"
        note = guess_note(domain) if is_guess else None
    else:
        domain, is_guess = domain or scene.domain, False
        note = domain_note(sample, domain)
    yield Progress("Preparing", 0, chosen={"domain": domain}, note=note)
    known = replace(plausible, domain=domain, domain_guessed=is_guess, kind="backscatter")
    return (yield from _with_dark_zeros(known))


def _ready_to_survey(scene: Scene) -> Scene:
    """Read a small scene now, since its survey is all of it. A large one is surveyed once, as a ``LazyImage``."""
    if scene.ndim != 2 or max(scene.shape) <= SURVEY_SIDE:
        scene = in_memory(scene)
    elif not isinstance(scene.data, np.ndarray | LazyImage):
        scene = part_of(replace(scene, data=view(scene.data, slice(None), slice(None))), *whole_of(scene))
    if isinstance(scene.data, np.ndarray):
        as_image(scene.data)  # refuses what is no image
    return scene


def _made_plausible(scene: Scene) -> Work[Scene]:
    """Return a scene without any undeclared fill, or refuse one whose values no radar gives."""
    whole, corner = whole_of(scene)
    sample = survey(whole)
    sample = sample.reshape(-1, sample.shape[-1])
    if fills := undeclared_fills(sample):
        yield Progress("Preparing", 0, note=fill_note(fills))
        data, sample = without(scene.data, fills), without(sample, fills)
        blanked = replace(scene, data=data, nodata=fills[0])
        scene = part_of(blanked, data if whole is scene.data else without(whole, fills), corner)
    if (scale := decibel_scale(sample)) != 1:
        raise ValueError(implausible(sample, scale))
    return scene


def _with_dark_zeros(scene: Scene) -> Work[Scene]:
    """Give zeros that are dark ground a value below the first level, so that no job takes them for no-data."""
    whole, corner = whole_of(scene)
    sample = survey(whole)
    if scene.domain == "db" or scene.nodata == 0 or not has_dark_zeros(sample := sample.reshape(-1, sample.shape[-1])):
        return scene
    yield Progress("Preparing", 0, note=_DARK_ZEROS)
    lift = partial(_at_least, least=_ROUNDED_AWAY * float(sample[sample > 0].min()))
    data = changed(scene.data, lift)
    return part_of(replace(scene, data=data), data if whole is scene.data else changed(whole, lift), corner)


def _at_least(values: Array, least: float) -> Array:
    return np.maximum(floating(values), least)


def guess_note(domain: str) -> str:
    return f"The domain is a guess: {domain}. Set the domain if that is wrong."


def not_backscatter(scene: Scene) -> str:
    held = {"angle": "an angle", "other": "something else"}.get(scene.kind, f"a {scene.kind}")
    return f"{scene.name} holds {held}, and not backscatter."


def has_bands_last(array: Array) -> bool:
    """A last axis of up to four, after two longer ones, is taken for bands."""
    return array.ndim == 3 and array.shape[2] <= 4 < min(array.shape[:2])


def planes_first(image: ArrayLike) -> Array:
    """Return an array as an image, with any bands before its rows and columns."""
    array = as_image(image)
    return np.moveaxis(array, 2, 0) if has_bands_last(array) else array


def is_scene_list(given: object) -> bool:
    return isinstance(given, list | tuple) and bool(given) and all(isinstance(each, Scene) for each in given)


def require_scene(given: object, function: str) -> Scene:
    if not isinstance(given, Scene):
        raise ValueError(
            f"{function} needs one scene with its metadata, such as read(path)[0], not {type(given).__name__}."
        )
    if given.ndim != 2 or 0 in given.shape:
        raise ValueError(f"{function} needs one plane with pixels in it, and {given.name} has shape {given.shape}.")
    return given

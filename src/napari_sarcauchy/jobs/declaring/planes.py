"""Taking a job's source apart into planes, for the jobs that combine bands or take plain ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.progress import Work
from ...sar.image.checking import checked, is_scene_list, planes_first
from ...sar.image.elements import is_off_diagonal
from ...sar.image.radiometry import PLAIN
from ...sar.image.scene import Scene, planes_of
from .images import scenes_in


def planes_in(source: Any, domain: str | None = None) -> Work[list[Scene]]:
    """Return each plane of an image, a stack or a list. Backscatter is checked, and a plain band stays as it is."""
    if source is None:
        return []
    given = list(source) if isinstance(source, list | tuple) and source and np.ndim(source[0]) > 1 else [source]
    planes = []
    for each in given:
        if not isinstance(each, Scene) and not is_scene_list(each):
            values = planes_first(each)
            is_plain = domain == PLAIN or values.dtype == bool
            each = Scene(values, PLAIN, kind="other") if is_plain else (yield from checked(values, domain))
            planes += planes_of(each)
            continue
        for plane in (plane for scene in scenes_in(each) for plane in planes_of(scene)):
            if domain == PLAIN and plane.domain != PLAIN:
                plane = replace(plane, domain=PLAIN, kind="other")
            planes.append(
                plane if plane.domain == PLAIN or is_off_diagonal(plane) else (yield from checked(plane, domain))
            )
    return planes


def complex_planes_in(source: Any, purpose: str) -> list[Scene]:
    """Return the complex images. ``purpose`` starts the message for a source that has none."""
    if source is None:
        return []
    if not (scenes := list(scenes_in(source))):
        values = planes_first(source)
        scenes = [Scene(values, "complex" if values.dtype.kind == "c" else "intensity", name="the image")]
    planes = [
        plane for each in scenes if each.domain == "complex" and not is_off_diagonal(each) for plane in planes_of(each)
    ]
    if not planes:
        raise ValueError(
            f"{purpose} needs a complex image, and {scenes[0].name} is detected, so its phase is gone. "
            "Open the SLC product."
        )
    return planes


def one_plane(source: Any, what: str) -> Scene:
    """Return a mask or another plain image, which may be the only one in a list."""
    if is_scene_list(source) and len(source) == 1:
        (source,) = source
    if is_scene_list(source) or np.ndim(source) != 2:
        raise ValueError(f"The {what} must be one image of rows and columns. Choose one band, or one plane.")
    return source if isinstance(source, Scene) else Scene(planes_first(source), PLAIN, name=f"the {what}", kind="mask")
